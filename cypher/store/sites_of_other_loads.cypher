// The sites, spare or not, that this load did not make.
MATCH (s:PlannerSite {network: $name})
WHERE s.id IS NOT NULL AND coalesce(s.planner_write, '') <> $write
RETURN collect(s.id) AS ids
