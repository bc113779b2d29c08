"""Making a map: the rough one in the caller's thread, and the rest in a pool of processes."""

import copy
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait

import numpy as np

from optviz.core.arrays import Array, Vector
from optviz.core.errors import Cancelled
from optviz.experiment.basins.grid import COARSEST, Cell, Grid, Snapshot, is_spot_check
from optviz.experiment.basins.minima import End, Minima
from optviz.experiment.basins.runs import Runs, ends_of
from optviz.experiment.model import ProblemSpec, RunSpec
from optviz.experiment.pool import Pool

ALONE = 0.1
"""Seconds for which the rough map has the machine to itself, before the processes are called."""
SHARE = 0.03
"""Seconds of work that a process is given at a time."""
PAUSE = 0.2
"""Seconds between reports, each of which costs the window a frame."""


class Mapping:
    def __init__(
        self,
        problem: ProblemSpec,
        run: RunSpec,
        starts: Array,
        cancelled: Callable[[], bool] = lambda: False,
    ) -> None:
        """`starts` has a point for each cell. `run` names a method and a limit of iterations."""
        assert run.max_iterations is not None
        self._problem, self._run, self._starts, self._cancelled = problem, run, starts, cancelled
        self.grid = Grid(Minima(_cell_of(starts), run.max_iterations))
        self._runs = Runs(problem, run, self.grid.minima, cancelled)
        self._waiting: deque[Cell] = deque()
        self._running: dict[Future[list[End]], list[Cell]] = {}
        self._began = self._reported = time.monotonic()

    def make(
        self, pool: Pool | None = None, report: Callable[[Snapshot], None] = lambda _: None
    ) -> Snapshot:
        """The whole map. The pool is left running for the next, unless this one is given up."""
        while self.grid.runs < COARSEST**2 and self._is_unfinished():
            self._work_here()
            if time.monotonic() - self._began > ALONE:
                break
        report(self.grid.snapshot())
        is_rough = self.grid.runs >= COARSEST**2
        if pool:
            pool.start()
        try:
            while self._is_unfinished():
                if pool and pool.is_ready:
                    self._share_out(pool)
                else:
                    self._work_here()
                was_rough, is_rough = is_rough, self.grid.runs >= COARSEST**2
                if is_rough != was_rough or time.monotonic() - self._reported > PAUSE:
                    report(self.grid.snapshot())
                    self._reported = time.monotonic()
        finally:
            if pool and self._running:
                pool.close()
        return self.grid.snapshot()

    def _is_unfinished(self) -> bool:
        if self._cancelled():
            raise Cancelled
        if not self._waiting:
            self._waiting.extend(self.grid.take_wanted())
        return bool(self._waiting or self._running)

    def _work_here(self) -> None:
        cell = self._waiting.popleft()
        self.grid.record(cell, self._runs.end_from(self._starts[cell], is_spot_check(cell)))

    def _share_out(self, pool: Pool) -> None:
        pace = self.grid.runs / max(time.monotonic() - self._began, 1e-3)
        size = 1 + int(min(SHARE * pace, len(self._waiting) / pool.workers, 100))
        while self._waiting and len(self._running) < 2 * pool.workers:
            cells = [self._waiting.popleft() for _ in range(min(size, len(self._waiting)))]
            starts = [(self._starts[cell], is_spot_check(cell)) for cell in cells]
            minima = copy.deepcopy(self.grid.minima)  # it is sent later, by another thread
            self._running[pool.submit(ends_of, self._problem, self._run, minima, starts)] = cells
        done, _ = wait(self._running, timeout=0.05, return_when=FIRST_COMPLETED)
        for future in done:
            for cell, end in zip(self._running[future], future.result(), strict=True):
                self.grid.record(cell, end)
            del self._running[future]


def _cell_of(starts: Array) -> Vector:
    """A cell's size in each variable. One that the grid does not vary takes the least of them."""
    sides = np.abs(starts[-1, -1] - starts[0, 0]) / (len(starts) - 1)
    return np.asarray(np.where(sides > 0, sides, sides[sides > 0].min()))
