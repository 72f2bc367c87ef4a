// The demands that are cut off if one site fails.
// reason is 'ends there', or 'no way round' if the chosen links leave no path that avoids the site.
//   :param {tag: 'demo', site: 'Brussels'}

// Read the plan whole. If it is replaced meanwhile, the next attempt reads the new one.
UNWIND range(1, 20) AS attempt
MATCH (p:PlannerPlan {tag: $tag, format_version: 1})
WITH properties(p) AS plan
WHERE plan.link_count = COUNT { ()-[:CHOSEN {plan: $tag, planner_write: plan.planner_write}]->() }
WITH plan, COLLECT {
  MATCH ()-[r:ROUTE {plan: $tag, planner_write: plan.planner_write}]->()
  WITH r, coalesce(r.links, []) AS links, r.sites AS sites
  RETURN r {.demand, .source, .target, .volume, hops: size(links), passage: head(
    [i IN range(1, size(links) - 1) WHERE sites[i] = toString($site) | links[i - 1..i + 1]]
  )}
} AS routes, COLLECT {
  MATCH (a)-[c:CHOSEN {plan: $tag, planner_write: plan.planner_write}]->(b)
  WHERE toString($site) IN [c.source, c.target]
  RETURN {link: c.link, ends: CASE WHEN c.source = toString($site) THEN [a, b] ELSE [b, a] END}
} AS arms
// A demand can avoid the site if the neighbours before and after it are still joined.
WITH plan, routes, COLLECT {
  UNWIND routes AS r
  WITH DISTINCT r.passage AS passage
  UNWIND [arm IN arms WHERE arm.link = passage[0]] AS entry
  UNWIND [arm IN arms WHERE arm.link = passage[1]] AS exit
  WITH passage, entry.ends[0] AS failed, entry.ends[1] AS a, exit.ends[1] AS b
  WHERE NOT EXISTS {
    MATCH way = shortestPath((a)-[:CHOSEN*]-(b))
    WHERE all(c IN relationships(way) WHERE c.planner_write = plan.planner_write)
      AND none(stop IN nodes(way) WHERE stop = failed)
  }
  RETURN passage
} AS blocked
WHERE size(routes) = plan.route_count
  AND EXISTS { (:PlannerPlan {tag: $tag, planner_write: plan.planner_write}) }
WITH routes, blocked LIMIT 1

UNWIND routes AS r
WITH r, CASE
  WHEN r.hops > 0 AND toString($site) IN [r.source, r.target] THEN 'ends there'
  WHEN r.passage IN blocked THEN 'no way round'
END AS reason
WHERE reason IS NOT NULL
RETURN r.demand AS demand, r.source AS source, r.target AS target, r.volume AS volume, reason
ORDER BY volume DESC, demand;
