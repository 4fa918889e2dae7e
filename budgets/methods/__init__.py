"""Turns the raw data of a lab into measurement models, one file per method family."""
