// What is recorded about one plan.
MATCH (p:PlannerPlan {tag: $name})
RETURN properties(p) AS head
