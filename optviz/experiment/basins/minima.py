"""The minima that a map has met, and how near a run must come to be sure of ending at one."""

from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Array, Integers, Mask, Vector

FAILED = -1
WITNESSES = 2
"""So many runs are followed all the way to a minimum before any is cut short near it."""
REACH = 0.7
"""No run is cut short further than this share of a cell from its minimum."""
SAME = 0.32
"""Minima within this share of a cell are drawn as one."""


class End(NamedTuple):
    """How one run ended. Distances are in cells."""

    minimum: tuple[float, ...] | None
    value: float = 0.0
    """There, of the function that is minimised."""
    evaluations: int = 1
    """The values of f that it had used when it first came within a cell of that minimum."""
    iterations: int = 0
    distance: float = 0.0
    """How far off it still was, if it was cut short."""
    tail: int | None = None
    """If it was followed to its end, the iterations that it took after coming within a cell."""
    passed: tuple[tuple[tuple[float, ...], float], ...] = ()
    """Each minimum that it seemed to be settling on, and how near it came."""


class Minima:
    def __init__(self, cell: Vector, budget: int) -> None:
        """`cell` is a cell's size in each variable, and `budget` a run's limit of iterations."""
        self.cell = cell
        self.points = np.empty((0, len(cell)))
        self.values = np.empty(0)
        self.reach = np.empty(0)
        """A run that slows down within so many cells of a minimum has so far always ended there."""
        self._budget = budget
        self._indices: dict[tuple[float, ...], int] = {}
        self._witnesses = np.empty(0, int)
        self._longest_tail = np.empty(0, int)

    def distances(self, points: Array, x: Vector) -> Vector:
        """In cells, by whichever variable differs most."""
        apart = np.abs(np.subtract(points, x, order="F")) / self.cell  # by columns, it is quicker
        distances: Vector = np.maximum.reduce(apart, axis=1)
        return distances

    def nearest(self, x: Vector) -> tuple[int, float]:
        if not len(self.points):
            return FAILED, np.inf
        distances = self.distances(self.points, x)
        index = int(distances.argmin())
        return index, float(distances[index])

    def is_sure(
        self, index: int | Integers, distance: float | Array, iterations: int | Integers
    ) -> Mask:
        """Whether a run that has come so near will end there, and well within its budget."""
        sure: Mask = (
            (distance <= self.reach[index])
            & (self._witnesses[index] >= WITNESSES)
            & (iterations + 2 * self._longest_tail[index] <= self._budget)
        )
        return sure

    def learn(self, end: End) -> int:
        """Take note of a run, and return the index of its minimum."""
        index = FAILED if end.minimum is None else self._index_of(end.minimum, end.value)
        if end.tail is not None:
            self._witnesses[index] += 1
            self._longest_tail[index] = max(self._longest_tail[index], end.tail)
        for point, distance in end.passed:
            if (left := self.nearest(np.array(point))[0]) != index:
                self.reach[left] = min(self.reach[left], distance / 2)
        return index

    def _index_of(self, point: tuple[float, ...], value: float) -> int:
        """A new minimum is added, and keeps its neighbours' reach well clear of its own."""
        if point in self._indices:
            return self._indices[point]
        index, distance = self.nearest(x := np.array(point))
        if distance <= SAME:
            return index
        self.reach = np.minimum(self.reach, self.distances(self.points, x) / 3)
        self.reach = np.append(self.reach, min(REACH, distance / 3))
        self.points = np.vstack([self.points, x])
        self.values = np.append(self.values, value)
        self._indices[point] = len(self.points) - 1
        self._witnesses = np.append(self._witnesses, 0)
        self._longest_tail = np.append(self._longest_tail, 0)
        return len(self.points) - 1
