"""The model as the user states it: variables, calls of predicates, objectives and a search."""
