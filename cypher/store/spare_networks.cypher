// Networks with sites that a load removed or never finished, and that nothing uses any more.
MATCH (s:PlannerSpare)
WHERE NOT EXISTS { (s)--() }
RETURN DISTINCT s.network AS name
