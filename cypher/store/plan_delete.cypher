// Delete a plan's own node. Fails if the user has attached a relationship to it.
MATCH (p:PlannerPlan {tag: $name})
DELETE p
