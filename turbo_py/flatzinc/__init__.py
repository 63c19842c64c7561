"""FlatZinc in and out: reading a model, checking solutions against it, printing them."""
