// The hops that one write of a plan stored. Followed by a delete_ statement.
MATCH ()-[part:FLOW {plan: $name, planner_write: $write}]->()
