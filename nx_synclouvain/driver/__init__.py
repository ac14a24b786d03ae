"""From checked options and a converted graph to a search, and from that to a result."""
