"""What the algorithm needs of the machine: compiled code, threads, dtypes and random numbers."""
