"""A fitted value with its standard error, as a laboratory report writes them."""

import math

from optviz.core.text import num
from optviz.report.notation import figure, symbol

MOST_DIGITS = 12
_WRITTEN_OUT = range(-4, 7)
"""The powers of ten that need no exponent."""


def needs_more_digits(error: float, leeway: float) -> bool:
    """Whether a value that ends where its error does may be off by more than its `leeway`."""
    return 0 < error < math.inf and 10.0 ** _last_place(error) / 2 > leeway > 0


def _digits_within(value: float, leeway: float) -> int:
    if not 0 < leeway < abs(value):
        return 1
    return min(math.floor(math.log10(abs(value))) - math.floor(math.log10(leeway)) + 1, MOST_DIGITS)


def _last_place(error: float) -> int:
    """The power of ten of its second digit."""
    return int(f"{error:.1e}".partition("e")[2]) - 1


def estimate(name: str, value: float, error: float, leeway: float = math.inf) -> str:
    """The error has two digits, and the value ends at the same place: 54.4 ± 5.9.

    It goes on further if the curve allows it less `leeway` than that.
    """
    if not 0 < error < math.inf:
        return f"{symbol(name)} = {figure(value, max(4, _digits_within(value, leeway)))}"
    last = _last_place(error)
    first = max(math.floor(math.log10(abs(value) or error)), last + 1)
    if first - last >= MOST_DIGITS:  # an exact fit, whose error is only rounding
        return f"{symbol(name)} = {figure(value, MOST_DIGITS)} ± {num(error, 2)}"
    rounded_error = f"{error:.{-last}f}" if -6 < last < 0 else num(round(error, -last), 2)
    if needs_more_digits(error, leeway) and abs(value) > leeway:
        return f"{symbol(name)} = {figure(value, _digits_within(value, leeway))} ± {rounded_error}"
    if last >= 0 and 0 < abs(value) < 10.0**last:  # the error would leave it no digit
        return f"{symbol(name)} = {num(float(f'{value:.2g}'), 2)} ± {rounded_error}"
    is_a_time_stamp = 0 < first < MOST_DIGITS and first - last > 5  # not ± 0.00000020e9
    power = 0 if first in _WRITTEN_OUT or is_a_time_stamp else first
    decimals, exponent = power - last, f"e{power}" if power else ""
    both = (
        f"{round(each / 10.0**power, decimals):z.{max(decimals, 0)}f}{exponent}".replace("-", "−")
        for each in (value, error)
    )
    return f"{symbol(name)} = {' ± '.join(both)}"
