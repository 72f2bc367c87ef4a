// The links and sites whose failure alone cuts demands off, with how many and how much.
// For a site, only demands between other sites count: those that end there are lost in any design.
//   :param {tag: 'demo'}

// Read the plan whole. If it is replaced meanwhile, the next attempt reads the new one.
UNWIND range(1, 20) AS attempt
MATCH (p:PlannerPlan {tag: $tag, format_version: 1})
WITH properties(p) AS plan
WHERE plan.route_count = COUNT { ()-[:ROUTE {plan: $tag, planner_write: plan.planner_write}]->() }
  AND plan.link_count = COUNT { ()-[:CHOSEN {plan: $tag, planner_write: plan.planner_write}]->() }
WITH plan, COLLECT {
  CALL (plan) {
    // An arm is a link as seen from one of its ends. A bridge has no other way between its ends.
    MATCH (a)-[c:CHOSEN {plan: $tag, planner_write: plan.planner_write}]->(b)
    WHERE a <> b
    WITH a, b, c
    OPTIONAL MATCH way = shortestPath((a)-[:CHOSEN*]-(b))
    WHERE all(x IN relationships(way) WHERE x.planner_write = plan.planner_write AND x <> c)
    UNWIND [[c.source, a, b], [c.target, b, a]] AS side
    RETURN side[0] AS site, null AS passage,
           {link: c.link, is_bridge: way IS NULL, near: side[1], far: side[2]} AS arm
    UNION ALL
    // A passage is the links by which routes enter and leave a site. At their start, none enters.
    MATCH ()-[r:ROUTE {plan: $tag, planner_write: plan.planner_write}]->()
    WITH r.volume AS volume, coalesce(r.links, []) AS hops, r.sites AS stops
    UNWIND range(0, size(hops) - 1) AS i
    WITH stops[i] AS site, CASE WHEN i > 0 THEN hops[i - 1] END AS entry, hops[i] AS exit,
         count(*) AS demands, sum(volume) AS volume
    RETURN site, {entry: entry, exit: exit, demands: demands, volume: volume} AS passage,
           null AS arm
  }
  WITH site, collect(arm) AS arms, collect(passage) AS passages
  UNWIND passages AS passage
  WITH site, passage, head([arm IN arms WHERE arm.link = passage.entry]) AS entry,
       head([arm IN arms WHERE arm.link = passage.exit]) AS exit
  // Look for a way round the site. Beside a bridge there is none.
  WITH site, passage, exit, entry.near AS failed, entry.far AS a,
       CASE WHEN NOT (entry.is_bridge OR exit.is_bridge) THEN exit.far END AS b
  OPTIONAL MATCH way = shortestPath((a)-[:CHOSEN*]-(b))
  WHERE all(x IN relationships(way) WHERE x.planner_write = plan.planner_write)
    AND none(stop IN nodes(way) WHERE stop = failed)
  UNWIND CASE WHEN exit.is_bridge THEN [['link', exit.link]] ELSE [] END +
         CASE WHEN failed IS NOT NULL AND way IS NULL THEN [['site', site]] ELSE [] END AS spot
  WITH spot, sum(passage.demands) AS demands, sum(passage.volume) AS volume
  RETURN {kind: spot[0], id: spot[1], demands: demands, volume: volume}
} AS spots
WHERE EXISTS { (:PlannerPlan {tag: $tag, planner_write: plan.planner_write}) }
WITH spots LIMIT 1

UNWIND spots AS spot
RETURN spot.kind AS kind, spot.id AS id, spot.demands AS demands, spot.volume AS volume
ORDER BY volume DESC, kind, id;
