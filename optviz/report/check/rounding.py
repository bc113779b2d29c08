"""What the digits that someone wrote claim, and how far their rounding may carry."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from optviz.core.arrays import Mask, Vector, largest, norm
from optviz.core.errors import InputError
from optviz.core.method import Method
from optviz.core.runner import run
from optviz.core.step import ALPHA
from optviz.core.tabular.numerals import Numeral
from optviz.core.trace import Trace
from optviz.experiment.effort import Effort
from optviz.report.check.reading import Given

MACHINE_FIGURES = 8
"""A list with so many figures comes from a program, whose short numbers have only lost zeros."""
MOST_GAIN = 10.0
"""In a method with a memory, no difference of more than so many roundings is put down to them."""


def with_claims(rows: Sequence[Given]) -> list[Given]:
    """A whole number is as precise as the decimals around it: among 1.33s, 2 means 2.00.

    Where there are none it is exact, as a fraction is, unless it has three figures of its own.
    """
    decimals = [n for row in rows for n in row.numbers if n.unit and not n.whole]
    finest = min((n.unit for n in decimals), default=0.0)
    figures = max((n.figures for n in decimals), default=0)

    def claimed(number: Numeral) -> Numeral:
        if not number.whole and figures < MACHINE_FIGURES:
            return number
        if not decimals:
            return number if number.figures >= 3 else number._replace(unit=0.0)
        size = math.floor(math.log10(abs(number.value))) if number.value else -300
        unit = max(finest, 10.0 ** (size + 1 - max(figures, 3)))
        return number._replace(unit=min(number.unit, unit))

    return [Given(row.line, row.k, tuple(map(claimed, row.numbers)), figures >= 2) for row in rows]


def matches(row: Given, x: Vector, slack: float) -> Mask:
    """For each number, whether it is that of `x`, give or take `slack`, rounded or cut short."""

    def is_match(number: Numeral, value: float) -> bool:
        gap = abs(number.value - value) - slack
        may_be_cut = not number.whole and (row.may_be_cut or number.unit <= 0.01)
        cut = may_be_cut and abs(number.value) <= abs(value) and number.value * value >= 0
        return gap <= number.unit / 2 or (cut and gap + 2 * slack < number.unit)

    return np.array(list(map(is_match, row.numbers, x.tolist(), strict=True)))


def is_cut_short(row: Given, x: Vector, slack: float) -> bool:
    """Whether every number is that of `x` with its later digits left off."""
    return bool((matches(row, x, slack) & (np.abs(row.values) <= np.abs(x) + slack)).all())


def is_rounded(row: Given, x: Vector, slack: float, units: float = 0.5) -> bool:
    """Whether every number is within so many units of its last digit."""
    allowed = units * np.array([number.unit for number in row.numbers]) + slack
    return bool((np.abs(row.values - x) <= allowed).all())


class Reruns:
    """Short runs of other methods, or from other points, on a small budget."""

    def __init__(self, trace: Trace) -> None:
        self._trace, self._effort = trace, Effort(trace.problem, 6000, lambda: False)

    def __call__(
        self, start: Vector, iterations: int, method: Method | None = None
    ) -> Trace | None:
        if self._effort.spent:
            return None
        solve = partial(run, self._trace.problem, method or self._trace.method, start, iterations)
        try:
            found = self._effort.attempt(solve)
        except InputError:
            return None
        return found if found and found.iterations >= iterations else None


def rounded_alpha(row: Given, trace: Trace, k: int, origin: Vector, slack: float) -> float | None:
    """The step length, rounded to two figures or more, that takes `origin` to the row."""
    alpha = trace.steps[trace.rows[k]].numbers.get(ALPHA)
    if not (k and isinstance(alpha, float) and alpha and math.isfinite(alpha)):
        return None
    direction = (trace.path[k] - trace.path[k - 1]) / alpha
    for figures in range(2, 6):
        rounded = float(f"{alpha:.{figures}g}")
        if rounded != alpha and matches(row, origin + rounded * direction, slack).all():
            return rounded
    return None


def carried_error(trace: Trace, k: int, earlier: int, row: Given) -> float:
    """About how far iterate k moves when an earlier one is replaced by its rounded form.

    The point itself is off, and the step changes by about the share that the gradient does.
    """
    true, rounded = trace.path[earlier], row.values
    change, gradient = 0.0, 0.0
    if trace.evaluations.gradient and not trace.problem.constraints:
        with np.errstate(all="ignore"):
            at_true, at_rounded = map(trace.problem.minimised.gradient, (true, rounded))
        change, gradient = norm(at_rounded - at_true), norm(at_true)
    share = change / gradient if gradient and math.isfinite(change) else 0.0
    return largest(rounded - true) + 2 * share * largest(trace.path[k] - trace.path[k - 1])
