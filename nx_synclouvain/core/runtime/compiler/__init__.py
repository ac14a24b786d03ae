"""Makes one object of all kernels. Only the process that compiles imports this, and numba."""
