"""FlatZinc in and out: reading and decomposing a model, and checking and printing solutions."""
