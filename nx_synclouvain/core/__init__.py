"""The algorithm: arrays in, arrays out. Private, and unaware of NetworkX and igraph."""
