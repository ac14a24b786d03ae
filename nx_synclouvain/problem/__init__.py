"""What a search is asked: checked options, constraints, and the `Problem` that they make."""
