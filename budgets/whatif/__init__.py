"""What if a budget had other instruments, values, sources or replicates? Nothing is saved.

`values` and `swaps` change a copy of the row's request, at any of its `levels`. The engine then
changes sources and replicates, and `comparison` sets the outcome beside the record.
"""
