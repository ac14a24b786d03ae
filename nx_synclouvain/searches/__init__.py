"""The entry points that search one graph."""
