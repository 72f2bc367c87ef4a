// A tag is unique in its database.
CREATE CONSTRAINT planner_plan IF NOT EXISTS
FOR (p:PlannerPlan) REQUIRE p.tag IS UNIQUE
