"""Zangwill's repair of Powell's basic procedure."""

from dataclasses import dataclass
from itertools import cycle

from optviz.core.arrays import Vector, unit
from optviz.core.marks import Arrow, Role
from optviz.core.method import Run, Stop
from optviz.core.objective import Objective
from optviz.core.step import Step
from optviz.methods.direct.direction_sets import Directions, DirectionSetMethod, Walk, axes, fan
from optviz.methods.stopping import StepTest


@dataclass(frozen=True)
class Zangwill(DirectionSetMethod):
    id = "zangwill"
    name = "Zangwill's conjugate directions"
    authors = "Zangwill (1967)"
    summary = "Powell's cycle, begun with a step along an axis so that it cannot get trapped."
    code = """
        start   | d_1, …, d_n ← the axes
                | repeat:
        axis    |     minimise along the next axis that moves x
        settled |     if n axes in a row do not: stop
        search  |     minimise along each d_i
        new     |     minimise along the cycle's net move
        replace |     it replaces the oldest direction
    """

    def minimise(self, f: Objective, x: Vector) -> Run:
        walk, directions = Walk(self, f, x), axes(len(x))
        yield walk.start(directions)
        negligible = StepTest(x, self.tolerance)
        turns = cycle(enumerate(axes(len(x)), start=1))
        while True:
            for _ in range(len(x)):
                number, axis = next(turns)
                yield from walk.along(axis, f"axis {number}", "axis", directions)
                if not negligible(walk.net_move, walk.here.x):
                    break
            else:
                yield walk.end_cycle("settle", "settled", lambda: "No axis leads anywhere")
                return Stop("no axis gave a move")
            yield from walk.sweep(directions, "search")
            new = unit(walk.net_move)
            yield from walk.along(new, "the cycle's net move", "new", directions)
            dropped, directions = directions[0], (*directions[1:], new)
            yield _replace(walk, directions, dropped)


def _replace(walk: Walk, directions: Directions, dropped: Vector) -> Step:
    here, origin = walk.here, walk.legs[0].x
    return walk.end_cycle(
        "new direction",
        "replace",
        lambda: "The net move becomes a direction in place of the oldest",
        lambda: [
            Arrow(origin, here.x - origin, Role.DIRECTION, "new"),
            *fan(here.x, directions, dropped),
        ],
    )
