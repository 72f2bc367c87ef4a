// Take sites out of the network. Their nodes stay while a relationship uses them.
UNWIND $ids AS id
MATCH (s:PlannerSite {network: $name, id: id})
SET s:PlannerSpare
REMOVE s:Site
