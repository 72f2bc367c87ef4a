// The link or demand that each row names, as `part`. Followed by pairs_update or delete_now.
UNWIND $rows AS row
MATCH (:PlannerSite {network: $name, id: row.source})-[part:LINK|DEMAND]->(b:PlannerSite)
WHERE type(part) = $type AND toString(part.id) = row.id AND b.network = $name
  AND coalesce(part.planner_write, $write) = $write
