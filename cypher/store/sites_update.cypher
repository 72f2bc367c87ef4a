// Change some properties of sites; a null removes one.
UNWIND $rows AS row
MATCH (s:PlannerSite {network: $name, id: row.id})
SET s += row.properties
