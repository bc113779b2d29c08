"""Problems, methods, steps and traces, and the runner and verdict that join them."""
