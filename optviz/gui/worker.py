"""A queue of jobs with a thread of its own, whose results come back through Qt's event loop."""

from concurrent.futures import ThreadPoolExecutor

from PySide6.QtCore import QObject, Qt, Signal

from optviz.state.solving.jobs import JobQueue, Task


class Worker(JobQueue, QObject):
    closed = Signal()
    """Its thread has ended."""
    _posted = Signal(object)

    def __init__(self, parent: QObject) -> None:
        QObject.__init__(self, parent)
        self._thread = ThreadPoolExecutor(1, "optviz")
        self._posted.connect(self._perform, Qt.ConnectionType.QueuedConnection)
        JobQueue.__init__(self, self._thread.submit, self._post)

    def close(self) -> None:
        super().close()
        self._thread.shutdown()
        self.closed.emit()

    def _post(self, task: Task) -> None:
        self._posted.emit(task)

    def _perform(self, task: Task) -> None:
        task()
