"""Work off the window's thread, where a newer request takes the place of an older one."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from optviz.core.errors import Cancelled

Work = Callable[["Job"], Any]


class Job:
    def __init__(self, worker: "Worker", work: Work, patience: float) -> None:
        self.work = work
        self.dropped = False
        self.superseded = False
        self.began = 0.0
        self._worker = worker
        self._patience = patience

    def cancelled(self) -> bool:
        return self.dropped or (self.superseded and time.monotonic() - self.began > self._patience)

    def report(self, progress: object) -> None:
        """Tell the window how it is going, and give up here if that is no longer wanted."""
        if self.cancelled():
            raise Cancelled
        self._worker.relay.emit(self, "progressed", progress)


class Worker(QObject):
    """Runs one job at a time. Of those waiting, only the newest is kept."""

    finished = Signal(object)
    failed = Signal(object)
    progressed = Signal(object)
    idle = Signal()
    relay = Signal(object, str, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._running: Job | None = None
        self._waiting: Job | None = None
        self._closed = False
        self._thread = ThreadPoolExecutor(1, "optviz")
        self.relay.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return self._running is not None

    def submit(self, work: Work, patience: float = 0.0) -> None:
        """With `patience`, this job may run for so many seconds even if a newer one comes.

        That is for dragging, where results must keep arriving while requests do.
        """
        if self._closed:
            return
        self._waiting = Job(self, work, patience)
        if self._running is None:
            self._start()
        else:
            self._running.superseded = True
            self._running.dropped |= not patience

    def cancel(self) -> None:
        self._waiting = None
        if self._running:
            self._running.dropped = True

    def close(self) -> None:
        """Give up the work in hand, and take no more."""
        self._closed = True
        self.cancel()
        self._thread.shutdown()

    def _start(self) -> None:
        job, self._waiting = self._waiting, None
        self._running = job
        if job:
            job.began = time.monotonic()
            self._thread.submit(self._run, job)

    def _run(self, job: Job) -> None:
        try:
            self.relay.emit(job, "finished", [job.work(job)])
        except Cancelled:
            self.relay.emit(job, "", [None])
        except Exception as error:
            self.relay.emit(job, "failed", [error])

    def _deliver(self, job: Job, outcome: str, payload: Any) -> None:
        if outcome == "progressed":
            if not job.dropped:
                self.progressed.emit(payload)
            return
        self._running = None
        try:
            if outcome and not job.dropped and not (job.superseded and outcome == "failed"):
                getattr(self, outcome).emit(payload[0])
        finally:
            if self._running is None:
                self._start()
            if self._running is None:
                self.idle.emit()
