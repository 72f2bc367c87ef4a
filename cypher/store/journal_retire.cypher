// Mark what a replaced plan or network leaves, to be cleared away in batches.
MERGE (w:PlannerWrite {id: $write})
SET w.kind = $kind, w.name = $name, w.state = 'discarded', w.touched_at = datetime()
