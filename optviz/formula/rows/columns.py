"""Which of a problem's names are columns of its table, and which rows it can use."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from difflib import SequenceMatcher

import numpy as np
from numpy.typing import NDArray

from optviz.core.errors import InputError
from optviz.core.tabular.table import Table
from optviz.core.text import count, listed, quoted
from optviz.formula.statement.clauses import Statement
from optviz.formula.statement.parsed import Parsed
from optviz.formula.syntax import tree
from optviz.formula.syntax.source import Place, Source, Span
from optviz.formula.syntax.tokens import NAME, canonical
from optviz.formula.syntax.tree import Node
from optviz.formula.syntax.vocabulary import CONSTANTS, FUNCTIONS, GREEK, OF_VECTORS

MOST_LISTED = 8
SHORTEST_MISSPELT, ALIKE = 4, 0.82
"""A name of so many letters, which shares so much with an unused column, was meant for that."""
_OBSERVED = re.compile(r"(?:sum|mean)[( ]+(?:abs[( ]+)?([A-Z]) *[-−]")
"""The capital that a residual begins with, as in sum((T - model)^2)."""


def may_be_a_fit(text: str) -> bool:
    """Whether it has a sign that can run over rows. Without one, a table is only left over."""
    return bool(re.search(r"[~∼∑Σ]|sim|sum|mean|norm", text))


def columns_in_reach(table: Table | None, objective: str, text: str = "") -> set[str]:
    """The names that make an equation a definition in each row. A capital may be an unknown."""
    if table is None or not may_be_a_fit(objective):
        return set()
    spellings = _spellings(table, f"{objective}\n{text}")
    return {name for name in spellings if len(name) > 1 or name in table.columns}


def _spellings(table: Table, text: str) -> set[str]:
    """The columns' names, and the words of the text that are those in another letter case."""
    names = {canonical(name) for name in (*table.columns, *table.text_columns)}
    folded = {name.casefold() for name in names}
    return names | {word for word in re.findall(NAME, text) if word.casefold() in folded}


def column_words(table: Table, text: str, given: Collection[str] = ()) -> set[str]:
    """The words of the text that are not products of letters: columns, and subscripted names."""
    names = {canonical(name) for name in (*table.columns, *table.text_columns)}
    words = _spellings(table, text)
    letters = {name.swapcase() for name in names if len(name) == 1 and name not in text}
    called = {word for word in re.findall(r"(\w+) ?\(", text) if _is_function(word)}
    subscripted = _subscripted(words, text, given) if may_be_a_fit(text) else set()
    return (words | letters | subscripted) - called - CONSTANTS.keys()


def _subscripted(columns: Collection[str], text: str, given: Collection[str]) -> set[str]:
    """Words such as Vm, Ea, tc and dT. Two letters are a product only if plainly meant as one."""
    alone = set(re.findall(r"\b[A-Za-z]\b", text))
    valued = {*given, *re.findall(r"(?m)(?:^|[,;]|where|with|and) *([A-Za-z]) *=", text)}
    left, tilde, _ = text.partition("~")
    responses = set(re.findall(NAME, left)) if tilde else set(_OBSERVED.findall(text)[:1])

    def is_product(first: str, second: str) -> bool:
        if first in columns:
            return second in columns or second in valued
        if second in columns and _is_added_to(first + second, second, text):
            return first in valued or first in alone
        if second in columns:  # a coefficient is written before its predictor
            return second not in responses or first in valued
        return {first, second} <= alone or not valued.isdisjoint([first, second])

    pairs = re.findall(r"(?<![\\\w])\d*([A-Za-z])([A-Za-df-z])(?=\b|_\d\d)", text)
    words = {first + second for first, second in pairs if not is_product(first, second)}
    for first, second, exponent in re.findall(rf"\b([a-z])([a-z])\^[({{]?-?({NAME})", text):
        if exponent in columns and {first, second}.isdisjoint(columns):  # as in ab^t
            words = words - {first + second} | {first, second}
    numbered = re.findall(r"\b[A-Z]{2,3}\d\d\b", text)  # such as IC50
    words |= {word for word in numbered if word[-3:] not in columns}
    return {word for word in words - GREEK.keys() if not _is_function(word)}


def _is_added_to(word: str, column: str, text: str) -> bool:
    """As in KS + S or S^n + KS^n, where nobody would mean K times S."""
    return any(
        re.search(rf"[(+] *{a}(\^\w+|) *\+ *{b}\1 *[)+]", text)
        for a, b in ((word, column), (column, word))
    )


def _is_function(word: str) -> bool:
    return word.lower() in FUNCTIONS or word.lower() in OF_VECTORS


