"""The tactics that use the linear relaxation."""
