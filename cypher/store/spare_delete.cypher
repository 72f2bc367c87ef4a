// Delete unused spare sites, unless a running load may be about to link them.
MATCH (s:PlannerSpare {network: $name})
WHERE NOT EXISTS { (s)--() }
  AND NOT EXISTS { (:PlannerWrite {kind: 'network', name: $name, state: 'writing'}) }
WITH s LIMIT 2000
DELETE s
RETURN count(*) AS deleted
