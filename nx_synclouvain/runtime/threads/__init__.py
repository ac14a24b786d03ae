"""The threads that share a kernel's work."""
