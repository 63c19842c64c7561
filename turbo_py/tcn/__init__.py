"""The ternary constraint network, and the decomposition of FlatZinc into it."""
