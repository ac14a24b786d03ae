"""The scores that a search can maximise. Each is a subclass of `Objective`."""
