"""Work in the background, where a newer request takes the place of an older one."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from optviz.core.errors import Cancelled
from optviz.state.signals import Signal

Task = Callable[[], None]
Work = Callable[["Job"], Any]


class Job:
    def __init__(self, work: Work, patience: float, report: Callable[[Job, object], None]) -> None:
        self.work = work
        self.dropped = False
        self.superseded = False
        self.began = 0.0
        self._patience = patience
        self._report = report

    def cancelled(self) -> bool:
        return self.dropped or (self.superseded and time.monotonic() - self.began > self._patience)

    def report(self, progress: object) -> None:
        """Tell the window how it is going, and give up here if that is no longer wanted."""
        if self.cancelled():
            raise Cancelled
        self._report(self, progress)


class JobQueue:
    """Runs one job at a time. Of those waiting, only the newest is kept."""

    def __init__(
        self, in_background: Callable[[Task], object], in_foreground: Callable[[Task], object]
    ) -> None:
        """Each of the two functions has a task run later, on its own thread."""
        self.finished: Signal[Any] = Signal()
        self.failed: Signal[Exception] = Signal()
        self.progressed: Signal[Any] = Signal()
        self.idle: Signal[()] = Signal()
        self._in_background, self._in_foreground = in_background, in_foreground
        self._running: Job | None = None
        self._waiting: Job | None = None
        self._closed = False

    @property
    def busy(self) -> bool:
        return self._running is not None

    def submit(self, work: Work, patience: float = 0.0) -> None:
        """With `patience`, this job may run for so many seconds even if a newer one comes.

        That is for dragging, where results must keep arriving while requests do.
        """
        if self._closed:
            return
        self._waiting = Job(work, patience, self._report)
        if self._running is None:
            self._start_next()
        else:
            self._running.superseded = True
            if not patience:
                self._running.dropped = True

    def cancel(self) -> None:
        self._waiting = None
        if self._running:
            self._running.dropped = True

    def close(self) -> None:
        """Give up the work in hand, and take no more."""
        self._closed = True
        self.cancel()

    def _start_next(self) -> None:
        job, self._waiting = self._waiting, None
        self._running = job
        if job:
            job.began = time.monotonic()
            self._in_background(partial(self._run, job))

    # In the background

    def _run(self, job: Job) -> None:
        try:
            result = job.work(job)
        except Cancelled:
            self._in_foreground(self._abandon)
        except Exception as error:
            self._in_foreground(partial(self._fail, job, error))
        else:
            self._in_foreground(partial(self._finish, job, result))

    def _report(self, job: Job, progress: object) -> None:
        self._in_foreground(partial(self._progress, job, progress))

    # Back in the foreground

    def _progress(self, job: Job, progress: object) -> None:
        if not job.dropped:
            self.progressed.emit(progress)

    def _finish(self, job: Job, result: object) -> None:
        self._running = None
        if not job.dropped:
            self.finished.emit(result)
        self._go_on()

    def _fail(self, job: Job, error: Exception) -> None:
        self._running = None
        if not job.dropped and not job.superseded:
            self.failed.emit(error)
        self._go_on()

    def _abandon(self) -> None:
        self._running = None
        self._go_on()

    def _go_on(self) -> None:
        if self._running is None:  # an observer may have submitted a job
            self._start_next()
        if self._running is None:
            self.idle.emit()
