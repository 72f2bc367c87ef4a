// A plan's routes, in the order of the fields of Route.
MATCH ()-[r:ROUTE {plan: $name, planner_write: $write}]->()
RETURN [r.demand, r.source, r.target, r.volume, r.links, r.sites, r.cost] AS fields
