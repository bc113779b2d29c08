"""Animations, stills, handouts, web pages and tables, painted by the code that paints the screen."""
