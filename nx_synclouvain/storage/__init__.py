"""What pickles hold, and how those of every earlier version are opened."""
