"""The lab's day: orders, reception, the tests asked for, and what waits at the bench."""
