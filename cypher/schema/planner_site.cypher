// A site's id is unique in its network.
CREATE CONSTRAINT planner_site IF NOT EXISTS
FOR (s:PlannerSite) REQUIRE (s.network, s.id) IS UNIQUE
