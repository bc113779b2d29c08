"""Processes for work that can be shared among the cores."""

import gc
import os
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import suppress
from importlib import import_module
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

MOST_WORKERS = 32
IDLE_SECONDS = 600
"""A worker that has had nothing to do for so long ends, and is replaced when it is needed."""
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Pool:
    """Fresh processes that never import the caller's main module, and never outlive the caller.

    They are kept from `start` until `close`, after which the pool may be started again.
    """

    def __init__(self, most: int = MOST_WORKERS) -> None:
        self.workers = 0
        self._most = most
        self._executor: Any = None
        self._lifeline: Sequence[Connection] = ()
        self._method_files: list[str] = []
        self._greeting: Future[int] | None = None

    def start(self) -> None:
        """Returns at once. Processes that are still fit for use are kept."""
        import loky

        from optviz.methods import own

        if self._executor and self._method_files == own.loaded():
            with suppress(loky.BrokenProcessPool):
                self._greeting = self.submit(os.getpid)
                return
        self.close()
        _provide_streams()
        self.workers = max(1, min(loky.cpu_count(), self._most, MOST_WORKERS))
        self._method_files = own.loaded()
        self._lifeline = loky.backend.get_context().Pipe(duplex=False)
        self._executor = loky.ProcessPoolExecutor(
            self.workers,
            timeout=IDLE_SECONDS,
            initializer=_prepare,
            initargs=(self._lifeline[0], self._method_files),
            env=_ONE_THREAD,
        )
        self._greeting = self.submit(os.getpid)

    @property
    def is_ready(self) -> bool:
        """Whether a process has answered since `start`."""
        return self._greeting is not None and self._greeting.done()

    def submit[T](self, work: Callable[..., T], *arguments: object) -> Future[T]:
        future: Future[T] = self._executor.submit(work, *arguments)
        return future

    def close(self) -> None:
        """End the processes, whatever they are doing."""
        executor, self._executor, self._greeting = self._executor, None, None
        if executor:
            executor.shutdown(wait=True, kill_workers=True)
        for end in self._lifeline:
            end.close()


def _prepare(lifeline: Connection, method_files: Sequence[str]) -> None:
    """In each worker. The slow imports come last, when they can no longer hold up the window."""
    _provide_streams()
    if hasattr(os, "nice"):
        os.nice(5)
    threading.Thread(target=_end_with_caller, args=(lifeline,), daemon=True).start()
    import_module("optviz.experiment.solving")
    from optviz.methods import own

    for path in method_files:
        own.load(path)
    gc.freeze()  # or every full collection would go through all that was imported


def _provide_streams() -> None:
    """Without a console they are None, but loky flushes them, and reports faults to one."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115


def _end_with_caller(lifeline: Connection) -> None:
    """Nothing is ever sent, but the system closes the other end if the caller is killed."""
    with suppress(EOFError, OSError):
        lifeline.recv_bytes()
    os._exit(1)
