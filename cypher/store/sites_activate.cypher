// Let the sites that this load made join the network.
MATCH (s:PlannerSpare {network: $name, planner_write: $write})
SET s:Site
REMOVE s:PlannerSpare
RETURN count(*) AS activated
