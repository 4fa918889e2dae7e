"""Traceability both ways: the `tree` under a result, and the `reliance` of results on a record."""
