// The hops of some routes. A route's `stops` are positions in $nodes.
UNWIND $routes AS route
UNWIND range(0, size(route.links) - 1) AS hop
MATCH (a) WHERE elementId(a) = $nodes[route.stops[hop]]
MATCH (b) WHERE elementId(b) = $nodes[route.stops[hop + 1]]
CREATE (a)-[:FLOW {
  plan: $name, planner_write: $write, demand: route.demand, link: route.links[hop], hop: hop,
  volume: route.volume
}]->(b)
