"""Telling the parts of a grid of cells apart: title, header, units, data and closing remarks."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from optviz.core.errors import InputError
from optviz.core.tabular.cells import Row
from optviz.core.tabular.splitting import MOST_LINES_ABOVE, SPACES, Grid, sample
from optviz.core.tabular.table import check_size
from optviz.core.tabular.values import is_number, is_text
from optviz.core.text import count, quoted

_SUMMARY = re.compile(r"\s*(?:(?:grand )?totals?|sum|mean|average|median|st\.? ?dev|sd):?\s*", re.I)
_FIGURES = re.compile(r"\s*[-+]?[\d.,]+(?:[\s;,]+[-+]?[\d.]+)+\s*")
_UNIT = re.compile(
    r"[(\[].*[)\]]|[-%1]?|°.?|deg ?\w?|min|h|sec|days?|years?|rad|.+/.+"
    r"|[nµμumckM]?(?:[smgAVWNJKLlM]|Hz|Pa|mol|Ω|ohm)(?:\^?[23²³])?"
)


class Layout(NamedTuple):
    headings: list[str]
    """Empty if there is no header."""
    body: list[Row]
    width: int
    numeric: list[int]
    """The columns in which most cells are numbers."""
    notes: list[str]


def layout_of(grid: Grid) -> Layout:
    rows, notes = grid.rows, []
    typical = [row.cells for row in sample(rows) if any(map(is_number, row.cells))]
    if not typical:
        raise InputError("it has no columns of numbers." if rows else "it is empty.")
    if grid.delimiter == SPACES:  # a title's words are not cells
        usual = Counter(map(len, reversed(typical))).most_common(1)[0][0]
        typical = [cells for cells in typical if len(cells) == usual]
    numeric = [
        i
        for i, cells in enumerate(zip_longest(*typical, fillvalue=""))
        if sum(map(is_number, cells)) >= max(1, sum(map(is_text, cells)))
        and (i == 0 or 2 * sum(len(each) > i for each in typical) >= len(typical))
    ]
    if not numeric:
        raise InputError("it has no columns of numbers.")
    first, header = _beginning(grid, numeric)
    headings = [cell.strip() for cell in header.cells] if header else []
    above = [row for row in rows[:first] if row is not header]
    if header and above and _is_units(header, above[-1], numeric):
        pairs = zip_longest(above.pop().cells, headings, fillvalue="")
        headings = [f"{a} ({b.strip('()[]')})" if b else a for a, b in pairs]
        notes.append(f"Line {header.line} is taken for the units.")
    if above:
        notes.append(f"Left out {count(len(above), 'line')} above the table.")
    body = [row for row in rows[first:] if not header or row.cells != header.cells]
    if len(body) < len(rows) - first:
        notes.append("The header comes again further down; the parts are joined.")
    if hidden := sum(
        r.line > rows[first].line and is_number(r.cells[-1]) for r in grid.remarks if r.cells
    ):
        notes.append(f"Left out {count(hidden, 'row')} marked as a comment.")
    below = 0
    while len(body) > 1 and below < MOST_LINES_ABOVE and _is_closing(body[-1], numeric):
        last, below = body.pop(), below + 1
    if below:
        words = quoted(" ".join(filter(None, last.cells)), 24)
        notes.append(f"Left out {count(below, 'line')} below the table, from {words}.")
    if grid.delimiter == SPACES and headings and len(headings) == len(body[0].cells) - 1:
        headings.insert(0, "")  # R and pandas give the rows' own names no heading
    width = _width(headings, body, grid.delimiter)
    check_size(len(body), width)
    if any(len(row.cells) > width and "".join(row.cells[width:]).strip() for row in body):
        notes.append("Left out the cells to the right of the table.")
    if headings:
        headings = (headings + [""] * width)[:width]
    return Layout(headings, body, width, [i for i in numeric if i < width], notes)


def is_on_its_side(layout: Layout) -> bool:
    """As in a textbook: each row is a name and then its values."""
    named = not layout.headings and layout.numeric == list(range(1, layout.width))
    return named and 1 < len(layout.body) < len(layout.numeric)


def _under(row: Row, columns: Sequence[int]) -> list[str]:
    return [row.cells[i] if i < len(row.cells) else "" for i in columns]


def _beginning(grid: Grid, numeric: list[int]) -> tuple[int, Row | None]:
    """The place of the first row of data, and the header."""
    top = grid.rows[:MOST_LINES_ABOVE]
    counts = [sum(map(is_number, _under(row, numeric))) for row in top]
    first = counts.index(max(counts))
    width = len(top[first].cells)

    def is_header(row: Row) -> bool:
        cells = _under(row, numeric)
        if grid.delimiter == SPACES:
            fits = len(row.cells) == width or (len(row.cells) == width - 1 and width > 2)
            return fits and not any(map(is_number, row.cells))
        words = sum(bool(cell.strip()) for cell in cells) if any(map(is_text, cells)) else 0
        enough = 2 * words > len(cells) or (words > 0 and not row.cells[0].strip())
        return enough and not any(map(is_number, cells))

    place = next((i for i in reversed(range(first)) if is_header(top[i])), None)
    header = None if place is None else top[place]
    if place is None:
        while (
            first and counts[first - 1] and not any(map(is_text, _under(top[first - 1], numeric)))
        ):
            first -= 1
        if first and len(top[first - 1].cells) == width and all(_under(top[first - 1], numeric)):
            is_title = grid.delimiter == SPACES and is_text(
                top[first - 1].cells[0]
            )  # as "Run 3" is
            header = None if is_title else top[first - 1]  # some of its headings are numbers
    else:
        first = place + 1
    if header is None or (grid.delimiter == SPACES and not _are_short(header.cells)):
        remarks = [r for r in grid.remarks if r.line < top[first].line and is_header(r)]
        header = next((r for r in reversed(remarks) if len(r.cells) == width), header)
    if header is None and first and grid.delimiter == SPACES:
        _refuse_spaced_headings(top[first - 1], width)
    return first, header


def _are_short(words: Sequence[str]) -> bool:
    return all(len(word) <= 2 for word in words)


def _refuse_spaced_headings(row: Row, width: int) -> None:
    if width < len(row.cells) <= 2 * width and not any(map(is_number, row.cells)):
        raise InputError(
            f"line {row.line} has {len(row.cells)} words over {count(width, 'column')}. If they "
            "are headings, put two spaces between them; if a title, put # before it."
        )


def _is_units(row: Row, above: Row, numeric: list[int]) -> bool:
    units = all(_UNIT.fullmatch(cell.strip()) for cell in row.cells)
    return units and above.line == row.line - 1 and all(map(is_text, _under(above, numeric)))


def _is_closing(row: Row, numeric: list[int]) -> bool:
    """A total, or a remark such as where the data came from."""
    if _SUMMARY.fullmatch(row.cells[0]) or (len(row.cells) == 1 and 0 not in numeric):
        return True
    if _FIGURES.fullmatch("".join(row.cells)):
        return False  # a row that was mistyped
    cells = _under(row, numeric)
    is_one_slip = len(numeric) == 1 and any(map(str.isdigit, cells[0])) and " " not in cells[0]
    return any(map(is_text, cells)) and not any(map(is_number, cells)) and not is_one_slip


def _width(headings: list[str], body: list[Row], delimiter: str) -> int:
    """Rows may stop short, but a cell past the last column means that something was misread."""
    usual = Counter(len(row.cells) for row in body).most_common(1)[0][0]
    width = len(headings) or usual
    if delimiter not in (",", SPACES):
        width = max(width, usual)
    if delimiter in ("\t", ""):  # in a sheet, there may be anything beside the table
        return width
    for row in body:
        if len(row.cells) > width and "".join(row.cells[width:]).strip():
            where = "the header has" if headings else "the others have"
            advice = " If its numbers have commas in them, part the columns with semicolons."
            raise InputError(
                f"line {row.line} has {len(row.cells)} cells, but {where} {width}."
                + (advice if delimiter == "," else "")
            )
    return width
