// Writes that are unfinished or waiting to be cleared away.
MATCH (w:PlannerWrite)
RETURN w.id AS id, w.kind AS kind, w.name AS name, w.state AS state, w.user AS user,
       datetime().epochSeconds - w.touched_at.epochSeconds AS idle_seconds
