"""The bindings and the memory of each kind of hardware. What to search is decided above."""
