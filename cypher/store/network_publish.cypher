// From this statement's commit on, readers count the links and demands of $head.planner_write.
MERGE (n:PlannerNetwork {name: $name})
SET n += $head, n.loaded_at = datetime()
