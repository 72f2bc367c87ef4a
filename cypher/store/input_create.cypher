// One piece of a plan's compressed input.
CREATE (:PlannerInput {planner_write: $write, part: $part, data: $data})
