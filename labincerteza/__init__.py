"""The project: settings, routes, home page, demo, backup and the command."""
