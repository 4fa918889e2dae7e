"""Brings a lab's lists in from its spreadsheets: new records only, all or none."""
