// Wait for a commit in progress on this plan, by taking its node's lock. Always rolled back.
MATCH (p:PlannerPlan {tag: $name})
SET p.tag = p.tag
