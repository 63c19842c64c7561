"""The free search: tactics that take turns, and the bandit that shares effort among them."""
