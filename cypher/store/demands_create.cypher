// One batch of demands, given as columns. $more is empty, or holds their further properties.
UNWIND range(0, size($ids) - 1) AS i
MATCH (a:PlannerSite {network: $name, id: $sources[i]})
MATCH (b:PlannerSite {network: $name, id: $targets[i]})
CREATE (a)-[d:DEMAND {id: $ids[i], volume: $volume[i], planner_write: $write}]->(b)
WITH d, $more[i] AS more
WHERE more IS NOT NULL
SET d += more
