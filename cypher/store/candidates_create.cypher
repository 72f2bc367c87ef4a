// One batch of the links that a plan did not choose, as parallel lists.
CREATE (c:PlannerCandidates {planner_write: $write})
SET c += $columns
