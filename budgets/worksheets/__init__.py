"""A worksheet from opening to approval, with its samples, devices and solutions."""
