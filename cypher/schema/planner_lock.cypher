// Makes store/lock.cypher exclusive.
CREATE CONSTRAINT planner_lock IF NOT EXISTS
FOR (l:PlannerLock) REQUIRE l.name IS UNIQUE
