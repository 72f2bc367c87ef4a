// Finds a plan's hops.
CREATE INDEX planner_flow IF NOT EXISTS
FOR ()-[f:FLOW]-() ON (f.plan)
