// The traffic that passes through each site on a route, and that which starts or ends there.
//   :param {tag: 'demo'}

// Read the plan whole. If it is replaced meanwhile, the next attempt reads the new one.
UNWIND range(1, 20) AS attempt
MATCH (p:PlannerPlan {tag: $tag, format_version: 1})
WITH properties(p) AS plan
WITH plan, COLLECT {
  MATCH ()-[r:ROUTE {plan: $tag, planner_write: plan.planner_write}]->()
  RETURN r {.volume, .sites}
} AS routes
WHERE size(routes) = plan.route_count
  AND EXISTS { (:PlannerPlan {tag: $tag, planner_write: plan.planner_write}) }
WITH routes LIMIT 1

UNWIND [r IN routes WHERE size(r.sites) > 1] AS r
UNWIND range(0, size(r.sites) - 1) AS i
WITH r.sites[i] AS site, r.volume AS volume, 0 < i < size(r.sites) - 1 AS passes
RETURN site,
       sum(CASE WHEN passes THEN volume ELSE 0.0 END) AS transit_volume,
       sum(CASE WHEN passes THEN 1 ELSE 0 END) AS transit_demands,
       sum(CASE WHEN passes THEN 0.0 ELSE volume END) AS own_volume
ORDER BY transit_volume DESC, site;
