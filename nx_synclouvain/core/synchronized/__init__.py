"""The paper's Algorithm 1: Assign, Split and Switch. Start with `level.py`."""
