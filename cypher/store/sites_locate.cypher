// Where sites are stored. The answer holds for this transaction only.
UNWIND $ids AS id
MATCH (s:PlannerSite {network: $name, id: id})
RETURN collect(id) AS ids, collect(elementId(s)) AS nodes
