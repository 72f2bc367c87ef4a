// How far each demand strays from its shortest path over all candidate links.
// Shortest is measured twice: by the number of links, and by rent (by length, where rent is
// priced per km). stretch is rent / shortest_rent. The shortest paths are stored with the plan, and
// are empty where distinct sources × links exceeds 50 million.
//   :param {tag: 'demo'}

// Read the plan whole. If it is replaced meanwhile, the next attempt reads the new one.
UNWIND range(1, 20) AS attempt
MATCH (p:PlannerPlan {tag: $tag, format_version: 1})
WITH properties(p) AS plan
WITH plan, COLLECT {
  MATCH ()-[r:ROUTE {plan: $tag, planner_write: plan.planner_write}]->()
  RETURN r {.demand, .source, .target, .volume, .cost, .shortest_hops, .shortest_cost,
            hops: size(r.links)}
} AS routes
WHERE size(routes) = plan.route_count
  AND EXISTS { (:PlannerPlan {tag: $tag, planner_write: plan.planner_write}) }
WITH routes LIMIT 1

UNWIND [r IN routes WHERE r.hops > 0] AS r
RETURN r.demand AS demand, r.source AS source, r.target AS target, r.volume AS volume,
       r.hops AS hops, r.shortest_hops AS shortest_hops, r.hops - r.shortest_hops AS extra_hops,
       r.cost AS rent, r.shortest_cost AS shortest_rent,
       CASE WHEN r.shortest_cost > 0 THEN r.cost / r.shortest_cost END AS stretch
ORDER BY coalesce(stretch, 1.0) DESC, extra_hops DESC, demand;
