// Record a batched write, so that what it leaves can be found if it dies.
MERGE (w:PlannerWrite {id: $write})
ON CREATE SET w.kind = $kind, w.name = $name, w.user = $user, w.state = 'writing', w.batches = 0,
              w.touched_at = datetime()
