"""Turns the float constraints that exact elimination has left into linear rows, and checks them."""
