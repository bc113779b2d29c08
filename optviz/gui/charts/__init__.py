"""The window's charts: pyqtgraph plots of the figures that `scene/charts/` describes."""

import optviz.paint  # noqa: F401  (it tells pyqtgraph to use PySide6)
