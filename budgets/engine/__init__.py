"""Evaluates measurement models. Knows nothing of Django or of any method."""
