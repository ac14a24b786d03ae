"""What the presets add to the paper's steps."""
