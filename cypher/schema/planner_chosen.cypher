// Finds a plan's links.
CREATE INDEX planner_chosen IF NOT EXISTS
FOR ()-[c:CHOSEN]-() ON (c.plan)
