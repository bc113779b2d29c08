"""Cyclic coordinate search."""

from dataclasses import dataclass

from optviz.core.arrays import Vector
from optviz.core.method import Run
from optviz.core.objective import Objective
from optviz.methods.direct.direction_sets import SETTLED, DirectionSetMethod, Walk, axes
from optviz.methods.stopping import StepTest


@dataclass(frozen=True)
class CoordinateSearch(DirectionSetMethod):
    id = "coordinate-search"
    name = "Coordinate search"
    authors = "after Gauss and Seidel"
    summary = "Minimises along each axis in turn, and staircases down any slanting valley."
    code = """
        start  | d_1, …, d_n ← the axes
               | repeat:
               |     for i = 1, …, n:
        search |         minimise along d_i
        cycle  | until a cycle hardly moves x
    """

    def minimise(self, f: Objective, x: Vector) -> Run:
        walk, directions = Walk(self, f, x), axes(len(x))
        yield walk.start(directions)
        negligible = StepTest(x, self.tolerance)
        while True:
            yield from walk.sweep(directions, "search")
            settled = negligible(walk.net_move, walk.here.x)
            yield walk.end_cycle("cycle", "cycle", lambda: "Every axis has had its turn")
            if settled:
                return SETTLED
