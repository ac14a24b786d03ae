"""Communities of a graph that changes."""
