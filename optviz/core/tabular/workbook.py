"""The cells of an Excel workbook's first sheet of numbers."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable
from typing import Any

lazy import openpyxl

from optviz.core.errors import Cancelled, InputError
from optviz.core.tabular.cells import Row
from optviz.core.tabular.splitting import MOST_LINES_ABOVE, Grid, sample
from optviz.core.tabular.table import MOST_BYTES, check_size
from optviz.core.tabular.values import is_number
from optviz.core.text import quoted

ZIP_MARK, OLD_EXCEL_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
EXCEL_ROWS = 1_048_576
HIDDEN_ROWS = "The workbook has hidden or filtered rows; they are read like the rest."
_SHEET = re.compile(r"xl/worksheets/[^/]*\.xml")


def grid_of_workbook(data: bytes, cancelled: Callable[[], bool]) -> tuple[Grid, list[str]]:
    """With notes on what was read. A formula counts as the value that was saved with it."""
    try:
        _check_unpacked_size(data)
        notes = [HIDDEN_ROWS] if _hides_rows(data) else []
        with warnings.catch_warnings(action="ignore"):  # of styles and other things not needed
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            for sheet in sheets:
                rows = _rows(sheet, cancelled)
                if sum(any(map(is_number, row.cells)) for row in sample(rows)) > 1:
                    which = f"Read the sheet {quoted(sheet.title)}, the first with rows of numbers."
                    return Grid(rows), [which, *notes] if len(sheets) > 1 else notes
    except InputError, Cancelled:
        raise
    except Exception:  # a damaged workbook can fail in the library in any way
        raise InputError("it is not an .xlsx workbook that can be read. Save it as CSV.") from None
    raise InputError("none of its sheets has rows of numbers.")


def _check_unpacked_size(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > 2 * MOST_BYTES:
            raise InputError(
                f"unpacked, it is larger than the limit of {2 * MOST_BYTES // 10**6} MB."
            )
        for name in archive.namelist():
            if _SHEET.fullmatch(name):
                sheet = archive.read(name)
                rows = min(sheet.count(b"</row>"), cells := sheet.count(b"</c>"))
                check_size(rows - MOST_LINES_ABOVE, cells // max(rows, 1))


def _hides_rows(data: bytes) -> bool:
    """openpyxl does not tell that of a sheet that it reads as a stream."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        sheets = map(archive.read, filter(_SHEET.fullmatch, archive.namelist()))
        return any(re.search(rb'<row [^>]*hidden="(?:1|true)"', sheet) for sheet in sheets)


def _rows(sheet: Any, cancelled: Callable[[], bool]) -> list[Row]:
    sheet.reset_dimensions()  # what a sheet says of its own size is often wrong
    rows = []
    for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        if cancelled():
            raise Cancelled
        if number > EXCEL_ROWS:
            check_size(number)
        if values.count(None) < len(values):
            cells = ["" if value is None else str(value) for value in values]
            while cells and not cells[-1].strip():
                cells.pop()
            if cells:
                rows.append(Row(number, cells))
                check_size(len(rows) - MOST_LINES_ABOVE, len(cells))
    return rows
