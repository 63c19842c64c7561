"""The constraint network, with its literals and linear rows."""
