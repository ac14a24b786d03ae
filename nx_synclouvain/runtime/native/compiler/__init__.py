"""This makes one object of all kernels. Only the process that compiles imports it, and numba."""
