"""What runs the portfolio more than once."""
