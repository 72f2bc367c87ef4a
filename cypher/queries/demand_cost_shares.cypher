// Each demand's share of the cost. The costs sum to the plan's, and the shares to 1.
// A demand pays its own rent, and of each link's buy cost the fraction that it has of the flow.
// Required links that carry nothing are shared by all demands by volume (equally, if none has any).
//   :param {tag: 'demo'}

// Read the plan whole. If it is replaced meanwhile, the next attempt reads the new one.
UNWIND range(1, 20) AS attempt
MATCH (p:PlannerPlan {tag: $tag, format_version: 1})
WITH properties(p) AS plan
WITH plan, COLLECT {
  MATCH ()-[c:CHOSEN {plan: $tag, planner_write: plan.planner_write}]->()
  RETURN c {.link, .flow, .buy_cost}
} AS links, COLLECT {
  MATCH ()-[r:ROUTE {plan: $tag, planner_write: plan.planner_write}]->()
  RETURN r {.demand, .source, .target, .volume, .cost, .links}
} AS routes
WHERE size(links) = plan.link_count AND size(routes) = plan.route_count
  AND EXISTS { (:PlannerPlan {tag: $tag, planner_write: plan.planner_write}) }
WITH plan, links, routes LIMIT 1

WITH plan, links, routes,
     reduce(sum = 0.0, r IN routes | sum + r.volume) AS all_volume,
     reduce(sum = 0.0, c IN [c IN links WHERE c.flow = 0] | sum + c.buy_cost) AS idle_cost
CALL (links, routes) {
  // Grouping by link joins the two lists in one pass.
  CALL (links, routes) {
    UNWIND [c IN links WHERE c.flow > 0] AS c
    RETURN c.link AS link, c.buy_cost / c.flow AS unit_buy, null AS row
    UNION ALL
    UNWIND range(0, size(routes) - 1) AS row
    UNWIND CASE WHEN size(routes[row].links) > 0 THEN routes[row].links ELSE [null] END AS link
    RETURN link, 0.0 AS unit_buy, row
  }
  WITH link, sum(unit_buy) AS unit_buy, collect(row) AS users
  UNWIND users AS row
  RETURN row, sum(unit_buy) AS unit_buy
}
WITH plan, routes[row] AS r, routes[row].volume * unit_buy + idle_cost *
     CASE WHEN all_volume > 0 THEN routes[row].volume / all_volume ELSE 1.0 / size(routes) END
     AS buy_cost
RETURN r.demand AS demand, r.source AS source, r.target AS target, r.volume AS volume,
       buy_cost, r.cost AS rent_cost, buy_cost + r.cost AS cost,
       CASE WHEN plan.cost > 0 THEN (buy_cost + r.cost) / plan.cost END AS share
ORDER BY cost DESC, demand;
