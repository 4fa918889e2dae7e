"""Evaluates measurement models by the GUM and by Monte Carlo. Nothing here imports Django."""

# Stored with every frozen result. Raise it whenever a change can move a figure.
VERSION = "2.0.0"
