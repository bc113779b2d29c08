"""φ(α) = f(x + αd): all that a line search sees of a problem."""

import math
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from optviz.core.arrays import EPSILON, Array, Vector, dot, largest, norm, rounding
from optviz.core.marks import Line, Mark, Point, Role
from optviz.core.objective import Iterate, Objective, Sample
from optviz.core.step import Depth, Search, Step, Trial
from optviz.core.text import apart, num


class Curve(Protocol):
    def __call__(self, alpha: Array, /) -> Array: ...

    @property
    def name(self) -> str: ...

    def minimiser(self) -> float: ...


FARTHEST = 1e18
"""A search gives up expanding at this multiple of the start's size: f is unbounded that way."""


class End(NamedTuple):
    """One end of a bracket: a step with the value and the slope there."""

    alpha: float
    value: float
    slope: float


class FirstTrial(NamedTuple):
    alpha: float
    origin: str
    """Where it comes from, in a few words, such as "the unit step"."""


class Report(NamedTuple):
    """What a search made of one trial, and the conditions that it held the trial to."""

    alpha: float
    value: float
    outcome: str
    bracket: tuple[float, float] | None
    curve: Curve | None
    decrease: tuple[float, float] | None
    flatness: float | None


class Relaxed(NamedTuple):
    """The step that a search found, the factor on it, and the value at their product."""

    alpha: float
    factor: float
    value: float


class Phi:
    """The objective along one line. It remembers its trials, so none is paid for twice.

    If the origin comes with a gradient, slopes are exact; otherwise they are differences of
    values, so that a method without derivatives stays without them.
    """

    def __init__(self, f: Objective, origin: Sample, direction: Vector, line: str) -> None:
        self.origin = origin
        self.direction = direction
        self.length = norm(direction)
        self.turned = False
        """Whether the direction was uphill and has been reversed. What is shown is `signed`."""
        self.value0 = origin.f
        self.slope0 = math.nan
        self.noise = rounding(origin.f)
        self.trials: list[Trial] = []
        self.slopes: dict[float, float] = {}
        self.reports: list[Report] = []
        self.first_trials: tuple[FirstTrial, ...] = ()
        self.relaxed: Relaxed | None = None
        self.is_exact = False
        self.is_pretested = False
        """Whether the method tested the first trial itself, hoping to do without a search."""
        self.accepted: float | None = None
        self.decrease: tuple[float, float] | None = None
        self.flatness: float | None = None
        self.objective = f
        self.line = line
        self._last_point: tuple[float, Vector] | None = None
        self._values = {0.0: origin.f}
        self._gradients: dict[float, Vector] = {}
        self.has_gradient = isinstance(origin, Iterate)
        if isinstance(origin, Iterate):
            self._gradients[0.0] = origin.g
            self._face_downhill(dot(origin.g, direction))

    def _face_downhill(self, slope: float) -> None:
        if slope > 0:
            self.direction, self.turned = -self.direction, True
        self.slope0 = -abs(slope)

    def measure_slope(self) -> None:
        """Find the slope at the origin by differences, and face downhill."""
        slope = self._difference(0.0)
        self._face_downhill(slope)

    def signed(self, alpha: float) -> float:
        """A step or a slope, in terms of the direction as the method gave it."""
        return 0.0 - alpha if self.turned else alpha

    def sloping_line(self, share: float, alpha: float) -> float:
        """The value at `alpha` of the line from φ(0) that has this share of the first slope."""
        return self.value0 + share * alpha * self.slope0

    def begin_at(self, first: FirstTrial) -> float:
        self.first_trials += (first,)
        return first.alpha

    def source_of(self, alpha: float) -> str:
        """Where a first trial came from; nothing for any other."""
        return next((first.origin for first in self.first_trials if first.alpha == alpha), "")

    def number_of(self, alpha: float) -> int:
        return next((i for i, trial in enumerate(self.trials, 1) if trial.alpha == alpha), 0)

    def x(self, alpha: float) -> Vector:
        """The value, the gradient and the step all ask for one point in turn."""
        last = self._last_point  # read once, since a caption may ask from its thread
        if last is None or last[0] != alpha:
            last = self._last_point = alpha, self.origin.x + alpha * self.direction
        return last[1]

    def __call__(self, alpha: float) -> float:
        value = self._values.get(alpha)
        if value is None:
            self._values[alpha] = value = self.objective(self.x(alpha))
            self.trials.append(Trial(alpha, value))
        return value

    def end(self, alpha: float) -> End:
        """The value and slope at `alpha`. Without a finite slope, the point counts as undefined."""
        value = self(alpha)
        slope = math.nan
        if value < math.inf:
            known = self.has_gradient
            slope = dot(self.gradient(alpha), self.direction) if known else self._difference(alpha)
            self.slopes[alpha] = slope
        return End(alpha, value, slope) if math.isfinite(slope) else End(alpha, math.inf, math.nan)

    @property
    def start(self) -> End:
        return End(0.0, self.value0, self.slope0)

    def gradient(self, alpha: float) -> Vector:
        if alpha not in self._gradients:
            self._gradients[alpha] = self.objective.gradient(self.x(alpha))
        return self._gradients[alpha]

    def _difference(self, alpha: float) -> float:
        step = 1e9 * self.resolution + 1e-9 / self.length
        ahead, behind = self.objective(self.x(alpha + step)), self.objective(self.x(alpha - step))
        if math.inf in (ahead, behind):
            return (ahead - self(alpha) if behind == math.inf else self(alpha) - behind) / step
        return (ahead - behind) / (2 * step)

    @cached_property
    def unit(self) -> float:
        """The step that moves some coordinate by its own size, or by 1."""
        return 1 / (largest(self.direction / np.maximum(np.abs(self.origin.x), 1.0)) or 1e-300)

    def is_minute(self, alpha: float) -> bool:
        """Whether a step is under a ten-billionth of the unit one."""
        surely_more = 1e-9 * len(self.direction) * (1 + norm(self.origin.x))
        return not (alpha * self.length > surely_more or alpha > 1e-10 * self.unit)

    @cached_property
    def resolution(self) -> float:
        """Steps that differ by less than this give the same point."""
        relative_move = np.abs(self.direction) / np.maximum(np.abs(self.origin.x), 1e-30)
        return EPSILON / (largest(relative_move) or 1e-300)

    def is_far(self, alpha: float) -> bool:
        return abs(alpha) > FARTHEST * self.unit

    def is_exhausted(self, a: float, b: float) -> bool:
        """Whether a bracket holds nothing but rounding error, in its points or in its values."""
        width = abs(b - a)
        drowned = len(self.trials) >= 4 and -self.slope0 * width < self.noise
        return drowned or width <= self.resolution + 1e-14 * abs(a)

    def best(self) -> float:
        """The step with the lowest value so far, which may be 0."""
        return min(self._values, key=self._values.__getitem__)

    def conclude(self, alpha: float) -> None:
        """Steps keep this object for their pictures, so let go of what those do not need."""
        self.accepted, self._last_point = alpha, None
        del self._values, self._gradients

    def tried(
        self,
        alpha: float,
        outcome: str,
        bracket: tuple[float, float] | None = None,
        curve: Curve | None = None,
    ) -> Step:
        """The step that reports a trial. `outcome` ends its caption."""
        report = Report(alpha, self(alpha), outcome, bracket, curve, self.decrease, self.flatness)
        if not self.relaxed:
            self.reports.append(report)
        story = _TrialStory(self, report, len(self.trials))
        return Step(
            "trial",
            Depth.TRIAL,
            self.origin.x,
            self.value0,
            self.line,
            story.caption,
            story.marks,
            search=story.search,
        )

    def state(
        self,
        number: int | None = None,
        bracket: tuple[float, float] | None = None,
        curve: Curve | None = None,
    ) -> Search:
        """The search after `number` trials, or when it was over."""
        sign = self.signed(1.0)
        if bracket and self.turned:
            bracket = -bracket[1], -bracket[0]
        return Search(
            self.origin.x,
            sign * self.direction,
            self.value0,
            sign * self.slope0 if math.isfinite(self.slope0) else None,
            [Trial(sign * alpha, value) for alpha, value in self.trials[:number]],
            bracket,
            (lambda alpha: curve(sign * alpha)) if curve else None,
            self.decrease,
            self.flatness,
            sign * self.accepted if self.accepted and number is None else None,
        )


