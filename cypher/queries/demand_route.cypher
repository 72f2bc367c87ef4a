// One demand's route, a row for each hop.
// rent is what this demand pays on the link, and link_flow is all that the link carries.
//   :param {tag: 'demo', demand: 'D1'}

// Read the plan whole. If it is replaced meanwhile, the next attempt reads the new one.
UNWIND range(1, 20) AS attempt
MATCH (p:PlannerPlan {tag: $tag, format_version: 1})
WITH properties(p) AS plan
MATCH ()-[r:ROUTE {plan: $tag, planner_write: plan.planner_write}]->()
WHERE r.demand = toString($demand)
WITH plan, properties(r) AS route
WITH plan, route, COLLECT {
  MATCH ()-[c:CHOSEN {plan: $tag, planner_write: plan.planner_write}]->()
  WHERE c.link IN route.links
  RETURN c {.link, .flow, .unit_rent}
} AS links
WHERE size(links) = size(route.links)
  AND EXISTS { (:PlannerPlan {tag: $tag, planner_write: plan.planner_write}) }
WITH route, links LIMIT 1

UNWIND range(0, size(route.links) - 1) AS hop
WITH route, hop, head([c IN links WHERE c.link = route.links[hop]]) AS c
RETURN hop, c.link AS link, route.sites[hop] AS source, route.sites[hop + 1] AS target,
       route.volume AS volume, route.volume * c.unit_rent AS rent, c.flow AS link_flow
ORDER BY hop;
