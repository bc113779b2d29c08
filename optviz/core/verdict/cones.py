"""Two small problems about cones, by the algorithms of Lawson and Hanson (1974)."""

import numpy as np

from optviz.core.arrays import Matrix, Vector, dot, every, largest, norm, some, unit
from optviz.core.linear.quadratic_programme import Relations, solve_programme

FEW = 2
"""So few columns are quickest taken in one at a time."""
OPPOSED = 1e3
"""Rows whose multipliers are greater than this are nearly opposed."""


def nonnegative_fit(columns: Matrix, target: Vector) -> Vector:
    """The weights u ≥ 0 that bring `columns @ u` nearest to `target`."""
    count = columns.shape[1]
    weights = _first_fit(columns, target) if count > FEW else np.zeros(count)
    free = weights > 0
    tolerance = 1e-14 * norm(target) * largest(columns)
    for _ in range(3 * count):
        gains = np.where(free, -np.inf, columns.T @ (target - columns @ weights))
        entering = int(gains.argmax())
        if not gains[entering] > tolerance:
            break
        free[entering] = True
        while some(free):
            trial = np.zeros(count)
            trial[free] = _fit(columns[:, free], target)
            blocked = (free & (trial <= 0)).nonzero()[0]
            if not len(blocked):
                weights = trial
                break
            # Go towards the unconstrained fit until the first weight reaches zero.
            shares = weights[blocked] / np.maximum(weights[blocked] - trial[blocked], 1e-300)
            weights = weights + shares.min() * (trial - weights)
            weights[blocked[shares.argmin()]] = 0.0
            free &= weights > 0
        if not free[entering] or every(free):
            break
    return weights


def _fit(columns: Matrix, target: Vector) -> Vector:
    """By least squares. For one column that is a projection, which is several times as quick."""
    if columns.shape[1] == 1 and (length := norm(columns[:, 0])):
        return np.asarray((target @ (columns / length)) / length)
    return np.asarray(np.linalg.lstsq(columns, target, rcond=None)[0], dtype=float)


def _first_fit(columns: Matrix, target: Vector) -> Vector:
    """A head start. DAQP soon finds which columns are needed, though with half the digits."""
    size, count = columns.shape
    weights, none = np.zeros(count), np.zeros(count, dtype=bool)
    dual = solve_programme(np.eye(size), unit(target), columns.T, weights, none, 1e-9)
    if dual is None or not some(used := dual.multipliers > 0):
        return weights
    weights[used] = _fit(columns[:, used], target)
    return weights if every(weights[used] > 0) else np.zeros(count)


def shortest_step(rows: Matrix, bounds: Vector) -> Vector | None:
    """The shortest d with `rows @ d >= bounds`, or None if there is none."""
    size = float(bounds.max(initial=0.0))
    if size <= 0:
        return np.zeros(rows.shape[1])
    worst = rows[bounds.argmax()]
    if (squared := dot(worst, worst)) > 0:  # often it is enough to meet the row that is missed most
        step = worst * (size / squared)
        if every(rows.dot(step) >= bounds - 1e-14 * size):
            return np.asarray(step)
    # DAQP is quick, but where rows are nearly opposed it loses digits, so its answer is checked.
    n, none = rows.shape[1], np.zeros(len(rows), dtype=bool)
    found = Relations(none).solve(np.eye(n), np.zeros(n), rows, bounds / size, 1e-15)
    if found and largest(found[1]) < OPPOSED and every(rows.dot(found[0]) >= bounds / size - 1e-14):
        return size * found[0]
    relevant = bounds > -1e6 * size
    columns = np.concatenate([rows[relevant].T, bounds[None, relevant] / size])
    target = np.zeros(len(columns))
    target[-1] = 1.0
    residual = columns @ nonnegative_fit(columns, target) - target
    if residual[-1] > -1e-14:
        return None
    return np.asarray(-size * residual[:-1] / residual[-1])
