"""Cutting the text of a table of data into cells, at one delimiter for the whole table."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from optviz.core.errors import InputError
from optviz.core.tabular.cells import Row
from optviz.core.tabular.table import check_size
from optviz.core.tabular.values import is_number

SAMPLE_ROWS = 200
MOST_LINES_ABOVE = 200
"""Of titles and remarks, before the first row of data."""
LONGEST_LINE = 50_000
SPACES = " "
DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", "&": "ampersands", ",": "commas"}

_COMMENT = re.compile(r'\s*("?)(?:#+(?![A-Z/0]+[!?]|N/A|NV\b)|%+(?= )|//+) ?')
_BLANK_OR_RULE = re.compile(
    r'[\s,;|"]*|(?=.*[-=─━_]{3})[-=+|:_\s,;"─━]*|```\w*|\s*\\\w+(?:\{.*|\s*)'
)
_WORD = re.compile(r'"[^"]*"|[^\s(\[]+(?: ?[(\[][^()\[\]]*[)\]]| / \S+)?(?!\S)|\S+')


class Grid(NamedTuple):
    rows: list[Row]
    remarks: Sequence[Row] = ()
    """The first few lines that begin with #, one of which may be the header."""
    delimiter: str = ""


def sample[Item](items: Sequence[Item]) -> Sequence[Item]:
    return items[:: len(items) // SAMPLE_ROWS + 1]


def grid_of(text: str) -> Grid:
    check_size(text.count("\n") // 3)  # allowing for an empty line or two after each row
    lines: dict[int, str] = {}
    remarks: dict[int, str] = {}
    for number, line in enumerate(text.split("\n"), start=1):
        if len(line) > LONGEST_LINE:
            raise InputError(f"line {number} is over the limit of {LONGEST_LINE:,} characters.")
        if line[:1].isdigit():
            lines[number] = line
        elif mark := _COMMENT.match(line):
            if len(remarks) < MOST_LINES_ABOVE:
                remarks[number] = mark[1] + line[mark.end() :]
        elif not (_BLANK_OR_RULE.fullmatch(line) or re.fullmatch('"?sep=."?', line)):
            lines[number] = line
    check_size(len(lines) - MOST_LINES_ABOVE)
    typical = sample(list(lines.values()))
    delimiter = _delimiter(typical)
    if delimiter == SPACES:
        lines = {number: line.partition(" # ")[0] for number, line in lines.items()}
        check_size(len(lines) - MOST_LINES_ABOVE, _usual([len(each.split()) for each in typical]))
        return Grid(_aligned(lines), [Row(n, _words(r)) for n, r in remarks.items()], SPACES)
    width = _usual([line.count(delimiter) + 1 for line in typical])
    check_size(len(lines) - MOST_LINES_ABOVE, width)
    headers = [
        _delimited({n: r}, delimiter)[0] if delimiter in r else Row(n, _words(r))
        for n, r in remarks.items()
        if r.count('"') % 2 == 0
    ]
    return Grid(_delimited(lines, delimiter), headers, delimiter)


def _usual(counts: Sequence[int]) -> int:
    return Counter(reversed(counts)).most_common(1)[0][0] if counts else 0


def _delimiter(lines: Sequence[str]) -> str:
    """The first that parts numbers from other cells in most of the lines that have any."""
    lines = [re.sub(r'"[^"]*"', _blotted, line).strip(" ").removesuffix("\\\\") for line in lines]
    spaced = sum(len(words := line.split()) > 1 and all(map(is_number, words)) for line in lines)
    with_numbers = [
        line for line in lines if any(map(is_number, re.split(r"[\s;|&,]+", line)))
    ] or lines
    for delimiter in DELIMITERS:
        parted = sum(
            delimiter in line.strip() and any(map(is_number, line.split(delimiter)))
            for line in with_numbers
        )
        if delimiter == "," and 2 * spaced > len(with_numbers):
            break  # they are decimal commas
        if delimiter == "," and _is_one_column(lines):
            return ";"
        if 2 * parted > len(with_numbers):
            return delimiter
    if not spaced:
        return next((each for each in DELIMITERS if all(each in line for line in lines)), SPACES)
    return SPACES


def _blotted(quoted: re.Match[str]) -> str:
    return "0" if is_number(quoted[0][1:-1]) else "text"


def _is_one_column(lines: Sequence[str]) -> bool:
    """One heading over numbers with decimal commas."""
    numbers = all(re.fullmatch(r"[-+−]?\d+(?:,\d+)?", line) for line in lines[1:])
    with_commas = ["," in line for line in lines]
    return numbers and any(with_commas) and not with_commas[0] and len(_words(lines[0])) == 1


def _delimited(lines: dict[int, str], delimiter: str) -> list[Row]:
    numbers, texts = list(lines), list(lines.values())
    if delimiter in "|&":
        texts = [t.strip().removeprefix("|").partition("\\\\")[0] for t in texts]
    reader = csv.reader((f"{t}\n" for t in texts), delimiter=delimiter, skipinitialspace=True)
    rows, done = [], 0
    try:
        for cells in reader:
            rows.append(Row(numbers[done], cells))
            if reader.line_num > done + 1 and "".join(texts[done : reader.line_num]).count('"') % 2:
                raise csv.Error
            done = reader.line_num
    except csv.Error:
        raise InputError(f"line {numbers[done]} opens a quote that is never closed.") from None
    if delimiter == "\t" and len({len(row.cells) for row in rows}) > 1:
        closed_up = [Row(line, list(filter(None, cells))) for line, cells in rows]
        if len({len(row.cells) for row in closed_up}) == 1:  # the tabs only lined them up
            return closed_up
    return rows


def _words(line: str) -> list[str]:
    """A unit stays with the word before it."""
    return [word.strip('"') for word in _WORD.findall(line)]


def _aligned(lines: dict[int, str]) -> list[Row]:
    """Cut at spaces; or, where a cell is empty or has spaces in it, by how the columns line up."""
    rows = [
        Row(number, _words(line) if re.search(r'["(\[/]', line) else line.split())
        for number, line in lines.items()
    ]
    numeric = [row for row in sample(rows) if any(map(is_number, row.cells))]
    width = _usual([len(row.cells) for row in numeric])
    if not numeric or all(len(row.cells) == width for row in rows):
        return rows
    body = [lines[row.line] for row in numeric if len(row.cells) == width]
    spans = _spans(body)

    def recut(row: Row) -> Row:
        line = lines[row.line]
        if len(row.cells) > width and len(cells := re.split(r"\s{2,}", line.strip())) == width:
            return Row(row.line, cells)
        if len(row.cells) != width == len(spans) and (placed := _placed(line, spans)):
            return Row(row.line, placed)
        if len(row.cells) < width and all(map(is_number, row.cells)):
            raise InputError(
                f"line {row.line} has {len(row.cells)} of the {width} values, and its spaces do "
                "not show which are missing. Write NA for each."
            )
        return row

    if any(len(row.cells) != width for row in numeric):
        wide = [Row(number, re.split(r"\s{2,}", line.strip())) for number, line in lines.items()]
        widths = {len(row.cells) for row in wide if row.line >= numeric[0].line}
        if len(widths) == 1 and min(widths) > 1:
            return wide
    return [row if len(row.cells) == width else recut(row) for row in rows]


def _spans(lines: Sequence[str]) -> list[tuple[int, int]]:
    """The stretches of a line in which any of these lines has ink."""
    inked = "".join("x" if "".join(at).strip() else " " for at in zip_longest(*lines, fillvalue=""))
    return [match.span() for match in re.finditer("x+", inked)]


def _placed(line: str, spans: list[tuple[int, int]]) -> list[str]:
    """Each word under the one column that it overlaps. Empty if the line is not so laid out."""
    cells = [""] * len(spans)
    for word in _WORD.finditer(line):
        under = [i for i, (a, b) in enumerate(spans) if word.start() < b and word.end() > a]
        if len(under) != 1:
            return []
        cells[under[0]] = f"{cells[under[0]]} {word[0]}".strip()
    return cells
