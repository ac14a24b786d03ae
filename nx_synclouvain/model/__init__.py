"""What graphs and results are made of, and how they are stored."""
