// A network's name is unique in its database.
CREATE CONSTRAINT planner_network IF NOT EXISTS
FOR (n:PlannerNetwork) REQUIRE n.name IS UNIQUE
