"""A first guess at a model's unknowns, from a sample of the rows, and a start not far from it.

The unknowns that enter linearly are solved for (variable projection, Golub and Pereyra, 1973).
The others are drawn from the sizes that the data suggest, and the best draws are refined.
"""

import math
from collections.abc import Callable
from itertools import product

import numpy as np
from numpy.typing import NDArray

from optviz.core.arrays import Array, Mask, Matrix, Vector
from optviz.core.survey.draws import Draws
from optviz.core.survey.signs import plainest_fit
from optviz.core.tabular.fit import Fit

SAMPLE, LARGE_SAMPLE = 200, 1200
"""Rows for the draws; and for refining the best, since a narrow peak may have slipped through."""
FINALISTS = 3
DRAWS_PER_UNKNOWN = 150
MOST_DRAWS = 900
REFINED = 12
REFINEMENTS = 60
ROUNDS = 4
DECADES_BACK = 40


def sample_rows(fit: Fit, most: int = SAMPLE) -> NDArray[np.intp]:
    """At random, since every tenth row, say, could hide a period."""
    if fit.table.rows <= most:
        return np.arange(fit.table.rows)
    return np.sort(np.random.default_rng(0).choice(fit.table.rows, most, replace=False))


class Guesser:
    """All its methods take many points at once, one to a row."""

    def __init__(
        self, fit: Fit, size: int, allows: Callable[[Vector], bool] = lambda x: True
    ) -> None:
        """A guess that the constraints do not allow is taken only for want of another."""
        self._fit, self._size, self._allows = fit, size, allows
        self._look_at(sample_rows(fit))
        self._spread = float(self._observed.std() or np.abs(self._observed).max() or 1.0)
        self._random = np.random.default_rng(0)
        self._draws = Draws(self._observed, self._predictors, fit.table.rows, size, self._random)

    def _look_at(self, rows: NDArray[np.intp]) -> None:
        fit = self._fit
        self._observed = fit.observed[rows]
        self._predictors = {name: fit.table.columns[name][rows] for name in fit.predictors}

    def best(self) -> Vector | None:
        """Of equally good fits, one that is not aliased, with few negative numbers, and small."""
        linear = self._linear_unknowns()
        nonlinear = int((~linear).sum())
        draws = min(1 + DRAWS_PER_UNKNOWN * nonlinear**2, MOST_DRAWS)
        points = self._projected(
            np.vstack([self._draws.usual(draws), self._draws.unusual(~linear)]), linear
        )
        points, misfits = self._refined(self._best_of(points))
        for _ in range(ROUNDS if nonlinear > 3 else 0):
            # Keep most of a good fit, and try another place for one peak or period.
            kept = self._best_of(points, FINALISTS)
            parents = self._random.choice(kept, draws // 2)
            redrawn = self._random.random(parents.shape) < 2 / nonlinear
            mixed = self._projected(
                np.where(redrawn, self._draws.usual(len(parents)), parents), linear
            )
            mixed = mixed[(redrawn & ~linear).sum(axis=1) > 1]
            points, misfits = self._refined(np.vstack([kept, self._best_of(mixed)]))
        if nonlinear > 1:
            self._look_at(sample_rows(self._fit, LARGE_SAMPLE))
            for _ in range(min(nonlinear - 1, ROUNDS)):
                kept = self._best_of(points, FINALISTS)
                moved = self._projected(self._moved_to_misfits(kept, linear), linear)
                points, misfits = self._refined(np.vstack([kept, self._best_of(moved, FINALISTS)]))
        if not np.isfinite(misfits.min()):
            return None
        if len(back := self._back_from_infinity(points[misfits.argmin()], linear)):
            kept = self._best_of(points, FINALISTS)
            points, misfits = self._refined(np.vstack([kept, self._best_of(back, FINALISTS)]))
        if nonlinear and self._fit.advice():
            kept = self._best_of(points, FINALISTS)
            points, misfits = self._refined(np.vstack([kept, *self._along_a_logarithm(kept)]))
        if (allowed := np.array([self._allows(x) for x in points]) & np.isfinite(misfits)).any():
            points, misfits = points[allowed], misfits[allowed]
        tied = points[misfits <= self._as_good_as(misfits.min())]
        best = min(tied, key=self._oddness)
        if self._fit.outruns_the_rows(best):
            best = min([best, *self._aliases(best, linear)], key=self._oddness)
        return plain if self._allows(plain := plainest_fit(self._fit, best)) else best

    def _along_a_logarithm(self, points: Matrix) -> list[Matrix]:
        """With t far from zero, the valley of A exp(−r t) is straight only in r and log A.

        Each unknown has a turn at being the rate.
        """
        return [self._refined(points, logged)[0] for logged in ~np.eye(self._size, dtype=bool)]

    def _back_from_infinity(self, x: Vector, linear: Mask) -> Matrix:
        """An unknown that has run off, as the K of S²/K can, may be best on the other side."""
        further = np.where(np.eye(self._size, dtype=bool), 10 * x, x)
        changes = np.abs(self._residuals(further) - self._residuals(x[None])).max(axis=1)
        points = [np.zeros((0, self._size))]
        for i in np.flatnonzero(~linear & (changes <= 1e-6 * self._spread) & (np.abs(x) > 1)):
            points.append(np.tile(x, (DECADES_BACK, 1)))
            points[-1][:, i] *= -(0.1 ** np.arange(DECADES_BACK))
        return np.vstack(points)

    def _oddness(self, x: Vector) -> tuple[bool, int, float]:
        return self._fit.outruns_the_rows(x), int((x < 0).sum()), float(np.log1p(np.abs(x)).sum())

    def _aliases(self, x: Vector, linear: Mask) -> list[Vector]:
        """As good fits with one unknown, as a rate or a period, less whole turns from row to row.

        A phase or a delay must then be found afresh.
        """
        (column,), points = self._predictors.values(), [x[None]]
        gap = float(np.diff(np.unique(column)).min(initial=np.inf))
        for i, turn, power in product(np.flatnonzero(~linear), (1, math.tau), (1, -1)):
            others, rate = np.vstack([x, self._draws.usual(REFINED)]), x[i] ** power
            others[:, i] = (rate - turn / gap * np.round(rate * gap / turn)) ** power
            points.append(self._best_of(self._projected(others, linear), 1))
        found, misfits = self._refined(np.vstack(points))
        return list(filter(self._allows, found[misfits <= self._as_good_as(misfits[0])]))

    def _moved_to_misfits(self, points: Matrix, linear: Mask) -> Matrix:
        """Each point with one unknown moved to where its curve misses most, as a peak might be.

        That is also tried with another unknown, which may be the peak's width, made smaller.
        """
        moved, free = [points], np.flatnonzero(~linear).tolist()
        for x, residuals in zip(points, np.nan_to_num(self._residuals(points)), strict=True):
            for column in list(self._predictors.values())[:1]:
                order = column.argsort()
                smooth = np.convolve(residuals[order], np.ones(min(5, len(order))), "same")
                places = column[order][[smooth.argmin(), smooth.argmax()]]
                for place, i, j in product(places, free, free):
                    other = x.copy()
                    other[j] /= 3
                    other[i] = place
                    moved.append(other[None])
        return np.vstack(moved)

    def start_near(self, answer: Vector) -> Vector | None:
        """Round numbers whose curve is plainly off the data, but from which the way leads back."""
        self._look_at(sample_rows(self._fit, LARGE_SAMPLE))
        shifts = np.fmin(self._visible(answer), np.where(self.matters(answer), abs(answer), np.inf))
        shifts = np.where(np.isfinite(shifts) & (shifts > 0), shifts, 1.0)
        way = np.resize([-0.55, 0.7, -0.4, 0.5, 0.6], self._size) * np.where(answer < 0, -1, 1)
        steps = np.outer([1, -0.7, 0.4, -0.2, 0.05, 0.005], way * shifts)
        places = np.ceil(-np.log10(np.abs(steps) / 2)).astype(int)
        starts = np.vectorize(lambda x, n: round(float(x), int(n)))(answer + steps, places) + 0.0
        ends, misfits = self._refined(starts)
        returned = misfits <= self._as_good_as(self._misfits(answer[None])[0])
        returned &= (np.abs(ends - answer) <= shifts).all(axis=1)
        return np.array(starts[returned.argmax()]) if returned.any() else None

    def matters(self, x: Vector) -> Mask:
        """Which unknowns are so far from zero that the curve shows it."""
        visible = self._visible(x)
        return np.abs(x) > np.where(np.isfinite(visible), visible / 50, 0.0)

    def _visible(self, x: Vector) -> Vector:
        """The change in each unknown that moves the curve by as much as the data vary."""
        slopes = self._jacobians(x[None], np.abs(x[None]) + 1e-6 * (np.abs(x) < 1e-12))[1][0]
        return np.asarray(self._spread / np.sqrt((slopes**2).mean(axis=1)))

    def _best_of(self, points: Matrix, count: int = REFINED) -> Matrix:
        """Those that the constraints allow come first."""
        ranked = points[np.argsort(self._misfits(points))[: 10 * count]]
        return ranked[np.argsort([not self._allows(x) for x in ranked], kind="stable")[:count]]

    def _as_good_as(self, misfit: float) -> float:
        return misfit * (1 + 1e-5) + len(self._observed) * (1e-7 * self._spread) ** 2

    def _curves(self, points: Array) -> Array:
        curves = self._fit.model(np.moveaxis(points, -1, 0)[..., None], self._predictors)
        return np.broadcast_to(curves, (*curves.shape[:-1], len(self._observed)))

    def _residuals(self, points: Array) -> Array:
        return self._curves(points) - self._observed

    def _misfits(self, points: Matrix) -> Vector:
        misfits = (self._residuals(points) ** 2).sum(axis=-1)
        return np.where(np.isnan(misfits), np.inf, misfits)

    def _linear_unknowns(self) -> Mask:
        """As many unknowns as can be found in which, taken together, the model is linear."""
        linear, points = np.zeros(self._size, dtype=bool), self._draws.usual(30)
        for i in range(self._size):
            tried = linear | (np.arange(self._size) == i)
            step = np.where(tried, points * self._random.uniform(0.2, 0.5, self._size), 0.0)
            a, b, c = self._curves(np.array([points - step, points, points + step]))
            bends, sizes = np.abs(a - 2 * b + c).max(axis=1), np.abs([a, b, c]).max(axis=(0, 2))
            defined = np.isfinite(bends)
            linear[i] = defined.any() and (bends <= 1e-11 * sizes)[defined].all()
        return linear

    def _projected(self, points: Matrix, linear: Mask) -> Matrix:
        """The points with their linear unknowns at their best."""
        if not linear.any():
            return points
        points = np.where(linear, 0.0, points)
        rest, units = self._curves(points), np.eye(self._size)[linear] * self._spread
        basis = self._curves(points[:, None] + units) - rest[:, None]
        damping = np.full(len(points), 1e-12)
        solved = _damped_steps(basis, rest - self._observed, damping) * self._spread
        points[:, linear] = np.where(basis.any(axis=2), solved, 1.0)
        return points

    def _jacobians(self, points: Matrix, sizes: Matrix) -> tuple[Matrix, Array]:
        """The residuals, and their central differences by each unknown."""
        h = 1e-6 * np.where(sizes > 0, sizes, 1.0)
        ways = np.vstack([np.zeros(self._size), np.eye(self._size), -np.eye(self._size)])
        r = self._residuals(points[:, None] + h[:, None] * ways)
        ahead, behind = np.split(r[:, 1:], 2, axis=1)
        return r[:, 0], (ahead - behind) / (2 * h[..., None])

    def _refined(self, points: Matrix, logged: Mask | None = None) -> tuple[Matrix, Vector]:
        """Marquardt's (1963) iteration from each point, in the logarithms of any `logged`."""
        misfits, damping = self._misfits(points), np.full(len(points), 1e-2)
        points, sizes, going = points.copy(), 1e-3 * np.abs(points), np.isfinite(misfits)
        for _ in range(REFINEMENTS):
            if not len(live := np.flatnonzero(going)):
                break
            r, slopes = self._jacobians(points[live], np.abs(points[live]) + sizes[live])
            x, steps = points[live], _damped_steps(slopes, r, damping[live])
            trials = x + steps
            if logged is not None:
                trials = np.where(logged, x * np.exp(steps / x), trials)
            new, old = self._misfits(trials), misfits[live]
            lower = new < old
            points[live[lower]], misfits[live[lower]] = trials[lower], new[lower]
            damping[live] = np.maximum(damping[live] * np.where(lower, 0.15, 8), 1e-13)
            going[live] = ~(np.abs(old - new) <= 1e-8 * old) & (damping[live] < 1e6)
        return points, misfits


def _damped_steps(slopes: Array, residuals: Matrix, damping: Vector) -> Matrix:
    """For each point, the d with (JᵀJ + λ diag JᵀJ)d = −Jᵀr. `slopes` holds each Jᵀ."""
    normal, right = slopes @ slopes.swapaxes(1, 2), slopes @ residuals[..., None]
    lengths = np.sqrt(np.diagonal(normal, axis1=1, axis2=2))[..., None]
    lengths = np.where(lengths > 1e-150, lengths, np.inf)
    normal = np.nan_to_num(normal / lengths / lengths.swapaxes(1, 2))
    normal += damping[:, None, None] * np.eye(slopes.shape[1])
    return np.asarray(-np.linalg.solve(normal, np.nan_to_num(right / lengths)) / lengths)[..., 0]
