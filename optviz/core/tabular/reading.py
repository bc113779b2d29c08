"""A table of data from a file, from pasted text, or from columns of numbers."""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from optviz.core.arrays import Vector
from optviz.core.errors import InputError
from optviz.core.tabular import values, workbook
from optviz.core.tabular.cells import Row
from optviz.core.tabular.classes import classes_in
from optviz.core.tabular.decoding import read_bytes, read_text, text_of, tidied
from optviz.core.tabular.headings import names_for, tidy_heading, usual_names
from optviz.core.tabular.layout import is_on_its_side, layout_of
from optviz.core.tabular.splitting import Grid, grid_of, sample
from optviz.core.tabular.table import MOST_BYTES, MOST_ROWS, BadCell, Table, check_size
from optviz.core.tabular.times import times_in
from optviz.core.tabular.units import without_units
from optviz.core.text import count, listed, quoted

SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".prn", ".xlsx", ".xlsm", ".xls", ".ods")
_HUNDREDS = re.compile(r"[-+]?[1-9]\d\d")


def is_table_file(path: Path) -> bool:
    """By its name. A text file may be an experiment instead."""
    if path.suffix.lower() == ".txt":
        with suppress(InputError):
            return not re.search(r"(?m)^\s*(?:\[\s*problem|problem\s*[.=])", read_text(path))
    return path.suffix.lower() in SUFFIXES


def read_table(
    path: Path, *, lenient: bool = False, cancelled: Callable[[], bool] = lambda: False
) -> Table:
    """If `lenient`, a cell that is not a number goes among the `bad_cells`, and is not refused."""
    data = read_bytes(path, MOST_BYTES)
    is_workbook = data.startswith((workbook.ZIP_MARK, workbook.OLD_EXCEL_MARK))
    text = "" if is_workbook else text_of(data, path.name, MOST_BYTES)
    try:
        if not is_workbook:
            return table_from_text(text, path.name, lenient=lenient)
        grid, notes = workbook.grid_of_workbook(data, cancelled)
        table = _table(grid, path.name, lenient)
        return replace(table, notes=(*notes, *table.notes))
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def table_from_text(text: str, source: str = "", *, lenient: bool = False) -> Table:
    if len(text) > MOST_BYTES:
        raise InputError(f"it is larger than the limit of {MOST_BYTES // 10**6} MB.")
    text = tidied(text)
    if "\0" in text:
        raise InputError("it is not text. Save the table as CSV or .xlsx.")
    return _table(grid_of(text), source, lenient)


def table_from_columns(columns: Mapping[Any, Any], source: str = "") -> Table:
    """From anything with `items()`, such as a dict or a data frame. None and NaN are missing."""
    given = [(tidy_heading(str(heading)), column) for heading, column in columns.items()]
    headings = [heading for heading, _ in given]
    names = names_for(headings)
    read = {name: _column(column, name) for name, (_, column) in zip(names, given, strict=True)}
    numeric = {name: column for name, column in read.items() if column is not None}
    lengths = {len(column) for column in numeric.values()}
    if len(lengths) > 1:
        sizes = [f"{name} has {count(len(column), 'value')}" for name, column in numeric.items()]
        raise InputError(f"The columns of the data differ in length: {listed(sizes)}.")
    if not any(lengths):
        raise InputError("The data have no columns of numbers.")
    try:
        check_size(max(lengths), len(numeric))
    except InputError as error:
        raise InputError(f"The table is too large: {error}") from None
    written = {n: h for n, h in zip(names, headings, strict=True) if h and h != n and n in numeric}
    text_columns = tuple(name for name in names if name not in numeric)
    return Table(numeric, written, text_columns, source=source)


def _column(given: Any, name: str) -> Vector | None:
    """None for a column of dates, or of text that is not two classes."""
    wrong = InputError(f"The column {name} must be one list of real numbers.")
    try:
        array = np.asarray(given)
    except ValueError:
        raise wrong from None
    if array.ndim != 1 or array.dtype.kind == "c":
        raise wrong
    if array.dtype.kind in "biuf":
        column = array.astype(float)
        column[np.ma.getmaskarray(given) if np.ma.isMaskedArray(given) else []] = np.nan
        if np.isinf(column).any():
            raise InputError(
                f"The column {name} is infinite in row {np.isinf(column).argmax() + 1}."
            )
        return column
    cells = [str(cell) for cell in array[: MOST_ROWS + 1]]
    if sum(map(values.is_text, sample(cells))) > sum(map(values.is_number, sample(cells))):
        return found.labels if (found := classes_in(cells)) else None
    return values.numbers(cells, range(1, len(cells) + 1), name, ".")


