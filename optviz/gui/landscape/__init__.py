"""The landscape: the main picture, its camera, and what the mouse and the keys do in it."""

from optviz.gui.landscape.widget import Landscape

__all__ = ["Landscape"]
