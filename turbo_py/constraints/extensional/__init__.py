"""Constraints that list their solutions: elements, tables, automata and diagrams."""
