"""Networks with unbounded variables: bounds for them, artificial ones to search within, and proofs
that hold beyond any box. docs/unbounded.md gives the method."""
