"""Reports on a partition."""
