"""A simplex of n + 1 points, and the pictures of its moves."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from optviz.core.arrays import Matrix, Vector
from optviz.core.marks import Line, Mark, Point, Polytope, Role
from optviz.core.objective import Objective, Sample
from optviz.core.step import Depth, Numbers, Quantity, Step
from optviz.core.text import num, point
from optviz.core.working import Working

SIZE = Quantity("size", "size", "distance from the best vertex to the farthest")
SPREAD = Quantity("spread", "spread", "standard error of the values at the vertices", False)


@dataclass(slots=True, eq=False)
class Simplex:
    vertices: tuple[Sample, ...]
    """Best first. Among equal values, the older vertex comes first."""
    earlier: Simplex | None = None

    @staticmethod
    def of(vertices: Iterable[Sample], earlier: Simplex | None = None) -> Simplex:
        return Simplex(tuple(sorted(vertices, key=attrgetter("f"))), earlier)

    @property
    def best(self) -> Sample:
        return self.vertices[0]

    @property
    def good(self) -> Sample:
        """The worst vertex but one."""
        return self.vertices[-2]

    @property
    def worst(self) -> Sample:
        return self.vertices[-1]

    @property
    def corners(self) -> Matrix:
        return np.array([vertex.x for vertex in self.vertices])

    def centroid(self, without: Sample) -> Vector:
        others = [vertex.x for vertex in self.vertices if vertex is not without]
        return sum(others[1:], others[0]) / len(others)

    def replacing(self, old: Sample, new: Sample) -> Simplex:
        return Simplex.of([vertex for vertex in self.vertices if vertex is not old] + [new], self)

    def shrunk(self, f: Objective, factor: float) -> Simplex:
        best = self.best
        moved = [f.sample(best.x + factor * (vertex.x - best.x)) for vertex in self.vertices[1:]]
        return Simplex.of([best, *moved], self)

    @property
    def reach(self) -> Vector:
        """How far the simplex extends from its best vertex, along each coordinate."""
        return np.asarray(np.abs(self.corners - self.best.x).max(axis=0))

    @property
    def spread(self) -> float:
        lowest = self.best.f
        rises = [vertex.f - lowest for vertex in self.vertices]
        mean = sum(rises) / len(rises)
        return math.dist(rises, [mean] * len(rises)) / math.sqrt(len(rises) - 1)

    @property
    def size(self) -> float:
        best = self.best.x.tolist()
        return max(math.dist(vertex.x.tolist(), best) for vertex in self.vertices[1:])

    def numbers(self) -> Numbers:
        return _Measures(self)

    def labelled(self) -> list[Mark]:
        named = {self.good: "good", self.worst: "worst", self.best: "best"}
        return [Point(vertex.x, Role.VERTEX, name) for vertex, name in named.items()]

    def trail(self, length: int = 5) -> list[Mark]:
        """This simplex and those before it, latest first."""
        rest = self.earlier.trail(length - 1) if self.earlier and length > 1 else []
        return [Polytope(self.corners, Role.EARLIER), *rest]


@dataclass(slots=True, eq=False)
class _Measures(Mapping[Quantity, float]):
    """A simplex's numbers, which like its captions are worked out only when they are shown."""

    simplex: Simplex

    def __getitem__(self, quantity: Quantity) -> float:
        measure: float = getattr(self.simplex, {SIZE: "size", SPREAD: "spread"}[quantity])
        return measure

    def __iter__(self) -> Iterator[Quantity]:
        return iter((SIZE, SPREAD))

    def __len__(self) -> int:
        return 2


def start(simplex: Simplex, first: Sample, working: Working, option: str = "") -> Step:
    """`option` is the one that gives the first simplex, if the method has such an option."""
    return Step(
        "start",
        Depth.ITERATION,
        first.x,
        first.f,
        "start",
        lambda: (
            f"Start with a simplex of {len(simplex.vertices)} points, one at {point(first.x)}; "
            f"ƒ runs from {num(simplex.best.f)} at the best to {num(simplex.worst.f)} at the worst."
        ),
        lambda: [Polytope(simplex.corners, Role.SIMPLEX, option=option), *simplex.labelled()],
        simplex.numbers(),
        working=working,
    )


def pivot(simplex: Simplex, old: Sample, tried: Sequence[Sample]) -> list[Mark]:
    """The centroid opposite `old`, and the line through it on which the trials lie."""
    centroid = simplex.centroid(old)
    farthest = max([centroid, *(t.x for t in tried)], key=lambda x: float(np.abs(x - old.x).sum()))
    return [Line(old.x, farthest, Role.GUIDE), Point(centroid, Role.CENTROID, "centroid")]


def replaced(before: Simplex, old: Sample, new: Sample, tried: Mapping[str, Sample]) -> list[Mark]:
    """One vertex travels to its new place, and the simplex goes with it.

    `tried` has the points of this move, `new` among them, by their names.
    """
    corners = np.array([new.x if vertex is old else vertex.x for vertex in before.vertices])
    return [
        *before.trail(),
        Polytope(corners, Role.SIMPLEX, before.corners),
        *pivot(before, old, list(tried.values())),
        *(Point(each.x, Role.REJECTED, name) for name, each in tried.items() if each is not new),
        *before.labelled(),
        *(Point(new.x, Role.TRIAL, name, old.x) for name, each in tried.items() if each is new),
    ]


def shrinking(before: Simplex, factor: float, rejected: Mapping[str, Sample]) -> list[Mark]:
    corners = before.best.x + factor * (before.corners - before.best.x)
    return [
        *before.trail(),
        Polytope(corners, Role.SIMPLEX, before.corners),
        *(Point(trial.x, Role.REJECTED, name) for name, trial in rejected.items()),
        *before.labelled(),
    ]
