"""Writes the README's pictures into assets/, or into the folder that is named.

Run it as `python docs/make_pictures.py [FOLDER]`. It needs no display.
"""

import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from PySide6.QtCore import QEventLoop, QTimer

from optviz.cli import optviz
from optviz.experiment.model import Experiment, ProblemSpec, RunSpec, View
from optviz.gui.window import Window
from optviz.gui.worker import Worker
from optviz.paint.platform import application

FILMS = {
    "simplex.gif": ("rosenbrock", "nelder-mead"),
    "conjugate-directions.gif": ("quadratic", "powell"),
    "penalty.gif": ("corner", "exterior-penalty"),
}
SMALL = ("--size", "640x400", "--fps", "10")
"""All that differs from the default films."""
IN_THE_WINDOW = Experiment(
    ProblemSpec.of_example("rosenbrock"), (RunSpec("cg-pr"),), View(cursor=9)
)


def wait() -> None:
    loop = QEventLoop()
    QTimer.singleShot(1000, loop.quit)
    loop.exec()


def write_window(path: Path) -> None:
    with TemporaryDirectory() as preferences:
        window = Window(Path(preferences))
        window.resize(1280, 720)
        window.show()
        window.documents.start_from(IN_THE_WINDOW, None)
        wait()
        while any(worker.busy for worker in window.findChildren(Worker)):
            wait()
        wait()  # for the panels, which catch up when there is time
        window.grab().save(str(path))
        window.close()


def write_film(path: Path, problem: str, method: str) -> None:
    flags = ["--problem", problem, "--method", method, *SMALL, "-o", str(path)]
    optviz.main(["export", *flags], standalone_mode=False)


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent.parent / "assets"
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application()
    write_window(folder / "window.png")
    for name, run in FILMS.items():
        write_film(folder / name, *run)
