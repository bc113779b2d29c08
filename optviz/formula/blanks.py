"""Where a number might be written in a problem's text, so as to move one constraint's boundary.

These are proposals. Only reading the new text shows whether it moves that constraint alone.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from optviz.core.problem import Problem
from optviz.formula.evaluation.program import constant
from optviz.formula.meaning.expanded import Row
from optviz.formula.statement.brackets import as_typed, balanced
from optviz.formula.statement.layout import lay_out
from optviz.formula.syntax import tree
from optviz.formula.syntax.parser import parse
from optviz.formula.syntax.plain import plain
from optviz.formula.syntax.source import FormulaError, Source, Span
from optviz.formula.syntax.tokens import scan, spelt
from optviz.formula.syntax.tree import Node
from optviz.formula.syntax.words import Words

MOST_WRITTEN_OUT = 24
"""A line that states more constraints than this is not taken apart."""
_PLACE = "\0"


class Blank(NamedTuple):
    """A text with a place for a number."""

    source: Source
    before: str
    after: str
    number: float
    """With this one, it means what it did."""
    gap: str | None = None
    """If the number is a term of a sum, the space around its sign."""

    def filled(self, number: float) -> str:
        digits = f"{abs(number):.15g}".replace("e+", "e").replace("e-0", "e-")
        minus = "−" if "−" in self.source.text else "-"
        if self.gap is None:
            digits = minus + digits if number < 0 else digits
        else:
            digits = f"{self.gap}{minus if number < 0 else '+'}{self.gap}{digits}" if number else ""
        return self.before + digits + self.after


def blanks(rows: Sequence[Row], index: int, sources: Sequence[Source]) -> Iterator[Blank | str]:
    """Those that change least come first. A name proposes to move that parameter instead."""
    row = rows[index]
    source, (left, _, right) = row.relation.source, row.comparison
    yield from tree.names_in(right)
    for each in sources if row.apart else [source]:  # an entry of b stands where b is defined
        yield from _numbers_in(each, right)
    yield from tree.names_in(left)
    if tree.is_constant(left):
        for each in sources if row.apart else [source]:
            yield from _numbers_in(each, left)
    if row.apart and re.search(r"∈|\bin\b", source.text):
        yield from _written_out(rows, row)  # an interval's end is no place for a vector
    if row.apart:
        yield from _entry_of_new_vector(rows, row)
    else:
        end = balanced(source.text, right.span).end
        yield _blank(source, Span(end, end), 0.0, is_term=True)
    yield from _written_out(rows, row)


def parted(side: str, problem: Problem) -> tuple[str, float]:
    """A constraint's side as the terms that vary, and the sum of those that do not."""
    source, names = Source(side, 0), [*problem.variables, *problem.parameters, *problem.defined]
    try:
        scanned = scan(source, spelt(source))
        node = parse(source, Words([scanned], names).resolve(scanned))
    except FormulaError:
        return side, 0.0
    varying, total = "", 0.0
    for sign, term in _terms(node):
        if math.isfinite(value := _value(source, term, problem.parameters)):
            total += value if sign == "+" else -value
        else:
            text = as_typed(side, term.span)
            varying += f" {sign} ({text})" if tree.is_chain(term, "sum") else f" {sign} {text}"
    return re.sub(r"^ (?:\+|(-)) ", r"\1", varying), total


def _terms(node: Node) -> list[tuple[str, Node]]:
    if isinstance(node, tree.Chain) and node.rank == "sum":
        return list(zip(("+", *node.operators), node.operands, strict=True))
    return [("+", node)]


def _value(source: Source, node: Node, parameters: Mapping[str, float]) -> float:
    try:
        return constant(source, node, parameters) if tree.is_scalar(node) else math.nan
    except FormulaError:
        return math.nan


def _gap(text: str) -> str:
    return " " if " " in text.strip() else ""


def _blank(source: Source, span: Span, number: float, is_term: bool = False) -> Blank:
    text = source.text
    gap = _gap(text) if is_term else None
    return Blank(source, text[: span.start], text[span.end :], number, gap)


