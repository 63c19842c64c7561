"""Sums, clauses, and membership of a set."""
