"""Numbers in the working: exact where they are simple, and rounded where they are not."""

import math
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from optviz.core.text import num
from optviz.core.working import Value

DIGITS = 6
ROUNDING = 2e-12
"""A number this close to a simple one, in proportion, differs from it only by rounding."""
NOISE = 1e-14
LARGEST_DENOMINATOR = 2000
LARGEST_NUMERATOR = 20_000
LONGEST_DECIMAL = 9
"""A decimal that ends within so many digits is written out in full."""


class Figures(NamedTuple):
    entries: tuple[Fraction | str, ...]
    """A fraction, or a decimal as text, for each entry in turn."""
    exact: bool


def figures_of(value: Value, digits: int = DIGITS, in_fractions: bool = False) -> Figures:
    """The entries of a vector or matrix are written alike: as fractions, or as decimals."""
    return _figures(tuple(np.asarray(value, dtype=float).ravel().tolist()), digits, in_fractions)


@lru_cache(maxsize=1024)
def _figures(numbers: tuple[float, ...], digits: int, in_fractions: bool) -> Figures:
    """Remembered, since a value is written again in each line that uses it."""
    entries = _without_noise(numbers)
    fractions = [each for each in map(_as_fraction, entries) if each is not None]
    are_fractions = len(fractions) == len(entries)
    are_decimals = all(map(_is_short_decimal, entries))
    are_brief = are_decimals and all(_is_short_decimal(entry, DIGITS) for entry in entries)
    if are_fractions and (in_fractions or not are_brief or all(map(_is_familiar, fractions))):
        return Figures(tuple(fractions), exact=True)
    shown = max(digits, LONGEST_DECIMAL) if are_decimals else digits
    return Figures(tuple(num(entry, shown) for entry in entries), exact=are_decimals)


def _without_noise(entries: tuple[float, ...]) -> tuple[float, ...]:
    """Among simple fractions, an entry that is lost in their rounding error is zero."""
    size = max((abs(entry) for entry in entries if math.isfinite(entry)), default=0.0)
    cleaned = tuple(0.0 if abs(entry) < NOISE * size else entry for entry in entries)
    if cleaned != entries and all(_as_fraction(entry) is not None for entry in cleaned):
        return cleaned
    return entries


@lru_cache(maxsize=4096)
def _as_fraction(number: float) -> Fraction | None:
    if not abs(number) <= LARGEST_NUMERATOR:
        return None
    fraction = Fraction(number).limit_denominator(LARGEST_DENOMINATOR)
    is_close = abs(fraction - number) <= ROUNDING * abs(number)
    return fraction if is_close and abs(fraction.numerator) <= LARGEST_NUMERATOR else None


def _is_short_decimal(number: float, digits: int = LONGEST_DECIMAL) -> bool:
    if not math.isfinite(number):
        return True  # there is nothing in it to round
    return abs(float(f"{number:.{digits}g}") - number) <= NOISE * abs(number)


def _is_familiar(fraction: Fraction) -> bool:
    """Halves, quarters, eighths and so on are better known as fractions than as decimals."""
    above, below = abs(fraction.numerator), fraction.denominator
    return below == 1 or (below.bit_count() == 1 and above < 10)
