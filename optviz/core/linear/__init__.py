"""Linear constraints, and the quadratic programmes that are solved under them."""
