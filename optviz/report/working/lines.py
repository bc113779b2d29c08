"""One line of the working as it is read: symbol = formula = numbers = result."""

import ast
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from optviz.core.step import MINIMISED
from optviz.core.working import Source, Value, Worked
from optviz.report.working.formulas import keys_in, tree_of, value_of
from optviz.report.working.grids import Grid, grid_of
from optviz.report.working.notations import PLAIN, Notation
from optviz.report.working.numbers import DIGITS, NOISE, figures_of
from optviz.report.working.writing import Writer, is_cut

MOST_DIGITS = 17


class Written(NamedTuple):
    """Any part may be empty. Formulas come in the pieces between which a line may break."""

    symbol: str
    formula: list[str]
    numbers: list[str]
    """The formula with the numbers put in."""
    sign: str
    """Before the result: = if it is exact, and ≈ if not."""
    result: str
    """For a condition, "yes" or "no"; that is not mathematics, and nor is the note."""
    note: str


@lru_cache(maxsize=1024)
def _in_symbols(formula: str, notation: Notation, f: str, in_fractions: bool) -> tuple[str, ...]:
    """The terms of a formula with no numbers put in, which are the same at every iteration."""
    return tuple(Writer(notation, {}, f, DIGITS, in_fractions).terms(tree_of(formula)))


@cache
def _sides_compared(formula: str) -> tuple[tuple[ast.expr, ast.expr], ...]:
    """The two sides of each comparison and each difference."""
    pairs = []
    for node in ast.walk(tree_of(formula)):
        match node:
            case ast.BinOp(left, ast.Sub(), right) | ast.Compare(left, _, [right, *_]):
                pairs.append((left, right))
    return tuple(pairs)


@dataclass(frozen=True)
class WorkedLine:
    worked: Worked
    step: int
    """The index of the step that it comes from."""
    known: Mapping[str, Value]
    """What the lines before it have given."""
    f: str
    """What the function being minimised is called. Formulas follow the pseudo-code, in which
    f stands for −f."""
    in_fractions: bool = False
    """Whether 6/5 is preferred to 1.2, as it is beside a tableau."""

    def symbol(self, notation: Notation) -> str:
        if not self.worked.symbol:
            return ""
        return " ".join(_in_symbols(self.worked.symbol, notation, self._letter, self.in_fractions))

    @cached_property
    def grid(self) -> Grid | None:
        table = self.worked.table
        return grid_of(table, self.symbol(PLAIN), self.step) if table else None

    def written(self, notation: Notation) -> Written:
        source, note = self.worked.source, self.worked.note.replace(MINIMISED, self._letter)
        if source is Source.REMARK:
            return Written("", [], [], "", "", note)
        general: list[str] = []
        put_in: list[str] = []
        if source in (Source.COMPUTED, Source.DECIDED):
            formula = self.worked.formula
            general = list(_in_symbols(formula, notation, self._letter, self.in_fractions))
            if source is Source.DECIDED or not any(map(is_cut, self._operands)):
                put_in = self._writer(notation, self.known, self._digits).terms(tree_of(formula))
        if source is Source.DECIDED:
            return Written("", general, put_in, "", "yes" if self.worked.value else "no", note)
        value, symbol = self.cleaned, self.symbol(notation)
        result = self._writer(notation, {}, self._digits).value(value)
        is_exact = figures_of(value).exact and (
            value is self.worked.value or np.array_equal(value, self.worked.value, True)
        )
        return Written(
            symbol,
            [] if " ".join(general) == symbol else general,
            [] if put_in in (general, [result]) else put_in,
            notation.form("Eq" if is_exact else "about"),
            result,
            note,
        )

    def text(self, brief: bool = False) -> str:
        """A `brief` equation has no note, and no numbers put in."""
        if self.grid:
            return self.grid.text
        symbol, formula, numbers, sign, result, note = self.written(PLAIN)
        general, put_in = " ".join(formula), " ".join(numbers)
        if self.worked.source is Source.REMARK:
            return note
        if self.worked.source is Source.DECIDED:
            return f"{general}?  {put_in}: {result}{', ' if note else ''}{note}"
        if brief:
            put_in = note = ""
        equation = " = ".join(part for part in (symbol, general, put_in) if part)
        return f"{equation} {sign} {result}" + (f"    ({note})" if note else "")

    @property
    def _operands(self) -> list[Value]:
        return [self.known[key] for key in keys_in(self.worked.formula) if key in self.known]

    @property
    def _letter(self) -> str:
        return self.f.removeprefix("−")

    def _writer(
        self, notation: Notation, known: Mapping[str, Value], digits: int = DIGITS
    ) -> Writer:
        return Writer(notation, known, self._letter, digits, self.in_fractions)

    @cached_property
    def cleaned(self) -> Value:
        """What is left when exact numbers cancel is about zero, and not their rounding error."""
        value = self.worked.value
        if self.worked.source is not Source.COMPUTED:
            return value
        has_noise = any(0 < abs(entry) < NOISE for entry in np.ravel(value).tolist())
        if not has_noise or figures_of(value).exact:
            return value
        operands = self._operands
        if not operands or not all(figures_of(each).exact for each in operands):
            return value
        least = min(np.abs(each).max(initial=0.0) or 1.0 for each in operands)
        return np.where(np.abs(value) < NOISE * min(least, 1.0) ** 2, 0.0, value)

    @cached_property
    def _digits(self) -> int:
        """Enough that the two sides of a comparison or a difference are seen to differ."""
        if self.worked.source not in (Source.COMPUTED, Source.DECIDED):
            return DIGITS
        closest = min(self._gaps(), default=1.0)
        return int(min(max(3 - np.floor(np.log10(closest)), DIGITS), MOST_DIGITS))

    def _gaps(self) -> Iterator[float]:
        for sides in _sides_compared(self.worked.formula):
            try:
                a, b = (value_of(side, self.known, {}) for side in sides)
            except KeyError, np.linalg.LinAlgError:  # it needs the problem's functions
                continue
            with np.errstate(all="ignore"):
                size = np.maximum(np.abs(a), np.abs(b)).max(initial=0.0)
                gap = np.abs(a - b).max(initial=0.0) / size
            if gap > NOISE:
                yield float(gap)
