"""Temporal and multiplex graphs."""
