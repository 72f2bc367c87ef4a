// Finds the sites in a bounding box.
CREATE POINT INDEX planner_site_location IF NOT EXISTS
FOR (s:PlannerSite) ON (s.location)
