"""What graphs and results are made of: volumes, labels and stored formats."""
