// The links and demands that one load stored. Followed by a delete_ statement.
MATCH (a:PlannerSite {network: $name})-[part:LINK|DEMAND {planner_write: $write}]->()
WHERE a.id IS NOT NULL
