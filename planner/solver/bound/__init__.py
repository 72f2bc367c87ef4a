"""A proved lower bound: the rooted relaxation, and branching on it. See docs/solving.md."""
