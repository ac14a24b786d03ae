"""From each library's graphs to CSRGraph, and back to its own kind of result. Private."""
