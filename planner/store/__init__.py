"""Neo4j: load a network, read it or the user's own schema, and keep plans."""
