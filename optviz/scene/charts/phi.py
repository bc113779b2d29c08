"""φ(α) of one line search, for any α: its values and slopes, and where its conditions hold."""

from functools import cached_property

import numpy as np

from optviz.core.arrays import Mask, Matrix, Vector, dot, largest
from optviz.core.function import Function
from optviz.core.step import Search
from optviz.core.text import num
from optviz.scene.charts.figure import SLIGHT, Range

SAMPLES = 240
SAMPLES_OF_A_ROUTE = 120
"""Fewer, since they are found one at a time, and may each need a projection."""
NOISE = 100 * float(np.finfo(float).eps)
"""A change of less than this share of a value, or of a point, is mostly rounding error."""
USUAL_RHO, USUAL_SIGMA = 1e-4, 0.9
"""For a search that has no such constant of its own (Nocedal and Wright, 2006, section 3.1)."""


def denoised(value: float, first: float) -> float:
    """Zero, if the value is only what rounding leaves of a number as large as the `first`."""
    return 0.0 if abs(value) <= NOISE * abs(first) < np.inf else value


class SampledPhi:
    def __init__(
        self,
        search: Search,
        function: Function,
        sketch: Function | None = None,
        span: Range | None = None,
        note: str = "",
    ) -> None:
        """With a cheap `sketch` of the function, that itself is evaluated at only a few steps.

        It is sampled over `span`, or else around the search's trials. The `note` says what φ is.
        """
        self.search, self.note = search, note
        self._function, self._sketch, self._span = function, sketch, span

    def over(self, span: Range) -> SampledPhi:
        return SampledPhi(self.search, self._function, self._sketch, span, self.note)

    # At one step, without the sketch

    def point(self, alpha: float) -> Vector:
        search = self.search
        if search.route:
            return search.route.point(alpha)
        return search.origin + alpha * search.direction

    @np.errstate(all="ignore")
    def value(self, alpha: float) -> float:
        if route := self.search.route:
            return route.value(alpha) if alpha >= 0 else np.nan
        return self._function.value(self.point(alpha))

    def slope(self, alpha: float) -> float:
        if not np.isfinite(self.value(alpha)):
            return np.nan
        if not self.search.route:
            return dot(self._function.gradient(self.point(alpha)), self.search.direction)
        step = 1e-6 * float(np.ptp(self.alphas))
        before, after = max(alpha - step, 0.0), alpha + step
        return (self.value(after) - self.value(before)) / (after - before)

    @cached_property
    def first_slope(self) -> float:
        """φ′(0), even if the search did without it."""
        return self.slope(0.0) if self.search.slope is None else self.search.slope

    def promised(self, alphas: Vector) -> Vector:
        """The changes in φ of which a step must gain a share."""
        route = self.search.route
        if route and route.promise:
            return np.array([route.promise(a) if a >= 0 else np.nan for a in alphas.tolist()])
        return alphas * self.first_slope

    # At many

    def phi(self, alphas: Vector) -> Vector:
        if self.search.route:
            return self._along_route(alphas)
        if self._sketch is None:
            return self._along(self._function, alphas)
        return self._along(self._sketch, alphas) + np.interp(alphas, *self._missed)

    def _along_route(self, alphas: Vector) -> Vector:
        """A function that is costly enough to have a sketch is evaluated at fewer steps."""
        nodes = alphas
        if self._sketch:
            tried = [trial.alpha for trial in self.search.trials[-4:]]
            nodes = np.union1d(np.linspace(alphas[0], alphas[-1], 16), [0, *tried])
        values = np.array([self.value(alpha) for alpha in nodes.tolist()])
        return np.interp(alphas, nodes, values) if self._sketch else values

    def _along(self, function: Function, alphas: Vector) -> Vector:
        pairs = zip(self.search.origin.tolist(), self.search.direction.tolist(), strict=True)
        return function.values([x + d * alphas for x, d in pairs])

    @cached_property
    def _missed(self) -> tuple[Vector, Vector]:
        """Some steps, and how far the sketch is out at each."""
        assert self._sketch
        evenly = np.linspace(self.alphas[0], self.alphas[-1], 9)
        nodes = np.union1d(evenly, [0, *(trial.alpha for trial in self.search.trials[-4:])])
        return nodes, self._along(self._function, nodes) - self._along(self._sketch, nodes)

    @cached_property
    def alphas(self) -> Vector:
        span = self._span or self._around_the_trials()
        if not self.search.route:
            return np.linspace(*span, SAMPLES)
        alphas = np.linspace(*span, SAMPLES_OF_A_ROUTE)
        if 1 < (first := int(np.searchsorted(alphas, 0))) < len(alphas):
            alphas[first - 1] = 0.0  # where the route begins
        return alphas

    def _around_the_trials(self) -> Range:
        search = self.search
        if search.accepted:
            shown = [
                2.3 * search.accepted,
                *(t.alpha for t in search.trials if abs(t.alpha) <= 6 * abs(search.accepted)),
            ]
        else:
            latest = [trial.alpha for trial in search.trials[-2:]] or [1.0]
            shown = [*(search.bracket or latest), latest[-1]]
        low, high = min(0.0, *shown), max(0.0, *shown)
        return low - 0.04 * (high - low), high + 0.1 * (high - low)

    @cached_property
    def values(self) -> Vector:
        return self.phi(self.alphas)

    @cached_property
    def points(self) -> Matrix:
        """Some of those ahead, one to a row."""
        return np.array([self.point(a) for a in np.linspace(0, self.alphas[-1], 40).tolist()])

    def worded(self, value: float) -> str:
        """A value of φ, as its change from φ(0) if that is too slight to show in its digits."""
        start = self.search.value
        if 0 < abs(value - start) < SLIGHT * abs(start):
            return f"Δφ = {num(value - start)}"
        return f"φ = {num(denoised(value, start), 5)}"

    def reading(self, sample: int) -> str:
        return f"α = {num(self.alphas[sample])}: {self.worded(self.values[sample])}"

    def is_noise(self) -> bool:
        search, known = self.search, self.values[np.isfinite(self.values)]
        if not len(known):
            return False
        reach = np.ptp(self.alphas) * largest(search.direction)
        stays_put = reach <= NOISE * largest(search.origin)
        level = np.ptp(known) <= NOISE * abs(search.value)
        return bool(stays_put or (level and (np.ptp(known) > 0 or search.route)))

    @cached_property
    def promises(self) -> Vector:
        return self.promised(self.alphas)

    def decreases_enough(self) -> Mask | None:
        """Where the search's condition on the decrease holds, if it has one."""
        search = self.search
        if search.decrease is None:
            return None
        with np.errstate(all="ignore"):
            share = (self.values - search.value) / self.promises
        return (self.promises < 0) & (search.decrease[0] <= share) & (share <= search.decrease[1])

    @property
    def rho(self) -> float:
        return self.search.decrease[0] if self.search.decrease else USUAL_RHO

    def strong_wolfe(self) -> Mask | None:
        if (flat := self.flat_enough()) is None:
            return None
        return np.asarray(flat & (self.values - self.search.value <= self.rho * self.promises))

    def flat_enough(self) -> Mask | None:
        """Where the search's condition on the slope holds, if it has one."""
        search = self.search
        if search.flatness is None or search.slope is None:
            return None
        step = 1e-2 * (self.alphas[1] - self.alphas[0])
        with np.errstate(all="ignore"):
            slopes = (self.phi(self.alphas + step) - self.phi(self.alphas - step)) / (2 * step)
        return np.asarray(
            (self.alphas * search.slope < 0)
            & (np.abs(slopes) <= search.flatness * abs(search.slope))
        )
