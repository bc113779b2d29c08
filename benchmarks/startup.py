"""From the interpreter's start to the first picture of a solved problem."""

import compileall
from collections.abc import Iterator
from pathlib import Path

from timing import Result, in_fresh_process

import optviz

# The command line's own way in, in a home without saved state, ending after the first picture.
LAUNCH = """
import os, tempfile
os.environ["XDG_CONFIG_HOME"] = tempfile.gettempdir() + "/optviz-benchmark-no-state"
from optviz.cli import main
import optviz.paint.platform as platform
def watching(make=platform.application):
    made = make()
    from optviz.gui.landscape import Landscape
    def paint_and_leave(self, event, paint=Landscape.paintEvent):
        paint(self, event)
        if self.picture:
            os._exit(0)
    Landscape.paintEvent = paint_and_leave
    return made
platform.application = watching
main([])
"""
IMPORTS = "import os, PySide6.QtWidgets, pyqtgraph, sympy; os._exit(0)"


def launch() -> Iterator[Result]:
    compileall.compile_dir(Path(optviz.__file__).parent, quiet=1)  # as installing it does
    pairs = [[in_fresh_process(code)[0] for code in (LAUNCH, IMPORTS)] for _ in range(7)]
    ours, theirs = (min(times) for times in zip(*pairs, strict=True))
    yield Result(
        "Launch, against importing PySide6, pyqtgraph and sympy", ours, theirs, "s", at_most=1.5
    )
