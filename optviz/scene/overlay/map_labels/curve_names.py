"""Names that run beside curves: each constraint's, and the value on the answer's contour."""

from collections.abc import Sequence

import numpy as np

from optviz.core.arrays import Array, Coordinates, Mask
from optviz.core.function import Function
from optviz.core.marks import Role
from optviz.core.problem import Problem
from optviz.core.text import subscript
from optviz.report.notation import constraint_letter, expression, figure, statement
from optviz.scene.model.sampling import Grid, boundary, constraint_grid, slack
from optviz.scene.overlay.lettering import Words, upright
from optviz.scene.views.contours import ContourProjection

LONGEST_NAME = 28
"""Characters. A longer constraint goes by its letter and number alone."""
MOST_NAMES = 10
"""With more curves than this in view, only those that bound the feasible set are named."""
_PLACES = 14
"""That are offered along each curve."""


class Curves:
    """The constraints' curves in a view, traced roughly, and the same whether or not it moves."""

    def __init__(self, projection: ContourProjection) -> None:
        self._projection, viewport = projection, projection.viewport
        self._problem = viewport.problem
        self._grid = constraint_grid(
            Grid(projection.plane, projection.box, (56, 32)), self._problem
        )
        constraints = self._problem.constraints if viewport.constraints else ()
        traced = (boundary(self._grid, constraint.function) for constraint in constraints)
        self._curves = {i: curve for i, curve in enumerate(traced) if len(curve)}

    @property
    def segments(self) -> list[Array]:
        return [self._pixels(curve) for curve in self._curves.values()]

    def contour(self, value: float) -> Array:
        """The pixel segments on which f has this value."""
        return self._pixels(boundary(self._grid, self._problem.objective, value))

    def _pixels(self, curve: Array) -> Array:
        return self._projection.place(curve.reshape(-1, 2)).reshape(-1, 4)

    def constraint_names(self) -> list[list[Words]]:
        """For each curve the places where its name could go, the best first."""
        choices, constraints = [], self._problem.constraints
        for i, curve in list(self._curves.items())[: 4 * MOST_NAMES]:
            others = slack(constraints, self._points(_middles(curve)), without=i)
            bounding = np.broadcast_to(True if others is None else others >= 0, len(curve))
            if bounding.any() or len(self._curves) <= MOST_NAMES:
                texts = names_of(self._problem, i)
                function = constraints[i].function
                choices.append(self._beside(function, curve, bounding, texts, Role.CONSTRAINT))
        return choices[:MOST_NAMES]

    def answer_value(self, value: float) -> list[Words]:
        """The same for the contour on which f has this value."""
        problem = self._problem
        curve = boundary(self._grid, problem.objective, value)
        text = f"{expression(problem.name)} = {figure(value)}"
        anywhere = np.ones(len(curve), dtype=bool)
        return self._beside(problem.objective, curve, anywhere, [text], Role.ANSWER_CONTOUR)

    def _grounds(self, normalised: Array) -> Array:
        return self._grid.box.centre + self._grid.box.half * normalised

    def _points(self, normalised: Array) -> Coordinates:
        return self._grid.plane.spread(list(self._grounds(normalised).T))

    def _beside(
        self, function: Function, curve: Array, preferred: Mask, texts: Sequence[str], role: Role
    ) -> list[Words]:
        """The middle of the preferred part is best, on the side where the function is less."""
        if not len(curve):
            return []
        projection, middles = self._projection, _middles(curve)
        theme, size = projection.style.theme, projection.style.small
        pixels = projection.place(middles)
        angles = upright(projection.place(curve[:, 2:]) - projection.place(curve[:, :2]))
        part = pixels[preferred] if preferred.any() else pixels
        from_middle = np.hypot(*(pixels - part[len(part) // 2]).T) / projection.rect.height
        every = np.arange(len(curve))
        offered = np.concatenate(
            [each[:: 1 + len(each) // _PLACES] for each in (every[preferred], every[~preferred])]
        )
        cost = from_middle + np.abs(angles) / 120 + 9 * ~preferred
        offered = offered[np.argsort(cost[offered], kind="stable")]
        turns = np.radians(angles[offered])
        below = np.column_stack([-np.sin(turns), -np.cos(turns)]) * 6 / projection.rect[2:]
        under, over = (function.values(self._points(middles[offered] + s * below)) for s in (1, -1))
        sides = np.broadcast_to(np.where(under < over, 1.0, -1.0), len(offered))
        places = zip(
            self._grounds(middles[offered]).tolist(),
            angles[offered].tolist(),
            sides.tolist(),
            preferred[offered].tolist(),
            strict=True,
        )
        ink = theme.ink(role).towards(theme.text, 0.1 if role is Role.CONSTRAINT else 0.45)
        choices = [
            (
                (rank, not good, flip < 0),
                Words(text, (x, y), angle, ink, theme.halo, flip * side * 0.95 * size, function),
            )
            for (x, y), angle, side, good in places
            for rank, text in enumerate(texts)
            for flip in (1, -1)
        ]
        return [words for _, words in sorted(choices, key=lambda choice: choice[0])]


def _middles(segments: Array) -> Array:
    return (segments[:, :2] + segments[:, 2:]) / 2


def names_of(problem: Problem, index: int) -> list[str]:
    """What a constraint may be called, from the fullest name to the shortest."""
    constraint = problem.constraints[index]
    letter = constraint_letter(problem) + subscript(index + 1)
    typed = [statement(constraint)] if problem.formulas else []
    fuller = [each for each in (constraint.label, *typed) if 0 < len(each) <= LONGEST_NAME]
    return [*(f"{letter}: {each}" for each in fuller[:1]), letter]
