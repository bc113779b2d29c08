"""Lower and upper bounds, on the variables or on a constraint's entries."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from optviz.core import limits
from optviz.core.arrays import Vector
from optviz.core.errors import InputError
from optviz.core.text import num
from optviz.python.results import shown


class Side(NamedTuple):
    """One entry compared with one number."""

    entry: int
    relation: str
    bound: float

    @property
    def sign(self) -> float:
        """This times (the entry − the bound) must not be negative."""
        return -1.0 if self.relation == "<=" else 1.0


@dataclass(frozen=True, eq=False)
class Box:
    """A single pair of bounds holds for every entry."""

    lower: Vector
    upper: Vector

    def __len__(self) -> int:
        return len(self.lower)

    def holds(self, x: Vector) -> bool:
        return bool(((self.lower <= x) & (x <= self.upper)).all())

    def nearest(self, x: Vector) -> Vector:
        return np.clip(x, self.lower, self.upper)

    def sides(self, entries: int) -> Iterator[Side]:
        """Entry by entry, the lower bound and then the upper one; equal bounds are an equality."""
        lower, upper = (np.broadcast_to(end, entries).tolist() for end in (self.lower, self.upper))
        for i, (low, high) in enumerate(zip(lower, upper, strict=True)):
            if low == high:
                yield Side(i, "=", low)
                continue
            if low > -math.inf:
                yield Side(i, ">=", low)
            if high < math.inf:
                yield Side(i, "<=", high)

    def points_inside(self, size: int) -> list[Vector]:
        """A few points of different scales, with unequal coordinates."""
        uneven = np.resize([1.5, 0.75, 1.25], size)
        above, below = np.isfinite(self.lower), np.isfinite(self.upper)
        lower, upper = np.where(above, self.lower, 0.0), np.where(below, self.upper, 0.0)
        points = []
        for scale in (1.0, 0.2, 10.0, 0.01, 100.0, 1e4):
            step = scale * uneven
            between = lower + (upper - lower) * (step / (1 + step))
            for free in (step, -step):
                choices = [between, lower + step, upper - step]
                points.append(np.select([above & below, above, below], choices, free))
        return points


def read_box(lower: Any, upper: Any, whose: str) -> Box:
    """Each end is a number or a list of them; None stands for no bound."""
    try:
        low, high = np.broadcast_arrays(_end(lower, -math.inf), _end(upper, math.inf))
    except TypeError, ValueError, OverflowError:
        raise InputError(
            f"{whose} must be numbers or None, with as many lower as upper ones, not "
            f"{shown(lower)} and {shown(upper)}."
        ) from None
    for i in np.flatnonzero(~(low <= high) | (low == math.inf) | (high == -math.inf))[:1]:
        raise InputError(
            f"{whose} allow no value at index {i}: the lower is {num(low[i])} and the upper is "
            f"{num(high[i])}. Give the lower bound first, and None where there is none."
        )
    return Box(low, high)


def _end(given: Any, missing: float) -> Vector:
    entries = np.array(given, dtype=object).ravel()
    return np.array([missing if each is None else float(np.squeeze(each)) for each in entries])


def read_bounds(given: Any) -> tuple[Box, int | None]:
    """The variables' bounds, and how many variables they suggest."""
    whose = "The bounds"
    if given is None:
        return read_box(None, None, whose), None
    if hasattr(given, "lb") and hasattr(given, "ub"):
        box = read_box(given.lb, given.ub, whose)
        return box, len(box) if len(box) > 1 else None
    if isinstance(given, Iterable) and not isinstance(given, str | Mapping):
        pairs = list(islice(given, limits.VARIABLES + 1))
        if len(pairs) > limits.VARIABLES:
            raise InputError(f"There are more bounds than the limit of {limits.VARIABLES:,}.")
        if not pairs:
            return read_bounds(None)
        if len(pairs) == 2 and not any(isinstance(each, Iterable) for each in pairs):
            return read_box(pairs[0], pairs[1], whose), None
        if all(isinstance(each, list | tuple | np.ndarray) and len(each) == 2 for each in pairs):
            lower, upper = zip(*pairs, strict=True)
            return read_box(lower, upper, whose), len(pairs)
    raise InputError(
        "The bounds must be a (lower, upper) pair for each variable, as in "
        f"[(0, 3), (0, None)], or a Bounds object, not {shown(given)}."
    )
