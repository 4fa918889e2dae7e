"""One module for each kind of record: its shapes, its filters and its routes."""
