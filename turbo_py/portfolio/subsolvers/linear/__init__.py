"""Branch and cut: the search that the LP steers."""
