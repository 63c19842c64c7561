"""Symmetries of a network: its graph, that graph's automorphisms, and clauses that break them."""
