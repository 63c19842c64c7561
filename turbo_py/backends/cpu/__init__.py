"""The bindings of native/cpu/: workers that propagate and search, and the local search."""
