"""Animations, stills, handouts, web pages and tables, from the code that paints the screen."""
