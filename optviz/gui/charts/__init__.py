"""The window's charts: pyqtgraph plots of the figures that `scene/charts/` describes."""

import os
import sys

from optviz.paint.platform import PlatformError

if "pyqtgraph" not in sys.modules:
    os.environ["PYQTGRAPH_QT_LIB"] = "PySide6"
elif (binding := sys.modules["pyqtgraph"].QT_LIB) != "PySide6":
    raise PlatformError(
        f"pyqtgraph was imported with {binding}, but optviz's window needs it with PySide6. "
        "Import PySide6 before it, or use optviz.export, which works either way."
    )
