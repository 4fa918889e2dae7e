"""The project: settings, routes, home page, demo, backup and the command."""

__version__ = "1.1.0"
