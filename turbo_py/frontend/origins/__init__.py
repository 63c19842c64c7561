"""Which of a model's constraints and declarations each item of its FlatZinc comes from."""
