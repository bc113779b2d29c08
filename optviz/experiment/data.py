"""A fit's data inside an experiment file."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from optviz.core.errors import InputError
from optviz.core.tabular.headings import names_for, tidy_heading
from optviz.core.tabular.reading import table_from_columns, table_from_text
from optviz.core.tabular.table import Table, check_size
from optviz.core.tabular.values import numbers
from optviz.core.text import count, quoted

ROWS_TO_A_BLOCK = 2_000
"""Rows are written in blocks that are remembered, so that saving again after an edit is quick."""
_LONG_TEXT = re.compile(r"^[ \t]*(?:rows|data)[ \t]*=[ \t]*'''", re.MULTILINE)


def described(table: Table, rows: str) -> dict[str, Any]:
    keys = {
        "source": table.source,
        "columns": list(table.columns),
        "text_columns": list(table.text_columns),
        "moved_rows": [row + 1 for row in sorted(table.moved_rows)],
        "original_rows": [
            f"{row + 1}: {', '.join(map(repr, cells))}"
            for row, cells in sorted(table.original_rows.items())
        ],
        "rows": rows,
        "headings": dict(table.headings),
    }
    return {key: value for key, value in keys.items() if value}


def rows_text(table: Table) -> str:
    """Each number with as few digits as give it back exactly."""
    cells = np.column_stack(list(table.columns.values())).astype(float, copy=False)
    starts = range(0, len(cells), ROWS_TO_A_BLOCK)
    return "".join(_block(cells[i : i + ROWS_TO_A_BLOCK].tobytes(), cells.shape[1]) for i in starts)


@lru_cache(maxsize=128)
def _block(cells: bytes, width: int) -> str:
    rows = np.frombuffer(cells).reshape(-1, width).tolist()
    text = "".join(", ".join(map(repr, row)) + "\n" for row in rows)
    return text.replace(".0,", ",").replace(".0\n", "\n")


def without_rows(text: str) -> str:
    """A file's text without its rows of data, which have a limit of their own."""
    kept, at = [], 0
    while (opening := _LONG_TEXT.search(text, at)) and (end := text.find("'''", opening.end())) > 0:
        kept.append(text[at : opening.end()])
        at = end
    return "".join(kept) + text[at:]


def from_text_or_lists(value: str | dict[str, Any], where: str) -> Table:
    """As a person would write it."""
    try:
        return table_from_text(value) if isinstance(value, str) else table_from_columns(value)
    except InputError as error:
        raise InputError(f"in {where}, {str(error)[0].lower()}{str(error)[1:]}") from None


def from_rows(
    where: str,
    rows: str,
    columns: tuple[str, ...] = (),
    headings: dict[str, str] | None = None,
    text_columns: tuple[str, ...] = (),
    source: str = "",
    moved_rows: tuple[int, ...] = (),
    original_rows: tuple[str, ...] = (),
) -> Table:
    """As it is saved. Nothing is left to be guessed, so that it comes back exactly."""
    if not columns or names_for(columns) != list(columns):
        raise InputError(f'{where}.columns must be different names, as in ["t", "v"].')
    try:
        check_size(rows.count("\n") - 1, len(columns))
        cells = {n: line.split(",") for n, line in enumerate(rows.split("\n"), 1) if line.strip()}
        if not cells:
            raise InputError("there are none.")
        for line, row in cells.items():
            if len(row) != len(columns):
                raise InputError(f"line {line} must have {len(columns)} values, with commas.")
        by_name = zip(columns, zip(*cells.values(), strict=True), strict=True)
        read = {name: numbers(column, list(cells), name, ".") for name, column in by_name}
    except InputError as error:
        raise InputError(f"in {where}.rows, {error}") from None
    written = {name: tidy_heading(text) for name, text in (headings or {}).items() if name in read}
    left_out, moved = tuple(map(tidy_heading, text_columns)), frozenset(n - 1 for n in moved_rows)
    table = Table(read, written, left_out, (), tidy_heading(source), moved)
    originals = dict(_original_row(line, table, where) for line in original_rows)
    return replace(table, original_rows=originals)


def _original_row(line: str, table: Table, where: str) -> tuple[int, tuple[float, ...]]:
    """From a line such as "3: 0.5, 2.25"."""
    number, _, cells = line.partition(":")
    with suppress(ValueError):
        row, values = int(number) - 1, tuple(map(float, cells.split(",")))
        is_whole = len(values) == len(table.columns) and not np.isinf(values).any()
        if is_whole and row in table.moved_rows and row < table.rows:
            return row, values
    raise InputError(
        f"in {where}.original_rows, {quoted(line)} must be the number of a moved row, a colon, "
        f"and {count(len(table.columns), 'value')} with commas."
    )
