"""Networks with unbounded variables: bounds for them, boxes to search, and proofs that hold
beyond any box. docs/unbounded.md gives the method."""
