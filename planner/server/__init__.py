"""The local Neo4j: installed on first use, private to its owner, reachable only on loopback."""
