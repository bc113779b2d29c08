"""Predict mode's questions and score."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optviz.core.arrays import Vector, norm
from optviz.core.marks import Point
from optviz.core.trace import Trace
from optviz.scene.geometry import Box
from optviz.scene.model.slices import Slice
from optviz.state.teaching.clues import Clues, clues_to_move, clues_to_point

HIT, NEAR = 0.25, 0.6
"""A guess earns a point, or half of one, if it misses by at most this share of the step."""


@dataclass(frozen=True)
class Prediction:
    trace: Trace
    k: int
    """The iteration to be predicted."""

    @staticmethod
    def after(trace: Trace, k: int) -> Prediction | None:
        """The next iteration that is worth asking about."""
        for later in range(k + 1, len(trace.rows)):
            if trace.method.moves or (trace.path[later] != trace.path[later - 1]).any():
                return Prediction(trace, later)
        return None

    @property
    def choices(self) -> tuple[str, ...]:
        """The moves to pick from; if there are none, the answer is a point."""
        return self.trace.method.moves

    @property
    def move(self) -> str:
        return self.trace.steps[self.trace.rows[self.k]].kind

    @property
    def stages(self) -> list[int]:
        """The steps at which the student decides: each point that is tried, or else the move."""
        rows = self.trace.rows
        tried = range(rows[self.k - 1] + 1, rows[self.k])
        return [i for i in tried if not self.trace.steps[i].afterthought] or [rows[self.k]]

    def leads_on(self, move: str, stage: int) -> bool:
        """Whether this move is right as far as can be told, with another point still to try."""
        later = self.stages[stage + 1 :]
        if not later:
            return False
        return move == self.move or move.split()[0] in self.trace.steps[later[0]].kind.split()

    def clues(self, stage: int = 0) -> Clues:
        if self.choices:
            return clues_to_move(self.trace, self.k, self.stages[stage])
        return clues_to_point(self.trace, self.k)

    def window(self, plane: Slice) -> Box:
        """A view that holds the answer, and gives away neither its direction nor its distance."""
        here, there = plane.coordinates(self.trace.path[self.k - 1 : self.k + 1])
        reach = 1.15 * norm(there - here) or 1.0
        return Box.of(here, np.full(len(here), 2.0 ** math.ceil(math.log2(reach))))

    def window_on(self, tried: Sequence[Point], plane: Slice, camera: Box) -> Box:
        """A view of the camera's shape that shows the points large, around the present one."""
        here, *places = plane.coordinates(
            np.vstack([self.trace.path[self.k - 1], *(point.at for point in tried)])
        )
        if len(here) == 1 and camera.holds(np.array(places), 0.9).all():
            return camera  # it shows the bracket
        reach = float(np.abs((np.array(places) - here) / camera.half).max())
        return Box.of(here, 2 * reach * camera.half) if reach else camera

    def miss(self, guess: Vector, plane: Slice) -> float:
        """The guess's distance from the answer in the plane of view, as a share of the step."""
        here, there, guessed = plane.coordinates(
            np.vstack([self.trace.path[self.k - 1 : self.k + 1], guess])
        )
        return norm(guessed - there) / (norm(there - here) or 1.0)


@dataclass
class Score:
    points: float = 0
    asked: int = 0

    def mark_move(self, question: Prediction, move: str) -> str:
        right = move == question.move
        self._add(1 if right else 0)
        return f"Right: {move}." if right else f"Not {move}, but {question.move}."

    def mark_point(self, miss: float) -> str:
        if miss <= HIT:
            points, word = 1.0, "A hit"
        elif miss <= NEAR:
            points, word = 0.5, "Close"
        else:
            points, word = 0.0, "A miss"
        self._add(points)
        return f"{word}: off by {miss:.0%} of the step."

    def _add(self, points: float) -> None:
        self.points += points
        self.asked += 1

    def __str__(self) -> str:
        return f"Score {self.points:g} of {self.asked}"
