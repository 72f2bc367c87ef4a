// Make the sites that do not exist yet, as spares: they join the network when it is published.
UNWIND $sites AS site
MERGE (s:PlannerSite {network: $name, id: site.id})
ON CREATE SET s:PlannerSpare, s += site, s.planner_write = $write
