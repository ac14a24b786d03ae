"""The kernels that the adapters build a graph with."""
