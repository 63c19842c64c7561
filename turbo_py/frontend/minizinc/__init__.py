"""MiniZinc models, compiled so that each of their constraints stays apart in the FlatZinc."""
