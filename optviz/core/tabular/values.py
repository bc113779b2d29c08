"""From a column of cells to its numbers, however they are spelt."""

import math
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from optviz.core.arrays import Vector
from optviz.core.errors import InputError
from optviz.core.tabular.numerals import MOST_CHARACTERS, numeral
from optviz.core.tabular.table import BadCell
from optviz.core.text import quoted

_MISSING = re.compile(
    r"[-.?*…]*|n[./]?[ad]\.?|-?nan|null|none|nil|missing|<na>|#n/?a|#nv|#[a-z/0]+[!?]", re.I
)
_USUAL_GAPS = frozenset(["", "NA", "N/A", "#N/A", "-"])
_TRUTHS = {"true": "1", "false": "0", "yes": "1", "no": "0"}
_CHARACTERS = str.maketrans("−–—‐‑‒⁄’", "------/'", "\u200b\u200e\u200f\ufeff\u00ad$€£¥")
_NUMBER = re.compile(r"[-+]?(?:\d+(?:[.,]\d+)*\.?|[.,]\d+)(?:[eEdD][-+]?\d+)?%?|[-+]?\d+/\d+")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{mark}]\d{{3}})+%?") for mark in ".,"}
_OTHER = {".": ",", ",": "."}
_POWER_OF_TEN = re.compile(r" ?[×x*·] ?10(?:\^|(?=[⁻⁺⁰¹²³⁴-⁹]))")


def tidy(cell: str) -> str:
    """Without typography, currency signs, and spaces or apostrophes between the thousands."""
    cell = cell.strip()
    if len(cell) > MOST_CHARACTERS or _NUMBER.fullmatch(cell):
        return cell
    cell = re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", "+", _POWER_OF_TEN.sub("e", cell))  # 1½ is not 11/2
    cell = unicodedata.normalize("NFKC", cell).translate(_CHARACTERS).strip("=\"' ")
    if re.fullmatch(r"[-+]?\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?|[-+] [\d.,]+|[-+\d.,]+ %", cell):
        cell = re.sub("[ ']", "", cell)
    if re.fullmatch(r"\([\d.,]+\)", cell):  # an accountant's minus
        cell = f"-{cell[1:-1]}"
    return _TRUTHS.get(cell.lower(), cell)


def is_number(cell: str) -> bool:
    if not _NUMBER.fullmatch(cell := tidy(cell)) or len(cell) > MOST_CHARACTERS:
        return False
    if cell.count(".") + cell.count(",") < 2:
        return True
    return any(_with_point(cell, mark) for mark in ".,")  # a date such as 1.2.2024 is not


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(tidy(cell)))


def is_truth(cell: str) -> bool:
    return cell.strip("=\"' \t").lower() in _TRUTHS


def is_text(cell: str) -> bool:
    return not (is_number(cell) or is_missing(cell))


def plain_numbers(cells: Sequence[str]) -> Vector | None:
    """The quick way, for a column with nothing but numbers as a program writes them."""
    with suppress(ValueError):
        values = np.array([math.nan if cell in _USUAL_GAPS else float(cell) for cell in cells])
        if not np.isinf(values).any() and "_" not in "".join(cells):
            return values
    return None


def marks_shown(cells: Sequence[str]) -> set[str]:
    """The decimal marks for which there is proof: 1,5 proves a comma, but 1,500 proves nothing."""
    shown: set[str] = set()
    for cell in map(tidy, cells):
        if _NUMBER.fullmatch(cell):
            possible = [mark for mark in ".," if _with_point(cell, mark)]
            shown.update(possible if len(possible) == 1 else ())
    return shown


def numbers(
    cells: Sequence[str],
    lines: Sequence[int],
    name: str,
    mark: str,
    bad: list[BadCell] | None = None,
) -> Vector:
    """`mark` is the decimal mark. A missing value is NaN.

    A cell that cannot be read is refused or, if there is a list for `bad` ones, is added to it.
    """
    whole = "".join(cells)
    if _OTHER[mark] not in whole:
        quick = plain_numbers([cell.replace(",", ".") for cell in cells] if mark == "," else cells)
        if quick is not None:
            return quick
    values = []
    for row, (cell, line) in enumerate(zip(cells, lines, strict=True)):
        if (value := _value(tidy(cell), mark)) is None:
            cause, remedy = _why(cell, mark)
            fault = f"{quoted(cell.strip())} in the column {name}, {cause}."
            if bad is None:
                raise InputError(f"line {line} has {fault} {remedy}")
            bad.append(BadCell(row, name, cell.strip(), line, fault))
        values.append(math.nan if value is None else value)
    return np.array(values)


def _why(cell: str, mark: str) -> tuple[str, str]:
    """The cause, and the remedy."""
    if re.fullmatch(r"[-+]?[\d.,]+ [^\W\d_]{1,7}", cell.strip()):
        return "whose unit is not that of the whole column", "Write every number in the same unit."
    if _value(tidy(cell), _OTHER[mark]) is None:
        return "which is not a finite number", "Correct it, or leave the cell empty."
    usual = "point" if mark == "." else "comma"
    return f"whose other numbers have a decimal {usual}", "Use one decimal mark throughout."


def _value(cell: str, mark: str) -> float | None:
    if len(cell) > MOST_CHARACTERS or not _NUMBER.fullmatch(cell):
        return math.nan if _MISSING.fullmatch(cell) else None
    text = _with_point(cell, mark)
    if text.endswith("%"):
        text = f"{text[:-1]}e-2"
    try:
        return value if math.isfinite(value := float(text)) else None
    except ValueError:
        return read.value if (read := numeral(text)) else None


def _with_point(cell: str, mark: str) -> str:
    """As Python writes it. Empty if it cannot be a number with this decimal mark."""
    whole, point, decimals = cell.partition(mark)
    other = _OTHER[mark]
    if mark in decimals or other in decimals:
        return ""
    if other in whole and not _GROUPED[other].fullmatch(whole):
        return ""
    return whole.replace(other, "") + ("." if point else "") + decimals
