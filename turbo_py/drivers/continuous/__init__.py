"""Solves a model with continuous variables. docs/floats.md says how, and what its claims mean."""
