"""Marking functions as kernels, compiling them, and loading the machine code."""
