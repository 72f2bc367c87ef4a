// Constraints are listed too: each has an index of its own name.
SHOW INDEXES YIELD name
RETURN name
