// The demands that are cut off if one link fails: the other chosen links leave them no path.
// Demands that could go another way are not listed. demands_over_link has them all.
//   :param {tag: 'demo', link: 'BRU-FRA'}

// Read the plan whole. If it is replaced meanwhile, the next attempt reads the new one.
UNWIND range(1, 20) AS attempt
MATCH (p:PlannerPlan {tag: $tag, format_version: 1})
WITH properties(p) AS plan
WHERE plan.link_count = COUNT { ()-[:CHOSEN {plan: $tag, planner_write: plan.planner_write}]->() }
WITH plan, COLLECT {
  MATCH ()-[r:ROUTE {plan: $tag, planner_write: plan.planner_write}]->()
  RETURN r {.demand, .source, .target, .volume, crosses: toString($link) IN r.links}
} AS routes, EXISTS {
  MATCH (a)-[failed:CHOSEN {plan: $tag, planner_write: plan.planner_write}]->(b)
  WHERE failed.link = toString($link) AND a <> b
  WITH a, b, failed
  MATCH way = shortestPath((a)-[:CHOSEN*]-(b))
  WHERE all(c IN relationships(way) WHERE c.planner_write = plan.planner_write AND c <> failed)
} AS has_way_round
WHERE size(routes) = plan.route_count
  AND EXISTS { (:PlannerPlan {tag: $tag, planner_write: plan.planner_write}) }
WITH routes, has_way_round LIMIT 1

UNWIND [r IN routes WHERE r.crosses AND NOT has_way_round] AS r
RETURN r.demand AS demand, r.source AS source, r.target AS target, r.volume AS volume
ORDER BY volume DESC, demand;
