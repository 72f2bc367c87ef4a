// What is recorded about one network.
MATCH (n:PlannerNetwork {name: $name})
RETURN properties(n) AS head
