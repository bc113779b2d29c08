"""Time: which step each run is at, and how far through it, for any position of the cursor.

A whole number t means that stop t has just been completed; between whole numbers the next step
is in motion. The last position comes after every step, and shows the verdict.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Vector
from optviz.core.step import Depth, Step
from optviz.core.text import count
from optviz.core.trace import Trace

MOTION = 0.75
"""The share of a step's time that it is in motion; for the rest it stands still, to be read."""


class Moment(NamedTuple):
    trace: Trace
    index: int  # type: ignore[assignment]
    """The step that is in motion, or has just been completed."""
    previous: int
    """The step that was shown before it."""
    phase: float
    finished: bool
    """Whether it is past the last step, so that the verdict, if there is one, takes its place."""

    @property
    def step(self) -> Step:
        return self.trace.steps[self.index]

    @property
    def caption(self) -> str:
        return self.trace.message if self.finished else self.trace.caption(self.index)

    @property
    def heading(self) -> str:
        trace = self.trace
        if self.finished and trace.is_running:
            return f"Running: {count(trace.iterations, 'iteration')} so far"
        if self.finished:
            return f"{trace.verdict.heading} after {count(trace.iterations, 'iteration')}"
        k = min(trace.iteration_of(self.index), trace.iterations)
        total = f"{trace.iterations:,}{' so far' if trace.is_running else ''}"
        return f"Iteration {k:,} of {total}" if self.index else "Start"


class Narration(NamedTuple):
    heading: str
    numbers: tuple[str, ...]
    caption: str


class Tempo(NamedTuple):
    """How a film departs from showing each step in the usual way."""

    passages: Sequence[range] = ()
    """Ranges of stops that each have one view, and no labels."""
    hurried: Sequence[range] = ()
    """The passages that go too quickly for more than the path and the simplex to be drawn."""
    skipped: range = range(0)
    """The stops before the verdict that are left out, as they make no visible progress."""
    words: Sequence[tuple[float, Narration]] = ()
    """What is said in place of each step's own caption, and the last time at which it is."""

    def passage(self, t: float) -> range:
        """The stops that share a view with this one; as a rule, it alone.

        Through stops that are skipped, the view stays as it last was.
        """
        stop = math.ceil(t)
        if stop in self.skipped:
            stop = self.skipped.start - 1
        return next((stops for stops in self.passages if stop in stops), range(stop, stop + 1))

    def is_hurried(self, t: float) -> bool:
        return any(math.ceil(t) in stops for stops in self.hurried)


class Timeline:
    def __init__(self, traces: Sequence[Trace], detail: str = "auto", by_evaluations: bool = False):
        self.traces = traces
        self.depths = [_depth(trace, detail, racing=len(traces) > 1) for trace in traces]
        self.stops = [_stops(t, depth) for t, depth in zip(traces, self.depths, strict=True)]
        self.length = max(map(len, self.stops))
        self.by_evaluations = by_evaluations and len(traces) > 1

    @cached_property
    def _costs(self) -> list[Vector]:
        return [
            np.array([trace.spent[index].f for index in stops], dtype=float)
            for trace, stops in zip(self.traces, self.stops, strict=True)
        ]

    @cached_property
    def _cost_per_stop(self) -> float:
        return float(max(costs[-1] for costs in self._costs)) / max(self.length - 1, 1)

    def evaluations_at(self, t: float) -> float:
        return min(t, self.length - 1) * self._cost_per_stop

    def moment(self, run: int, t: float) -> Moment:
        stops, own = self.stops[run], max(t, 0.0)
        if self.by_evaluations and t <= self.length - 1:
            costs, spent = self._costs[run], self.evaluations_at(t) * (1 + 1e-12)
            done = int(np.searchsorted(costs, spent, side="right")) - 1
            if done < 0:
                own = 0.0
            elif done == len(costs) - 1:
                own = done if spent < costs[-1] + self._cost_per_stop / 2 else math.inf
            else:
                own = done + round((spent - costs[done]) / (costs[done + 1] - costs[done]), 6)
        if own > len(stops) - 1:
            return Moment(self.traces[run], stops[-1], stops[-1], 1.0, True)
        stop = math.ceil(own)
        return Moment(self.traces[run], stops[stop], stops[max(stop - 1, 0)], own - stop + 1, False)

    def time_of(self, run: int, index: int) -> float:
        """The first time at which a step of a run has been completed."""
        stop = min(bisect_left(self.stops[run], index), len(self.stops[run]) - 1)
        return float(self._costs[run][stop]) / self._cost_per_stop if self.by_evaluations else stop


def _stops(trace: Trace, depth: Depth) -> list[int]:
    """A run that goes on is shown as far as it has come, even in the middle of a subproblem."""
    stops, last = trace.down_to(depth), len(trace.steps) - 1
    return [*stops, last] if trace.is_running and stops[-1] != last else stops


def _depth(trace: Trace, detail: str, racing: bool) -> Depth:
    method = trace.method
    if detail == "auto":
        return method.top if racing else method.natural_depth
    return max(Depth[detail.upper()], method.top)
