// Keep a site's node, with the plans that use it, and give it the file's properties alone.
UNWIND $sites AS site
MERGE (s:PlannerSite {network: $name, id: site.id})
SET s = site {.*, network: $name, planner_write: $write}, s:Site
REMOVE s:PlannerSpare