def _table(grid: Grid, source: str, lenient: bool) -> Table:
    units = without_units(grid)
    headings, body, width, numeric, notes = layout = layout_of(grid)
    if is_on_its_side(layout):
        turned = zip_longest(*(row.cells for row in body), fillvalue="")
        headings = list(next(turned))
        body = [Row(number, list(each)) for number, each in enumerate(turned, start=2)]
        width, numeric = len(headings), list(range(len(headings)))
        notes.append("Each row is taken for a column, named by its first cell.")
    notes += units
    lines = [row.line for row in body]
    padded = (cells + [""] * (width - len(cells)) for _, cells in body)
    cells = dict(enumerate(zip(*(each[:width] for each in padded), strict=True)))
    for i in sorted(set(cells) - set(numeric)):
        filled = [cell for cell in cells[i] if cell.strip()]
        if not filled:
            del cells[i]
            if headings and headings[i]:
                notes.append(f"The column {quoted(headings[i])} is empty.")
        elif not any(map(values.is_text, sample(filled))):  # its numbers are few and far between
            numeric = sorted([*numeric, i])
    if headings:
        written = {i: tidy_heading(headings[i]) for i in cells}
        names = dict(zip(cells, names_for(list(written.values())), strict=True))
        for heading in dict.fromkeys(filter(None, written.values())):
            if (alike := [names[i] for i in cells if written[i] == heading])[1:]:
                notes.append(f"The columns headed {quoted(heading)} are called {listed(alike)}.")
    else:
        written, names = {}, dict(zip(numeric, usual_names(len(numeric)), strict=True))
        notes.append(f"There is no header, so the columns are {listed(list(names.values()))}.")
        names |= {i: f"column{i + 1}" for i in cells if i not in numeric}
    shown = {i: values.marks_shown(_marked(cells[i])) for i in numeric}
    columns, bad = {}, list[BadCell]()
    for i in numeric:
        mark = _decimal_mark(
            cells[i], shown[i], set().union(*shown.values()), grid, names[i], notes
        )
        columns[names[i]] = values.numbers(
            cells[i], lines, names[i], mark, bad if lenient else None
        )
    if truths := [names[i] for i in numeric if any(map(values.is_truth, sample(cells[i])))]:
        notes.append(f"In {listed(truths)}, yes or true is read as 1, and no or false as 0.")
    if percentages := [names[i] for i in numeric if "%" in "".join(cells[i])]:
        notes.append(f"In {listed(percentages)}, 50% is read as 0.5.")
    titles = {names[i]: written[i] for i in numeric if written.get(i) not in (None, "", names[i])}
    others = [i for i in cells if i not in numeric]
    times = {names[i]: found for i in others if (found := times_in(cells[i], written.get(i, "")))}
    for i in others:
        if names[i] not in times and re.fullmatch(r"\d\d?/\d\d?/\d{4}", cells[i][0].strip()):
            notes.append(f"The dates in {names[i]} may be day or month first. Write 2026-03-01.")
    for name, (passed, unit) in times.items():
        columns[name], titles[name] = passed, f"{name} ({unit})"
        notes.append(f"The times in {name} are read as numbers: {unit}.")
    classes = {names[i]: two for i in others if (two := classes_in(cells[i]))}
    for name, two in classes.items():
        columns[name], titles[name] = two.labels, two.heading(name)
        zero, one = (quoted(word, 24) for word in two.words)
        notes.append(f"In {name}, {zero} is read as 0 and {one} as 1.")
    text = [i for i in cells if names[i] not in columns]
    return Table(
        {names[i]: columns[names[i]] for i in cells if i not in text},
        titles,
        tuple(names[i] for i in text),
        tuple(dict.fromkeys(notes)),
        tidy_heading(source),
        bad_cells=tuple(sorted(bad, key=lambda cell: cell.row)),
        text_cells={names[i]: _unlike(cells[i]) for i in text},
        times=tuple(times),
        classes=tuple(classes),
    )


def _unlike(cells: Sequence[str]) -> tuple[str, ...]:
    """The first few cells whose letters and signs differ, which shows a slip among two classes."""
    kinds: dict[str, str] = {}
    for cell in sample(cells):
        if not values.is_missing(cell):
            kinds.setdefault(re.sub(r"[-+\d\s.,]", "", cell).casefold(), cell.strip())
    return tuple(kinds.values())[:3]


def _marked(cells: Sequence[str]) -> Sequence[str]:
    return sample([cell for cell in cells if "," in cell or "." in cell])


def _decimal_mark(
    cells: Sequence[str], own: set[str], of_table: set[str], grid: Grid, name: str, notes: list[str]
) -> str:
    """The column's own numbers settle it if they can, then the table's, then the delimiter."""
    marked = [cell.strip() for cell in _marked(cells) if values.is_number(cell)]
    with_comma = [cell for cell in marked if "," in cell]
    if len(own) == 1:
        (mark,) = own
    elif own:
        mark = "," if 2 * len(with_comma) > len(marked) else "."
    elif not marked or (not with_comma and not grid.delimiter):
        return "."
    elif len(of_table) == 1:
        (mark,) = of_table
    elif grid.delimiter == ",":
        mark = "."
    elif not with_comma:
        _question_points(marked[0], cells, grid, name, notes)
        mark = "."
    elif grid.delimiter == ";":
        mark = ","
    else:
        raise InputError(
            f"{quoted(with_comma[0])} in the column {name} may have a decimal comma, or a comma "
            "between thousands. Write it with a decimal point, or without the comma."
        )
    if mark == ",":
        notes.append("Commas are read as decimal marks.")
    if grouped := [cell for cell in marked if mark not in cell and not own]:
        digits = grouped[0].replace(",", "").replace(".", "")
        notes.append(f"In {name}, {quoted(grouped[0])} is read as {digits}.")
    return mark


def _question_points(
    cell: str, cells: Sequence[str], grid: Grid, name: str, notes: list[str]
) -> None:
    """Every point in the table has three digits after it, as one between thousands has."""
    if hundreds := next(filter(_HUNDREDS.fullmatch, map(str.strip, sample(cells))), None):
        whole = cell.replace(".", "")
        raise InputError(
            f"{quoted(cell)} in the column {name}, beside {quoted(hundreds)}, may have a decimal "
            f"point or a point between thousands. Write it as {cell}0 or as {whole}."
        )
    if grid.delimiter == ";":
        notes.append(f"In {name}, {quoted(cell)} is read with a decimal point.")
