"""An experiment as plain data: a problem, the runs to make on it, and how to look at them."""
