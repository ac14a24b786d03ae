"""The kernels that a graph is built with."""
