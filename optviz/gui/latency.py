"""Tuning the interpreter for a window that must answer at once."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def tuned_for_latency() -> Iterator[None]:
    """Two settings of the interpreter that would otherwise cost frames."""
    interval, thresholds = sys.getswitchinterval(), gc.get_threshold()
    # Painting gives up the interpreter at many calls into Qt and numpy. While a solve runs, it
    # would wait the usual 5 ms to get it back each time. Windows waits in whole milliseconds, so a
    # thread that was to wait for less would spin.
    sys.setswitchinterval(1e-3 if sys.platform == "win32" else 2e-4)
    # Imports and solves make so many objects that the usual rate would set off full collections.
    gc.set_threshold(50_000, 20, 20)
    try:
        yield
    finally:
        sys.setswitchinterval(interval)
        gc.set_threshold(*thresholds)
