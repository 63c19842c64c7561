"""Which members of an unsatisfiable set conflict: assumptions, constraints or declared domains."""
