// The cost, split into buy and rent for each offer or tier, with the total last.
// offer is empty for links that have a plain buy and rent. share is a fraction of the total.
// true_cost is the price in whole modules, where a tariff is only approximated.
//   :param {tag: 'demo'}

// Read the plan whole. If it is replaced meanwhile, the next attempt reads the new one.
UNWIND range(1, 20) AS attempt
MATCH (p:PlannerPlan {tag: $tag, format_version: 1})
WITH properties(p) AS plan
WITH plan, COLLECT {
  MATCH ()-[c:CHOSEN {plan: $tag, planner_write: plan.planner_write}]->()
  RETURN c {.offer, .buy_cost, .rent_cost, .true_cost}
} AS links
WHERE size(links) = plan.link_count
  AND EXISTS { (:PlannerPlan {tag: $tag, planner_write: plan.planner_write}) }
WITH plan, links LIMIT 1

CALL (links) {
  UNWIND links AS c
  RETURN 'links' AS part, c.offer AS offer, collect(c) AS members
  UNION ALL
  RETURN 'total' AS part, null AS offer, links AS members
}
CALL (members) {
  UNWIND members AS c
  RETURN toFloat(sum(c.buy_cost)) AS buy_cost, toFloat(sum(c.rent_cost)) AS rent_cost,
         CASE WHEN count(c.true_cost) > 0
           THEN sum(coalesce(c.true_cost, c.buy_cost + c.rent_cost))
         END AS true_cost
}
RETURN part, offer, size(members) AS links, buy_cost, rent_cost, buy_cost + rent_cost AS cost,
       CASE WHEN plan.cost > 0 THEN (buy_cost + rent_cost) / plan.cost END AS share, true_cost
ORDER BY part, cost DESC, offer;
