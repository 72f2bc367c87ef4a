// Count one more batch. No row comes back if another writer has given this write up for dead.
MATCH (w:PlannerWrite {id: $write, state: 'writing'})
WITH w, w.batches > $batch AS done
SET w.batches = $batch + 1, w.touched_at = datetime()
RETURN done
