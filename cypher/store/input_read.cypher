// The pieces of a plan's compressed input.
MATCH (i:PlannerInput {planner_write: $write})
RETURN i.data AS data
ORDER BY i.part
