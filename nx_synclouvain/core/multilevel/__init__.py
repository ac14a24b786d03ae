"""The multilevel scheme, its operators and the presets."""
