"""Constraints that order symmetric solutions."""
