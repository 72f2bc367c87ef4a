// One batch of links, given as columns. $more is empty, or holds each link's further properties.
UNWIND range(0, size($ids) - 1) AS i
MATCH (a:PlannerSite {network: $name, id: $sources[i]})
MATCH (b:PlannerSite {network: $name, id: $targets[i]})
CREATE (a)-[l:LINK {id: $ids[i], buy: $buy[i], rent: $rent[i], planner_write: $write}]->(b)
WITH l, $more[i] AS more
WHERE more IS NOT NULL
SET l += more
