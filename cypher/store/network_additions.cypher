// The links and demands that were added to a network in Cypher. Followed by a delete_ statement.
MATCH (a:PlannerSite {network: $name})-[part:LINK|DEMAND]->(b)
WHERE a.id IS NOT NULL AND part.planner_write IS NULL
WITH part, b
WHERE b:PlannerSite AND b.network = $name
