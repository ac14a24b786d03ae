"""From checked options and a graph to a search, and from that to a solution."""
