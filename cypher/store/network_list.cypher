// The loaded networks.
MATCH (n:PlannerNetwork)
RETURN n.name AS name
ORDER BY name
