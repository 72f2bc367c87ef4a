// The links and sites whose failure alone cuts demands off, with how many and how much.
// For a site, only demands between other sites count: those that end there are lost in any design.
//   :param {tag: 'demo'}

// Read the plan whole. If it is replaced meanwhile, the next attempt reads the new one.
UNWIND range(1, 20) AS attempt
MATCH (p:PlannerPlan {tag: $tag, format_version: 1})
WITH properties(p) AS plan
WITH plan, COLLECT {
  MATCH ()-[r:ROUTE {plan: $tag, planner_write: plan.planner_write}]->()
  RETURN r {.volume, .links, .sites}
} AS routes, COLLECT {
  MATCH (a)-[c:CHOSEN {plan: $tag, planner_write: plan.planner_write}]->(b)
  WITH a, b, c, CASE WHEN a = b THEN false ELSE NOT EXISTS {
    MATCH way = shortestPath((a)-[:CHOSEN*]-(b))
    WHERE all(x IN relationships(way) WHERE x.planner_write = plan.planner_write AND x <> c)
  } END AS is_bridge
  RETURN c {.link, .source, .target, a, b, is_bridge}
} AS links
// A passage is a pair of links by which routes enter and leave a site. It has no way round if one
// of the two is a bridge, or else if no path joins their far ends without the site.
WITH plan, links, routes, COLLECT {
  CALL (links, routes) {
    UNWIND links AS c
    UNWIND [[c.source, c.a, c.b], [c.target, c.b, c.a]] AS side
    RETURN side[0] AS site, c {.link, .is_bridge, near: side[1], far: side[2]} AS arm,
           null AS passage
    UNION ALL
    UNWIND routes AS r
    UNWIND range(1, size(r.links) - 1) AS i
    WITH r.sites[i] AS site, r.links[i - 1] AS entry, r.links[i] AS exit,
         count(*) AS demands, sum(r.volume) AS volume
    RETURN site, null AS arm,
           {entry: entry, exit: exit, demands: demands, volume: volume} AS passage
  }
  WITH site, collect(arm) AS arms, collect(passage) AS passages
  UNWIND passages AS passage
  UNWIND [arm IN arms WHERE arm.link = passage.entry] AS entry
  UNWIND [arm IN arms WHERE arm.link = passage.exit] AS exit
  WITH site, passage, entry.is_bridge OR exit.is_bridge AS on_bridge,
       entry.near AS failed, entry.far AS a, exit.far AS b
  WHERE CASE WHEN on_bridge THEN true ELSE NOT EXISTS {
    MATCH way = shortestPath((a)-[:CHOSEN*]-(b))
    WHERE all(x IN relationships(way) WHERE x.planner_write = plan.planner_write)
      AND none(stop IN nodes(way) WHERE stop = failed)
  } END
  WITH site, sum(passage.demands) AS demands, sum(passage.volume) AS volume
  RETURN {id: site, demands: demands, volume: volume}
} AS sites
WHERE size(links) = plan.link_count AND size(routes) = plan.route_count
  AND EXISTS { (:PlannerPlan {tag: $tag, planner_write: plan.planner_write}) }
WITH links, routes, sites LIMIT 1

CALL (links, routes, sites) {
  UNWIND sites AS s
  RETURN 'site' AS kind, s.id AS id, s.demands AS demands, s.volume AS volume
  UNION ALL
  CALL (links, routes) {
    UNWIND [c IN links WHERE c.is_bridge] AS c
    RETURN c.link AS id, true AS is_bridge, null AS volume
    UNION ALL
    UNWIND routes AS r
    UNWIND r.links AS id
    RETURN id, null AS is_bridge, r.volume AS volume
  }
  WITH id, count(is_bridge) > 0 AS is_bridge, count(volume) AS demands, sum(volume) AS volume
  WHERE is_bridge AND demands > 0
  RETURN 'link' AS kind, id, demands, volume
}
RETURN kind, id, demands, volume
ORDER BY volume DESC, kind, id;
