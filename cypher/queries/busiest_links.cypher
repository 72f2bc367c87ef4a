// The ten links with most flow, and how many demands each carries.
// share is the fraction of all routed volume that crosses the link.
//   :param {tag: 'demo'}

// Read the plan whole. If it is replaced meanwhile, the next attempt reads the new one.
UNWIND range(1, 20) AS attempt
MATCH (p:PlannerPlan {tag: $tag, format_version: 1})
WITH properties(p) AS plan
WITH plan, COLLECT {
  MATCH ()-[c:CHOSEN {plan: $tag, planner_write: plan.planner_write}]->()
  RETURN c {.link, .source, .target, .flow}
} AS links, COLLECT {
  MATCH ()-[r:ROUTE {plan: $tag, planner_write: plan.planner_write}]->()
  RETURN r {.volume, .links}
} AS routes
WHERE size(links) = plan.link_count AND size(routes) = plan.route_count
  AND EXISTS { (:PlannerPlan {tag: $tag, planner_write: plan.planner_write}) }
WITH links, routes LIMIT 1

WITH links, routes,
     reduce(sum = 0.0, r IN [r IN routes WHERE size(r.links) > 0] | sum + r.volume) AS routed
CALL (links) {
  UNWIND links AS c
  RETURN c ORDER BY c.flow DESC, c.link LIMIT 10
}
RETURN c.link AS link, c.source AS source, c.target AS target, c.flow AS flow,
       size([r IN routes WHERE c.link IN r.links | 1]) AS demands,
       CASE WHEN routed > 0 THEN c.flow / routed END AS share
ORDER BY flow DESC, link;
