"""Timing, and one line of the results."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

HEADING = "| Work | optviz | Reference | Ratio | Target |\n|---|---|---|---|---|"


class Result(NamedTuple):
    work: str
    ours: float
    theirs: float
    unit: str
    at_least: float | None = None
    """A target for how many times better optviz is."""
    at_most: float | None = None
    """A target for optviz's figure over the reference."""

    def __str__(self) -> str:
        if self.at_most is None:
            ratio = self.theirs / self.ours
            text = f"{ratio:.1f}× better" if ratio >= 1 else f"{1 / ratio:.1f}× worse"
            target = self.at_least and f"≥ {self.at_least:g}×"
            met = ratio >= (self.at_least or 0)
        else:
            ratio = self.ours / self.theirs
            text, target, met = f"{ratio:.2f}×", f"≤ {self.at_most:g}×", ratio <= self.at_most
        figures = (
            f"{float(f'{value:.3g}'):g} {self.unit}".strip() for value in (self.ours, self.theirs)
        )
        cells = [self.work, *figures, text, (target or "") + ", missed" * (not met)]
        return f"| {' | '.join(cells)} |"


def milliseconds[T](work: Callable[[T], object], inputs: Iterable[T]) -> NDArray[np.float64]:
    """How long `work` takes for each input."""
    times = []
    for each in inputs:
        began = time.perf_counter()
        work(each)
        times.append(1000 * (time.perf_counter() - began))
    return np.array(times)


def taking_turns(
    ours: Callable[[int], object], theirs: Callable[[int], object], count: int, turn: int = 30
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Times for both, taken in alternating bursts so that a drifting machine slows both alike."""
    our_times, their_times = [], []
    for first in range(0, count, turn):
        their_times.append(
            milliseconds(theirs, range(first, first + turn, turn // max(4, turn // 10)))[1:]
        )
        our_times.append(milliseconds(ours, range(first, min(first + turn, count)))[1:])
    return np.concatenate(our_times), np.concatenate(their_times)


def in_fresh_process(code: str) -> tuple[float, str]:
    """The seconds that a script takes from the interpreter's start, and what it prints."""
    began = time.perf_counter()
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    return time.perf_counter() - began, done.stdout


def peak_megabytes(code: str) -> float:
    """The most memory that a script holds, sampled every few milliseconds."""
    import psutil

    process, peak = psutil.Popen([sys.executable, "-c", code]), 0
    while process.poll() is None:
        try:
            peak = max(peak, process.memory_info().rss)
        except psutil.NoSuchProcess:
            break
        time.sleep(0.005)
    if process.wait():
        raise RuntimeError(f"This failed: {code}")
    return peak / 1e6
