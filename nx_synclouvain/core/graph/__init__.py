"""Where the edges live, and the passes over them that several steps share."""