def columns_named(
    table: Table, parsed: Parsed, taken: Collection[str], notes: list[str]
) -> dict[str, str]:
    """The column that each name stands for. `taken` names are known to be something else."""
    places: dict[str, Place] = {}
    for source, root in parsed.roots:
        for node in tree.walk(root):
            if isinstance(node, tree.Name):
                places.setdefault(node.name, Place(source, node.span))
    headed = {canonical(name): name for name in (*table.text_columns, *table.columns)}
    found = {}
    for name in [name for name in places if name not in taken]:
        plain = name if name in headed else name.removesuffix("_i")
        if plain in headed:
            found[name] = headed[plain]
            if name in CONSTANTS:
                notes.append(f"{name} is read as the column, not as the constant.")
    for name, place in places.items():
        if name in found or name in taken or name in CONSTANTS:
            continue
        alike = [column for key, column in headed.items() if key.casefold() == name.casefold()]
        alike = [c for c in alike if c not in found.values() and canonical(c) not in places]
        rivals = [n for n in places if n.casefold() == name.casefold() and n not in found]
        rivals = [n for n in rivals if n not in taken]
        if len(alike) > 1 or (alike and len(rivals) > 1):
            raise place.error(
                f"{listed(rivals)} could be the column {' or '.join(map(quoted, alike))}. "
                "Write it in the table's own letter case."
            )
        if alike and (len(name) > 1 or alike[0] in table.columns):
            found[name] = alike[0]
            notes.append(_reading(name, alike[0]))
    unused = [name for name, column in headed.items() if column not in found.values()]
    for name in [name for name in places if name not in found and name not in taken]:
        if meant := next((each for each in unused if _is_misspelling(name, each)), None):
            raise places[name].error(
                f"{name} is not a column. Did you mean {meant}? "
                "An unknown needs a less similar name."
            )
    for name, column in found.items():
        if column not in table.columns:
            raise places[name].error(f"{_holds_text(table, column)} {what_there_is(table)}")
    return found


def _is_misspelling(name: str, column: str) -> bool:
    """As Labor is of Labour. A column's name with a suffix, such as mass0 or temp_max, is none."""
    name, column = name.casefold(), column.casefold()
    if min(len(name), len(column)) < SHORTEST_MISSPELT or name.startswith(column):
        return False
    same_letters = re.sub(r"[\d_]", "", name) == re.sub(r"[\d_]", "", column)
    return not same_letters and SequenceMatcher(None, name, column).ratio() >= ALIKE


def _holds_text(table: Table, column: str) -> str:
    cells = [quoted(cell, 24) for cell in table.text_cells.get(column, ())]
    if not cells:
        return f"the column {quoted(column)} holds text, not numbers."
    remedy = "For two classes, write 1 and 0, or just two words."
    if re.search(r"\d", cells[0]):
        remedy = "Write one plain number in each cell, all in the same unit."
    if re.search(r"\d\d?/\d\d?/\d{4}", cells[0]):
        remedy = "Its day and month cannot be told apart; write dates as in 2020-12-31."
    return f"the column {quoted(column)} holds text, such as {listed(cells)}. {remedy}"


def read_by_other_case(columns: Mapping[str, str], unknowns: Collection[str]) -> list[str]:
    """A sentence for each name that matches its column only if letter case is ignored.

    If there is one, a name that does match its column may not have been meant to.
    """
    sentences = [
        _reading(name, column)
        for name, column in columns.items()
        if canonical(column) not in (name, name.removesuffix("_i"))
    ]
    doubts = [
        f"{name} is the column and {name.swapcase()} an unknown; if not, swap them."
        for name in columns
        if name.swapcase() in unknowns
    ]
    return sentences + doubts if sentences else []


def _reading(name: str, column: str) -> str:
    return f"{name} is read as the column {column}."


def refuse_dropped(table: Table, statement: Statement) -> None:
    """A column may have the name of a unit or a keyword, and must not be dropped as one."""
    assert statement.objective
    source, spelling = statement.objective[:2]
    after = spelling.whole.end if spelling.text else 0
    found = re.compile(r" +(\w+) *(?:$|[\n,;])").match(source.text, after)
    if found and found[1] in table.columns:
        cause = f"{found[1]} is a column, but reads as a unit or a keyword. Put * before it."
        raise source.error(Span(*found.span(1)), cause)
    found = re.match(r"\s*(\w+)\s*~", source.text)
    if found and found[1] in table.columns and statement.sense:
        cause = f"{found[1]} is a column, but reads as a keyword. Write ({found[1]})."
        raise source.error(Span(*found.span(1)), cause)


def what_there_is(table: Table) -> str:
    names = list(table.columns)
    if not names:
        return "The table has no column of numbers."
    shown = ", ".join(names[:MOST_LISTED]) + (", …" if names[MOST_LISTED:] else "")
    return f"The columns of numbers are: {shown}."


def outside_sums(source: Source, root: Node, columns: Collection[str]) -> Iterator[Place]:
    """Each place where a column stands, other than in a sum or a mean over the rows."""
    waiting, seen = [(source, root)], set()
    while waiting:
        source, node = waiting.pop()
        if id(node) in seen or tree.is_over_rows(node):
            continue
        seen.add(id(node))
        if isinstance(node, tree.Name) and node.name in columns:
            yield Place(source, node.span)
        inner = node.source if isinstance(node, tree.Defined) else source
        waiting += [(inner, child) for child in reversed(tree.children(node))]


def complete_rows(
    table: Table, columns: Mapping[str, str], notes: list[str]
) -> tuple[Table, NDArray[np.intp]]:
    """The used columns, in the rows where none is missing, and the places of those rows."""
    used = {name: values for name, values in table.columns.items() if name in columns.values()}
    gaps = {name: ~np.isfinite(values) for name, values in used.items()}
    rows = np.flatnonzero(~np.any(list(gaps.values()), axis=0))
    lacking = " or ".join(name for name in gaps if gaps[name].any())
    if not len(rows):
        raise InputError(
            f"Every row lacks a value of {lacking}." if lacking else "The table has no rows."
        )
    if left_out := table.rows - len(rows):
        verb = "are" if left_out > 1 else "is"
        notes.append(
            f"{count(left_out, 'row')} with a missing value of {lacking} {verb} left out; "
            f"{len(rows):,} of {table.rows:,} are used."
        )
        used = {name: values[rows] for name, values in used.items()}
    headings = {name: heading for name, heading in table.headings.items() if name in used}
    return replace(table, columns=used, headings=headings, text_columns=()), rows
