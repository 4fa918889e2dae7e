"""What the server does by itself, and the administrator's page for it."""
