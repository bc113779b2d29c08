"""The window. Its panels observe one `Session`, and change nothing but through it."""
