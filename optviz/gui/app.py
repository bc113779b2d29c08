"""Running the window as an application."""

import signal
import sys
import threading
from collections.abc import Sequence
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QEventLoop, QStandardPaths, Qt, QTimer
from PySide6.QtWidgets import QApplication, QMessageBox

from optviz.core.trace import Trace
from optviz.experiment.model import Experiment
from optviz.gui.latency import tuned_for_latency
from optviz.gui.window import Window


def launch(experiment: Experiment | None, path: Path | None) -> None:
    """A `path` with no experiment is that of a table of data."""
    QApplication.setApplicationName("optviz")
    window = Window(
        Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppConfigLocation))
    )
    if experiment:
        window.documents.start_from(experiment, path)
    elif path:
        window.documents.start_afresh()
        QTimer.singleShot(0, window, lambda: window.documents.open(path))
    else:
        window.resume()
    _run(window)


def show_traces(traces: Sequence[Trace]) -> None:
    window = Window()
    window.session.editor.open_traces(traces)
    _run(window)


def show_complaint(message: str) -> None:
    box = QMessageBox(QMessageBox.Icon.Warning, "optviz", message)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.exec()


def _run(window: Window) -> None:
    """Show the window until it closes, then put back all that was changed for its sake."""
    hook = sys.excepthook

    def report(
        kind: type[BaseException], error: BaseException, trace: TracebackType | None
    ) -> None:
        hook(kind, error, trace)
        window.report_crash(error)

    sys.excepthook = report
    signals = (
        (signal.SIGINT, signal.SIGTERM)
        if threading.current_thread() is threading.main_thread()
        else ()
    )
    handlers = {
        number: signal.signal(number, lambda *_: QTimer.singleShot(0, window.close))
        for number in signals
    }
    heartbeat = QTimer(window, interval=250)
    heartbeat.timeout.connect(lambda: None)  # Python handles a signal only when some Python runs
    heartbeat.start()
    loop = QEventLoop()
    window.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    window.destroyed.connect(loop.quit)
    try:
        with tuned_for_latency():
            window.show()
            loop.exec()
    finally:
        sys.excepthook = hook
        for number, handler in handlers.items():
            signal.signal(number, handler)