def _numbers_in(source: Source, side: Node) -> Iterator[Blank]:
    """The whole side if it is a number, or else each of its terms that is."""
    if isinstance(side, tree.Defined):
        yield from _numbers_in(side.source, side.body)
        return
    text = source.text
    terms = [("+", side)] if tree.is_constant(side) else _terms(side)
    for place, (sign, term) in reversed(list(enumerate(terms))):
        if not tree.is_constant(term) or term.span.end > len(text):
            continue
        (start, end), value = balanced(text, term.span), _value(source, term, {})
        if place and (signed := re.search(r"\s*[-+−–]\s*$", text[:start])):
            number = value if sign == "+" else -value
            blank = _blank(source, Span(signed.start(), end), number)
            yield blank._replace(gap=" " if len(signed[0]) > 1 else "")
        else:
            yield _blank(source, Span(start, end), value)


def _entry_of_new_vector(rows: Sequence[Row], row: Row) -> Iterator[Blank]:
    """Of a vector that takes the place of the 0 in "x >= 0", or else is added to the right side."""
    source, (left, _, right) = row.relation.source, row.relation.comparison
    entries = [each for each in rows if each.relation is row.relation]
    place = next(i for i, each in enumerate(entries) if each is row)
    if side := next((side for side in (right, left) if tree.is_constant(side)), None):
        span, opening = balanced(source.text, side.span), "["
        number, entry = _value(source, side, {}), plain(side)
    else:
        end = balanced(source.text, right.span).end
        span, opening, number, entry = Span(end, end), " + [", 0.0, "0"
    whole = _blank(source, span, number)
    for comma in ("; ", ", "):
        before = whole.before + opening + (entry + comma) * place
        after = (comma + entry) * (len(entries) - place - 1) + "]" + whole.after
        yield whole._replace(before=before, after=after)


def _written_out(rows: Sequence[Row], row: Row) -> Iterator[Blank]:
    """With "x, y >= 0" as "x >= 0, y >= 0", so that each has a number of its own."""
    source, text = row.relation.source, row.relation.source.text
    layout = lay_out(source)
    parts = [part.spelling.whole for part in layout.parts if part.spelling.text]
    parts += [item.whole for item in layout.over if item.text]
    part = next((span for span in parts if _is_within(row, span)), None)
    if part is None:
        return
    group = [each for each in rows if each.relation.source == source and _is_within(each, part)]
    if not 1 < len(group) <= MOST_WRITTEN_OUT:
        return
    spans = [side.span for each in group for side in each.relation.comparison[::2]]
    start, end = balanced(text, Span(min(s.start for s in spans), max(s.end for s in spans)))
    lines, gap, number = [_pieces(each) for each in group], None, 0.0
    own = lines[next(i for i, each in enumerate(group) if each is row)]
    if tree.is_constant(row.comparison.right):
        own[2], number = _PLACE, _value(source, row.comparison.right, {})
    elif tree.is_constant(row.comparison.left):
        own[0], number = _PLACE, _value(source, row.comparison.left, {})
    else:
        own[2], gap = own[2] + _PLACE, _gap(text)
    before, _, after = _joined(lines, text[part.start : part.end]).partition(_PLACE)
    if re.fullmatch(r"[\w\s^{}-]*", text[end : part.end]):  # "nonnegative", or the ^2 of [0, 1]^2
        end = part.end
    for first, last in dict.fromkeys([(start, end), (start, part.end), part]):
        yield Blank(source, text[:first] + before, after + text[last:], number, gap)


def _is_within(row: Row, span: Span) -> bool:
    return span.start <= row.relation.comparison.left.span.start < span.end


def _pieces(row: Row) -> list[str]:
    """The sides and the sign between them, spelt as the rest of the text is."""
    text, sign = row.relation.source.text, row.comparison.symbol
    left, right = (
        plain(side) if row.apart or isinstance(side, tree.Number) else as_typed(text, side.span)
        for side in row.comparison[::2]
    )
    if "\\" in text:
        return [left, {"<=": r" \le ", ">=": r" \ge "}.get(sign, f" {sign} "), right]
    if re.search("[≤≥∈]", text):
        sign = {"<=": "≤", ">=": "≥"}.get(sign, sign)
    return [left, _gap(text) + sign + _gap(text), right]


def _joined(lines: list[list[str]], typed: str) -> str:
    """Two bounds on one name make an interval again, or a chain, as they were typed."""
    member = re.search(r"∈|\\in\b|\bin\b", typed)
    joined: list[str] = []
    last: list[str] = []
    for line in lines:
        left, sign, right = line
        if last and member and last[0] == left:
            joined[-1], last = f"{left} {member[0]} [{last[2]}, {right}]", []
        elif last and not member and last[1:] == [sign, left]:
            joined[-1], last = joined[-1] + sign + right, line
        else:
            joined.append(left + sign + right)
            last = line
    return ", ".join(joined)
