"""The calculations of quality control and method validation. Nothing here imports Django."""
