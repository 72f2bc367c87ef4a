// Wait for a commit in progress on this network, by taking its node's lock. Always rolled back.
MATCH (n:PlannerNetwork {name: $name})
SET n.name = n.name
