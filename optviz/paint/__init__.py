"""Primitives painted on any QPainter: the screen, a video frame, SVG or PDF."""
