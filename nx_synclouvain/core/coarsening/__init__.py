"""The steps of the paper's Algorithm 1. Start with `level.py`."""