class _TrialStory(NamedTuple):
    """Long runs keep these by the hundred thousand, and closures are several times the size."""

    phi: Phi
    report: Report
    so_far: int
    """How many trials had been made."""

    def caption(self) -> str:
        phi, report = self.phi, self.report
        number, alpha = phi.number_of(report.alpha), f"α = {num(phi.signed(report.alpha))}"
        trial = f"Trial {number}"
        if number == 1 and phi.turned:
            trial += ", backwards as d points uphill"
        if origin := phi.source_of(report.alpha):
            alpha += f" ({origin})"
        if report.value == math.inf:
            return f"{trial}: ƒ is undefined or infinite at {alpha}, so come back."
        value, start = apart(report.value, phi.value0)
        return f"{trial}: {alpha} gives φ = {value}, against φ(0) = {start}; {report.outcome}."

    def marks(self) -> list[Mark]:
        phi, latest = self.phi, self.report.alpha
        earlier = [trial.alpha for trial in phi.trials[: self.so_far] if trial.alpha != latest]
        return [
            Line(phi.origin.x, phi.x(phi.accepted or latest), Role.GUIDE, endless=True),
            *(Point(phi.x(alpha), Role.REJECTED) for alpha in earlier),
            Point(
                phi.x(latest),
                Role.TRIAL,
                str(phi.number_of(latest)),
                phi.x(earlier[-1] if earlier else 0.0),
            ),
        ]

    def search(self) -> Search:
        return self.phi.state(self.so_far, self.report.bracket, self.report.curve)
