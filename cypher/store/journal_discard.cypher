// Give up an unfinished write. No row comes back if it was published meanwhile.
MATCH (w:PlannerWrite {id: $write})
SET w.state = 'discarded'
RETURN w.id AS id
