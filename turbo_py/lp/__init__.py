"""The linear relaxation. Floating point only suggests: all that leaves here is an exact integer
combination of valid rows, or an exact rounding of one."""
