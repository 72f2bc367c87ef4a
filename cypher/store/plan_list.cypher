// The stored plans, oldest first.
MATCH (p:PlannerPlan)
RETURN p.tag AS tag, p.network AS network, p.scope AS scope, p.cost AS cost, p.gap AS gap,
       p.link_count AS links, p.route_count AS routes, p.method AS method,
       toString(p.created_at) AS created_at
ORDER BY p.created_at, tag
