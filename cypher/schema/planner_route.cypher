// Finds a plan's routes.
CREATE INDEX planner_route IF NOT EXISTS
FOR ()-[r:ROUTE]-() ON (r.plan)
