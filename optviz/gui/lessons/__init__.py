"""Reading and writing lessons in the window."""
