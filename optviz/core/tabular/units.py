"""Units that are written in every cell of a column, as in "12 kg"."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest

from optviz.core.tabular.splitting import Grid, sample
from optviz.core.tabular.values import is_missing, is_number
from optviz.core.text import quoted

_WITH_UNIT = re.compile(r"\s*(\S*\d)\s?((?:[^\W\d_]|°)[^\s.,:]{0,7})\s*")
_PREFIXES = tuple("pnuµμmckKMG")


def without_units(grid: Grid) -> list[str]:
    """Takes them out of the grid's cells, and says so. A cell in another unit is left as it is."""
    notes = []
    typical = [row.cells for row in sample(grid.rows)]
    for i, cells in enumerate(zip_longest(*typical, fillvalue="")):
        units = Counter(filter(None, (_parted(cell)[1] for cell in cells)))
        if units.total() < 2 or 2 * units.total() <= sum(not is_missing(cell) for cell in cells):
            continue
        ((unit, times),) = units.most_common(1)
        if 2 * times <= units.total():
            continue  # they are labels, such as 1a and 1b
        if unit.startswith(_PREFIXES) and _has_bare_numbers(cells):
            continue  # beside 820, 2k is not 2
        for row in grid.rows:
            if i < len(row.cells) and (parts := _parted(row.cells[i]))[1] == unit:
                row.cells[i] = parts[0]
        notes.append(f"The unit {quoted(unit)} is taken off the numbers.")
    return notes


def _has_bare_numbers(cells: Sequence[str]) -> bool:
    """Apart from zero, which is the same in any unit."""
    return any(is_number(cell) and re.search("[1-9]", cell) for cell in cells)


def _parted(cell: str) -> tuple[str, str]:
    match = _WITH_UNIT.fullmatch(cell[:100])
    if match and is_number(match[1]) and not is_number(cell):
        return match[1], match[2]
    return cell, ""
