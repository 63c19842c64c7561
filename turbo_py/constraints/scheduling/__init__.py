"""Tasks on resources, and rectangles."""
