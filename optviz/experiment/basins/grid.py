"""Which of a map's cells to run, and what to show in those that have not been."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from optviz.core.arrays import Array, Integers, Mask, Matrix
from optviz.experiment.basins.minima import End, Minima

COARSEST, FINEST = 8, 64
"""Cells each way in the first and the last pass."""
UNKNOWN = -2
MARGIN = 2
"""A cell is skipped only if all the runs within so many cells of it ended alike, …"""
LIKE_COST = 2.5
"""… and those beside it differ in cost by no more than this factor."""

Cell = tuple[int, int]


class Snapshot(NamedTuple):
    """A map as far as it has come."""

    minima: Matrix
    basin: Array
    """For each cell, the index of its minimum, or FAILED or UNKNOWN."""
    cost: Array
    settled: Mask
    """The cells that have been run, or need not be."""


def _strides() -> Integers:
    """The side of the block that each cell stands for, in the pass that first reaches it."""
    i, j = np.indices((FINEST, FINEST))
    both = i | j | FINEST // COARSEST
    strides: Integers = both & -both
    return strides


_STRIDES = _strides()
_LINES = [*range(0, FINEST, 2), FINEST - 1]
_ALWAYS = np.zeros((FINEST, FINEST), bool)
_ALWAYS[np.ix_(_LINES, _LINES)] = True
"""Every other cell each way, out to the edges. These are never skipped."""


def is_spot_check(cell: Cell) -> bool:
    """These runs, spread over the whole view, are never cut short."""
    stride = FINEST // COARSEST
    return cell[0] % stride == cell[1] % stride == stride // 2


class Grid:
    def __init__(self, minima: Minima) -> None:
        self.minima = minima
        self.runs = 0
        shape = FINEST, FINEST
        self._basin = np.full(shape, UNKNOWN)
        self._cost = np.ones(shape)
        self._distance = np.zeros(shape)
        self._iterations = np.zeros(shape, int)
        self._given_out = np.zeros(shape, bool)

    def record(self, cell: Cell, end: End) -> None:
        self._basin[cell] = self.minima.learn(end)
        self._cost[cell] = max(end.evaluations, 1)
        self._distance[cell], self._iterations[cell] = end.distance, end.iterations
        self._given_out[cell] = False
        self.runs += 1

    def take_wanted(self) -> list[Cell]:
        """The cells to run next, coarsest first. Their results may call for more."""
        wanted = self._wanted() & ~self._given_out
        self._given_out |= wanted
        order = np.argsort(-_STRIDES[wanted], kind="stable")
        return [(i, j) for i, j in np.argwhere(wanted)[order].tolist()]

    def _wanted(self) -> Mask:
        known = self._basin != UNKNOWN
        lowest, highest = _range_around(self._basin, known, MARGIN)
        cheapest, dearest = _range_around(self._cost, known, 1)
        differing = (lowest < highest) | (dearest > LIKE_COST * cheapest)
        wanted: Mask = ~known & (_ALWAYS | differing)
        # A run is made again if later ones have shown that it was cut short too soon.
        cut = self._distance > 0
        wanted[cut] = ~self.minima.is_sure(
            self._basin[cut], self._distance[cut], self._iterations[cut]
        )
        return wanted

    def snapshot(self) -> Snapshot:
        known = self._basin != UNKNOWN
        basin, cost = self._basin.copy(), self._cost.copy()
        for stride in (2, 4, 8):
            corners = np.ix_(*[np.arange(FINEST) // stride * stride] * 2)
            empty = basin == UNKNOWN
            basin[empty], cost[empty] = self._basin[corners][empty], self._cost[corners][empty]
        awaited = self._wanted() | self._given_out
        skipped = ~known & ~awaited & ~_around(awaited & _ALWAYS, MARGIN).any(axis=0)
        total, beside = (_around(each, 1).sum(axis=0) for each in (self._cost * known, known))
        cost[skipped] = total[skipped] / beside[skipped]
        return Snapshot(self.minima.points, basin, cost, (known & ~awaited) | skipped)


def _around[T: np.generic](values: NDArray[T], reach: int) -> NDArray[T]:
    """A stack of copies, shifted by up to `reach` each way. Cells beyond the edge are zero."""
    shifted = sliding_window_view(np.pad(values, reach), values.shape)
    return shifted.reshape(-1, *values.shape)


def _range_around(values: Array, known: Mask, reach: int) -> tuple[Array, Array]:
    near, counts = _around(values.astype(float), reach), _around(known, reach)
    return np.where(counts, near, np.inf).min(axis=0), np.where(counts, near, -np.inf).max(axis=0)
