"""A fitted value with its standard error, as a laboratory report writes them."""

import math

from optviz.core.text import num
from optviz.report.notation import figure, symbol

MOST_DIGITS = 12
_WRITTEN_OUT = range(-4, 7)
"""The powers of ten that need no exponent."""


def estimate(name: str, value: float, error: float) -> str:
    """The error has two digits, and the value ends at the same place: 54.4 ± 5.9."""
    if not 0 < error < math.inf:
        return f"{symbol(name)} = {figure(value)}"
    last = int(f"{error:.1e}".partition("e")[2]) - 1
    first = max(math.floor(math.log10(abs(value) or error)), last + 1)
    if first - last >= MOST_DIGITS:  # an exact fit, whose error is only rounding
        return f"{symbol(name)} = {figure(value, MOST_DIGITS)} ± {num(error, 2)}"
    if last >= 0 and 0 < abs(value) < 10.0 ** (last + 1):  # the error would leave it no digit
        return f"{symbol(name)} = {num(value, 3)} ± {num(error, 2)}"
    power = 0 if first in _WRITTEN_OUT else first
    decimals, exponent = power - last, f"e{power}" if power else ""
    both = (
        f"{round(each / 10.0**power, decimals):z.{max(decimals, 0)}f}{exponent}".replace("-", "−")
        for each in (value, error)
    )
    return f"{symbol(name)} = {' ± '.join(both)}"
