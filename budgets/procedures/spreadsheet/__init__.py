"""Reads a budget out of a lab's spreadsheet, evaluates it, and says where the two differ."""
