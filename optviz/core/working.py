"""The working of a step: its arithmetic, line by line, as a student would write it out.

A line holds the number that the method really used, and the formula that gives it from the lines
before. Formulas are written in a small part of Python's notation, with ⁺ for "next", ⁻ for
"previous" and ᵀ for a transpose: "x + α * d", "-Hᵀ @ g", "f(r) < f(best)".
`report/working/formulas.py` lists the functions that they may use. They are the methods' own text,
and are never executed.
"""

from collections.abc import Callable, Mapping, Sequence
from enum import Enum
from typing import NamedTuple

from optviz.core.arrays import Array

type Value = float | Array


class Source(Enum):
    """Where a line's value comes from."""

    GIVEN = "given"
    """An option, the start, or the outcome of a procedure that the note names."""
    CARRIED = "carried"
    """The iteration before, in which `formula` was its symbol."""
    COMPUTED = "computed"
    DECIDED = "decided"
    """`formula` is a condition, and the value is whether it holds."""
    REMARK = "remark"


class Table(NamedTuple):
    """A matrix as a tableau: its rows and columns have names, and its entries are exact."""

    columns: Sequence[str]
    rows: Sequence[str]
    cells: Sequence[Sequence[str]]
    equations: int
    """The rows after so many are objectives, and are ruled off."""
    pivot_row: int | None
    pivot_column: int | None
    ratios: Mapping[int, str]
    """The ratio test, by row."""


class Worked(NamedTuple):
    line: str
    """The label of the pseudo-code line that it carries out."""
    source: Source
    symbol: str
    formula: str
    value: Value
    note: str
    table: Table | None = None
    """How the value is set out, if it is a tableau."""


type Working = Callable[[], Sequence[Worked]]


def given(line: str, symbol: str, value: Value, note: str = "") -> Worked:
    return Worked(line, Source.GIVEN, symbol, "", value, note)


def carried(line: str, symbol: str, value: Value, was: str = "", note: str = "") -> Worked:
    """A value from the iteration before. `was` is its symbol there, if that was another."""
    return Worked(line, Source.CARRIED, symbol, was or symbol, value, note)


def computed(line: str, symbol: str, formula: str, value: Value, note: str = "") -> Worked:
    return Worked(line, Source.COMPUTED, symbol, formula, value, note)


def evaluated(line: str, formula: str, value: Value, note: str = "") -> Worked:
    """A value such as f(r), which goes by its formula. Later lines put its number in."""
    return Worked(line, Source.COMPUTED, formula, formula, value, note)


def decided(line: str, condition: str, holds: bool, note: str = "") -> Worked:
    """`note` says what follows, such as "so expand"."""
    return Worked(line, Source.DECIDED, "", condition, bool(holds), note)


def remark(line: str, note: str) -> Worked:
    return Worked(line, Source.REMARK, "", "", 0.0, note)
