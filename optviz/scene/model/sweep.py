"""What a picture shows of a sweep: the value, the optimum's trail, and what is held still."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Matrix, Vector
from optviz.scene.geometry import Box
from optviz.scene.model.levels import Peer
from optviz.scene.model.sampling import DrawnFunction
from optviz.scene.model.stage import Stage

FARTHEST = 6.0
"""A value's view is left out if it reaches so many times as far as is usual over the range."""
A_LITTLE_BEYOND = 3.0
"""It is kept all the same if it is within so many half-widths of the middle of the others."""


class Station(NamedTuple):
    """How the run ended at one value."""

    value: float
    status: str
    """Empty if the problem could not be solved."""
    optimum: Vector | None = None
    joined: bool = False
    """Whether the optimum came here from the station before, without a jump."""


@dataclass(frozen=True, eq=False)
class Swept:
    """A sweep, as far as it has come."""

    symbol: str
    stations: tuple[Station, ...]
    marked: tuple[float, ...]
    """The round values that are worth a label."""
    start: Vector
    peers: tuple[Peer, ...] = ()
    headline: str = ""
    """The present value and its outcome, if they are to be written on the plot."""

    def stretches(self) -> list[tuple[Vector, Matrix]]:
        """The values and the points of each unbroken part of the trail."""
        parts: list[list[Station]] = []
        for station in self.stations:
            if station.joined and parts:
                parts[-1].append(station)
            elif station.optimum is not None:
                parts.append([station])
        return [
            (np.array([each.value for each in part]), np.array([each.optimum for each in part]))
            for part in parts
        ]


class Framing:
    """One view, one legend and one set of contour levels for all of a sweep."""

    def __init__(self, samples: Sequence[Stage]) -> None:
        """The samples are a few values from all over the range."""
        settled = [each for each in samples if each.traces[each.run].status == "optimum"]
        self.model = model = (settled or samples)[0]
        self.home = _around([each.home for each in settled or samples])
        self._plane = model.plane(model.timeline.length, 0.0)
        self.peers = tuple(
            Peer(DrawnFunction(each.drawn_problem.minimised), tuple(each.traces[0].x.tolist()))
            for each in samples
        )
        self._roles = list(dict.fromkeys(role for each in samples for role in each.roles))
        self._positive = model.positive.intersection(*(each.positive for each in settled))

    def distance(self, one: Station, other: Station) -> float:
        """Between two optima, in half-widths of the view. Infinite if either is lacking."""
        if one.optimum is None or other.optimum is None:
            return math.inf
        seen = self._plane.coordinates(np.array([one.optimum, other.optimum]))
        return float(np.abs((seen[1] - seen[0]) / self.home.half).max())

    def hold(self, stage: Stage) -> None:
        """For a stage that has not been drawn yet. One that is seen another way is left alone."""
        model = self.model
        if _aspect(stage) == _aspect(model):
            stage.home, stage.equal_scale = self.home, model.equal_scale
            stage.positive, stage.first_iterates = self._positive, model.first_iterates
            stage.roles, stage.step_roles = self._roles, model.step_roles


def _aspect(stage: Stage) -> object:
    view = stage.view
    return stage.dimensions, view.plane, view.equal_scale, view.conjugate


def _around(homes: Sequence[Box]) -> Box:
    """All of them, but for any that an optimum running off to infinity has taken far away."""
    centres, halves = [home.centre for home in homes], [home.half for home in homes]
    usual = Box.of(np.median(centres, axis=0), np.median(halves, axis=0))
    spread = np.median(np.abs(centres - usual.centre), axis=0)
    bounds = Box.of(usual.centre, FARTHEST * (usual.half + spread))
    for _ in range(2):  # one that is only a little beyond the others has not run off
        near = [home.corners for home in homes if bounds.holds(home.corners).all()]
        framed = Box.around(np.vstack([usual.corners, *near]))
        bounds = framed.zoomed(A_LITTLE_BEYOND)
    return framed
