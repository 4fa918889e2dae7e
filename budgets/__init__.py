"""Procedures, worksheets, solutions and review."""
