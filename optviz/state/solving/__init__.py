"""Solving the document in the background, a part at a time."""
