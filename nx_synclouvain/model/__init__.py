"""Graphs and solutions, in the user's unit of weight."""
