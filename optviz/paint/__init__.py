"""Primitives painted on any QPainter: the screen, a video frame, SVG or PDF."""

import os

os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"
