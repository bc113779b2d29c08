"""Methods that turn a constrained problem into unconstrained ones."""
