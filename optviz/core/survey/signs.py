"""Of the values of a model's unknowns that give one curve, those that a person would write."""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import permutations

import numpy as np

from optviz.core.arrays import Matrix, Vector, dot, largest, ratio
from optviz.core.tabular.fit import Fit

SAME, SAME_AFTER_MANY_PERIODS = 1e-9, 1e-4
"""Curves that differ by this share of the data's scatter are the same."""
MOST_ROWS = 1200
SHIFTS, PLACES = 2000, 40
"""A delay's period is looked for among so many shifts, by the curve at so many places."""


def plainest_fit(fit: Fit, x: Vector) -> Vector:
    """`plainest` for a model's curve, with any delay in the first period of the data."""
    places = fit.between_rows() or {n: fit.table.columns[n][:MOST_ROWS] for n in fit.predictors}
    curve, spread = fit.model(x, places), float(fit.observed.std()) or largest(fit.observed) or 1.0

    def has_the_same_curve(other: Vector, share: float = SAME) -> bool:
        return largest(fit.model(other, places) - curve) <= share * spread

    x = plainest(x, has_the_same_curve)
    for i in range(len(x)) if fit.turns(x) > 1 else ():
        is_a_phase = has_the_same_curve(_with(x, i, x[i] + math.tau))
        if not is_a_phase and (period := _period(fit, x, i)):
            later = _with(x, i, x[i] + period / 2)
            positive = (_with(later, j, -x[j]) for j in np.flatnonzero(x < 0).tolist() if j != i)
            x = next(filter(has_the_same_curve, positive), x)
            first = float(fit.table.columns[fit.predictors[0]].min())
            origins = 0.0, first, -first  # as in t − 1900 − t₀, t − t₀ and t + t₀
            early = (_with(x, i, origin + (x[i] - origin) % period) for origin in origins)
            alike = (each for each in early if has_the_same_curve(each, SAME_AFTER_MANY_PERIODS))
            x = min(alike, key=partial(_sway, fit, places, i), default=x)
    return x


def _sway(fit: Fit, places: Mapping[str, Vector], delay: int, x: Vector) -> int:
    """In powers of 4, how much the other unknowns move the curve.

    That is least if the delay is among the data, and not many periods away.
    """
    nudged = x * np.where(np.arange(len(x)) == delay, 1.0, 1 + 1e-12)
    change = largest(fit.model(nudged, places) - fit.model(x, places)) / 1e-12
    return round(math.log(max(change / (largest(fit.observed) or 1.0), 1.0), 4))


def _period(fit: Fit, x: Vector, i: int) -> float:
    """The least shift in an unknown that brings the curve back; 0 if none in the data's range."""
    name = fit.predictors[0]
    column = fit.table.columns[name]
    places = {name: np.random.default_rng(0).uniform(column.min(), column.max(), PLACES)}

    def change(shifts: Vector) -> Matrix:
        points = x[:, None] + np.outer(np.arange(len(x)) == i, shifts)
        return fit.model(points[..., None], places) - fit.model(x, places)

    shifts = np.linspace(0, np.ptp(column), SHIFTS)
    distances = np.linalg.norm(change(shifts), axis=1)
    is_back = distances < np.maximum.accumulate(distances) / 4
    if not is_back.any():
        return 0.0
    period, nudge = float(shifts[is_back.argmax()]), 1e-4 * float(shifts[1])
    for _ in range(6):  # Gauss–Newton steps
        behind, here, ahead = change(period + nudge * np.arange(-1.0, 2.0))
        slope = (ahead - behind) / (2 * nudge)
        period -= ratio(dot(slope, here), dot(slope, slope))
    return period if period > 0 else 0.0


def plainest(x: Vector, has_the_same_curve: Callable[[Vector], bool]) -> Vector:
    """With widths, amplitudes and frequencies positive, and phases between −π and π."""
    phases = [i for i in range(len(x)) if has_the_same_curve(_with(x, i, x[i] + math.tau))]
    for i in range(len(x)):
        if x[i] < 0 and i not in phases:
            x = next(filter(has_the_same_curve, _making_up_for(_with(x, i, -x[i]), phases)), x)
    for i in phases:
        if has_the_same_curve(turned := _with(x, i, math.remainder(x[i], math.tau))):
            x = turned
    return x


def _making_up_for(x: Vector, phases: list[int]) -> Iterator[Vector]:
    """A change of sign may need nothing more, another change of sign, or half a turn's shift."""
    yield x
    for j in np.flatnonzero(x < 0).tolist():
        yield _with(x, j, -x[j])
    for j in phases:
        for phase in (-x[j], x[j] + math.pi, math.pi - x[j]):
            yield _with(x, j, phase)
    for j, k in permutations(np.flatnonzero(x).tolist(), 2):
        for half_period in (x[k] / 2, math.pi / x[k], 0.5 / x[k]):
            yield _with(x, j, x[j] + abs(half_period))


def _with(x: Vector, i: int, value: float) -> Vector:
    changed = x.copy()
    changed[i] = value
    return changed
