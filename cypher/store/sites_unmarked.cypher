// Sites that someone linked into a loaded network without the label that makes them part of it.
MATCH (s:Site&!PlannerSite)
WHERE s.network = $name AND EXISTS { (s)-[:LINK|DEMAND]-(:PlannerSite {network: $name}) }
RETURN toString(s.id) AS id
