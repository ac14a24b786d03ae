"""The ways to solve a problem: once, for a count, at a chosen resolution, or many times over."""
