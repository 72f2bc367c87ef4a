// Take turns with other writers of one tag or network. The constraint's lock on the name is held
// until the transaction ends, and no node is left behind.
MERGE (l:PlannerLock {name: $lock})
DELETE l
