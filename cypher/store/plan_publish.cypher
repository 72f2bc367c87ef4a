// From this statement's commit on, readers count the relationships of $head.planner_write.
MERGE (p:PlannerPlan {tag: $name})
SET p:Plan, p += $head, p.created_at = datetime()
