"""The verdict's own search for a lower feasible point. None of its evaluations are counted."""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from optviz.core.arrays import Mask, Matrix, Vector, every, finite, largest, norm, rounding, unit
from optviz.core.objective import Sample
from optviz.core.problem import Problem
from optviz.core.verdict.cones import nonnegative_fit
from optviz.core.verdict.local import ON_BOUNDARY, Local, boundaries, touching
from optviz.core.verdict.restoration import restored

NEIGHBOURHOOD = 1e-2
"""No first trial goes farther than this, so the search does not hop into another basin."""
MOST_AXES = 12
STEEP = 1e-8
UNEVEN = 0.1
"""Over equal short steps, a smooth function's gradient changes equally, to within this share."""


def feasible_sample(problem: Problem, x: Vector, hold: Mask | None = None) -> Sample:
    """The nearest feasible point and its value, which is +∞ if there is no such point."""
    feasible = restored(problem, x, hold)
    return Sample(x, math.inf) if feasible is None else Sample(feasible, problem.value(feasible))


class Descent:
    """Ways down from one feasible point."""

    def __init__(self, local: Local, here: Sample, negligible: float, ridge: float) -> None:
        """No probe goes as far as `ridge`, the scaled distance to the nearest crest of f."""
        self._reach = min(1.0, ridge / 4 / NEIGHBOURHOOD)
        self._problem = local.problem
        self._local = local
        self._here = here
        self._negligible = negligible
        self.noise = rounding(here.f)
        if touching(self._problem, here.x).any():
            self.noise += self._gain_by_straying()

    def _gain_by_straying(self) -> float:
        """What f may gain from a boundary that is barely met. Where a root vanishes its slope is
        no guide to that, so a steep one is checked against the change itself."""
        local, here = self._local, self._here
        by_slope = 10 * ON_BOUNDARY * norm(local.gradient)
        if not math.isfinite(by_slope):
            return 0.0
        if by_slope <= STEEP * max(1.0, abs(here.f)):
            return by_slope
        shift = 10 * ON_BOUNDARY * local.scale * unit(local.gradient)
        changes = (abs(self._problem.value(here.x + way * shift) - here.f) for way in (1, -1))
        return min(by_slope, max(filter(math.isfinite, changes), default=math.inf))

    @cached_property
    def _random(self) -> np.random.Generator:
        return np.random.default_rng(0)

    def by_derivatives(self) -> Sample:
        """The best of settling onto the active constraints, Newton's step and steepest descent."""
        local, best = self._local, self._here
        if not local.differentiable:
            return best
        if local.holding.any():
            best = _lowest(best, self._at(np.zeros(len(best.x)), local.holding))
        for direction in (local.newton_step(), -local.residual):
            best = _lowest(best, self._backtrack(direction, local.holding))
            if self._gains(best) or (self._problem.smooth and not self._problem.constraints):
                break
        return best

    def past_inflection(self) -> Sample:
        """Just short of an inflection the curvature is still positive, so look a little beyond."""
        best = self._here
        beyond = min(max(1e-3, 4 * math.cbrt(8 * rounding(best.f))), 0.05)  # so that a cubic shows
        for axis in self._local.principal[1].T[:2]:
            for radius in (beyond, -beyond):
                best = _lowest(best, self._extend(self._reach * radius * axis, self._local.holding))
        return best

    def by_probing(self, firm: Mask, thorough: bool) -> Sample:
        """Look where derivatives say nothing: along flat axes, across kinks, and all around."""
        best = self._here
        for found in self._probes(firm):
            best = _lowest(best, found)
            if self._gains(best) and not thorough:
                break
        return best

    def _probes(self, firm: Mask) -> Iterator[Sample]:
        local, size = self._local, len(self._here.x)
        if local.differentiable:
            yield self._backtrack(-local.residual, local.holding)
            for axis in local.principal[1].T[~firm][:MOST_AXES]:
                for radius in (NEIGHBOURHOOD, -NEIGHBOURHOOD, 1e-3, -1e-3, 1e-5, -1e-5):
                    yield self._extend(self._reach * radius * axis, local.holding)
                    if firm.any() and size <= 50 and abs(radius) >= 1e-3:
                        yield self._along_valley(self._reach * radius * axis, firm)
        kinked = not self._problem.smooth or (size <= 50 and self._has_hidden_kink())
        if kinked or (size <= 50 and self._near_boundary):
            for radius in (1e-3, 1e-5, 1e-7, 1e-9) if kinked else (1e-3, 1e-7):
                yield self._backtrack(self._down_the_ridge(self._reach * radius), None)
        axes = np.eye(size)[self._random.permutation(size)[: 4 * MOST_AXES]]
        for radius in (self._reach * 1e-3, self._reach * 1e-6):
            for direction in (*axes, *self._directions(MOST_AXES)):
                yield self._extend(radius * direction, None)
                yield self._extend(-radius * direction, None)
        # A constraint may cut a crease short of the longer step.
        hemmed_in = self._problem.constraints and not self._problem.smooth
        for radius in (1e-3, -1e-3, 3e-5, -3e-5) if hemmed_in else (1e-3, -1e-3):
            for axis in axes[:4] if kinked and size <= 50 else ():
                yield self._back_to_crease(self._reach * radius * axis)

    @cached_property
    def _near_boundary(self) -> bool:
        problem = self._problem
        if not problem.constraints:
            return False
        if not all(each.function.smooth for each in problem.constraints):
            return True
        distances = boundaries(problem, self._here.x, self._local.scale)[2]
        return not every(distances > NEIGHBOURHOOD)

    def _has_hidden_kink(self) -> bool:
        """Whether a gradient changes unevenly near here: a root of a square has a kink too."""
        problem, x = self._problem, self._here.x
        functions = [problem.objective, *(each.function for each in problem.constraints)]
        steps = self._reach * self._local.scale * self._directions(2)
        for function in (each for each in functions if not each.quadratic):
            for step in (*1e-3 * steps, *1e-7 * steps):
                slopes = np.array([function.gradient(x + k * step) for k in (-2, -1, 0, 1, 2)])
                changes = np.diff(slopes * self._local.scale, axis=0)
                if not largest(changes - changes[0]) <= UNEVEN * largest(changes):
                    return True
        return False

    def _back_to_crease(self, step: Vector) -> Sample:
        """Step aside, then bisect back down to the crease: a very sharp one allows no other way."""
        local = self._local

        def slope(at: Vector) -> Vector:
            return self._problem.gradient(self._here.x + local.scale * at) * local.scale

        down, near, far = -unit(slope(step)), 0.0, 4 * norm(step)
        if not (finite(down) and slope(step + far * down) @ down > 0):
            return self._here
        origin, way = self._here.x + local.scale * step, local.scale * down
        for _ in range(45):
            middle = (near + far) / 2
            is_falling = self._problem.gradient(origin + middle * way).dot(way) < 0
            near, far = (middle, far) if is_falling else (near, middle)
        found = self._at(step + near * down, None)
        return found if self._lower(found) else self._here

    def _along_valley(self, step: Vector, firm: Mask) -> Sample:
        """Step along a flat axis, then drop to the floor of the valley, which may curve away."""
        found = self._at(step, self._local.holding)
        for _ in range(3):
            if not math.isfinite(found.f):
                break
            there = Local(self._problem, found.x, self._local.scale)
            if not there.differentiable or len(there.principal[0]) != len(firm):
                break
            drop = there.newton_step(within=firm)
            if norm(drop) > norm(step):
                break
            found = feasible_sample(self._problem, found.x + there.scale * drop, there.holding)
        return found if self._lower(found) else self._here

    def _down_the_ridge(self, radius: float) -> Vector:
        """Gradient sampling (Burke, Lewis and Overton): a way down for every nearby gradient."""
        problem, scale = self._problem, self._local.scale
        steps = radius * self._directions(min(8 * len(scale) + 16, 200))
        slopes = np.array([problem.gradient(x) for x in self._here.x + scale * steps]) * scale
        slopes, walls = slopes[np.isfinite(slopes).all(axis=1)], self._walls(steps, 2 * radius)
        steepest = max(map(norm, slopes), default=0.0)
        if not steepest:
            return np.zeros(len(scale))
        # The shortest vector among the slopes' convex combinations, less any push from the walls.
        columns = np.concatenate([slopes / steepest, walls]).T
        adds_to_one = np.concatenate([np.ones(len(slopes)), np.zeros(len(walls))])
        target = np.append(np.zeros(len(scale)), 1.0)
        shortest = columns @ nonnegative_fit(np.vstack([columns, adds_to_one]), target)
        return -NEIGHBOURHOOD * unit(shortest) if norm(shortest) > 1e-13 else 0 * shortest

    def _walls(self, steps: Matrix, within: float) -> Matrix:
        """The outward normals of the boundaries that are `within` reach of any of these steps."""
        problem, x, scale = self._problem, self._here.x, self._local.scale
        if not self._near_boundary:
            return steps[:0]
        if all(each.function.linear for each in problem.constraints):  # the same normals all round
            normals, _, distances = boundaries(problem, x, scale)
            around = [(normals, distances + (steps @ normals.T).min(axis=0))]
        else:
            around = [boundaries(problem, each, scale)[::2] for each in x + scale * steps]
        equalities, walls = problem.equalities, []
        for normals, distances in around:
            walls += [normals[equalities], -normals[equalities | (distances <= within)]]
        return np.concatenate(walls)

    def _directions(self, count: int) -> Matrix:
        rows = self._random.standard_normal((count, len(self._here.x)))
        return np.asarray(rows / np.linalg.norm(rows, axis=1, keepdims=True))

    def _backtrack(self, direction: Vector, hold: Mask | None) -> Sample:
        step = unit(direction) * min(norm(direction), self._reach * NEIGHBOURHOOD)
        for _ in range(20):
            # Stop once even the slope promises no gain that could be told from rounding.
            promised = norm(self._local.gradient) * norm(step)
            if not largest(step) > 1e-16 or promised <= self.noise:
                break
            if (found := self._extend(step, hold)) is not self._here:
                return found
            step = step / 5
        return self._here

    def _extend(self, step: Vector, hold: Mask | None) -> Sample:
        """Take the step if it is downhill, and keep doubling it while that pays."""
        best = self._at(step, hold)
        if not self._lower(best):
            return self._here
        for _ in range(50):
            step = 2 * step
            if not (further := self._at(step, hold)).f < best.f:
                break
            best = further
        return best

    def _at(self, step: Vector, hold: Mask | None) -> Sample:
        x = self._here.x + self._local.scale * step
        found = feasible_sample(self._problem, x, hold)
        if found.x is x:
            return found
        # A restoration that wanders off has found another place, not a way down from this one.
        wandered = norm((found.x - x) / self._local.scale) > 10 * norm(step) + 1e-4
        return Sample(x, math.inf) if wandered else found

    def _lower(self, found: Sample) -> bool:
        return found.f < self._here.f - self.noise

    def _gains(self, found: Sample) -> bool:
        return self._here.f - found.f > self._negligible


def _lowest(a: Sample, b: Sample) -> Sample:
    return b if b.f < a.f else a
