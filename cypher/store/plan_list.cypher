// The stored plans, oldest first. One that was edited by hand must still be listed.
MATCH (p:PlannerPlan)
RETURN p.tag AS tag, p.network AS network, p.scope AS scope,
       coalesce(toFloatOrNull(p.cost), NaN) AS cost, coalesce(toFloatOrNull(p.gap), NaN) AS gap,
       coalesce(p.link_count, 0) AS links, coalesce(p.route_count, 0) AS routes,
       p.method AS method, coalesce(toString(p.created_at), '') AS created_at
ORDER BY p.created_at, tag
