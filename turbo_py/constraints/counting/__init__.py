"""Constraints on which variables take which values."""
