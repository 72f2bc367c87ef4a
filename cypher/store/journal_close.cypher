// Forget a write that is now published, or cleared away.
MATCH (w:PlannerWrite {id: $write, state: $state})
DELETE w
RETURN count(*) AS closed
