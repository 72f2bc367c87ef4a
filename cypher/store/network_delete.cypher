// Delete a network's own node. Fails if the user has attached a relationship to it.
MATCH (n:PlannerNetwork {name: $name})
DELETE n
