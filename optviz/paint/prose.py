"""A lesson's text, typeset and broken into rows that fit a rectangle."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from optviz.paint import fonts
from optviz.paint.typeset import SIZE, typeset
from optviz.report.prose import Block, Span, blocks_of
from optviz.scene.primitives import (
    PROSE_GAP,
    PROSE_INDENT,
    PROSE_LEADING,
    Formula,
    Primitive,
    Prose,
    Rect,
    Text,
)

MATHS = 1.16
"""The size of mathematics, whose typeface is smaller, in proportion to that of words."""
OVERHANG = 0.06
"""How far a letter such as f reaches past its own width, in units of the type size."""
ASCENT = 0.98
"""How far a row's baseline is below its top, in units of the type size."""


class _Piece(NamedTuple):
    """A word, a space or a formula."""

    span: Span
    width: float
    above: float = 0.0
    below: float = 0.0
    size: float = 0.0
    """A formula's own size."""


@lru_cache(maxsize=128)
def set_prose(prose: Prose) -> Sequence[Primitive]:
    """As lines of text and formulas, at the largest size up to its own at which all of it fits."""
    blocks, rect = blocks_of(prose.text), prose.rect
    size = max(1, round(prose.size))
    while (height := _set(blocks, prose, size, 0.0)[0]) > rect.height + 0.5 and size > 1:
        size -= 1 + size // 40
    return _set(blocks, prose, size, rect.top + prose.align * (rect.height - height))[1]


def _set(
    blocks: Sequence[Block], prose: Prose, size: int, top: float
) -> tuple[float, list[Primitive]]:
    """Where the last row ends, and the type."""
    drawn: list[Primitive] = []
    rect, colour = prose.rect, prose.colour
    for number, block in enumerate(blocks):
        top += PROSE_GAP * size if number else 0.0
        indent = PROSE_INDENT * size * max(1, 0.6 * len(block.bullet)) if block.bullet else 0.0
        spans = [span._replace(bold=span.bold or prose.bold) for span in block.spans]
        for count, row in enumerate(_rows(spans, size, rect.width - indent - OVERHANG * size)):
            baseline = top + max([ASCENT * size, *(piece.above for piece in row)])
            left, middle = rect.left + indent, baseline - 0.35 * size
            if block.bullet and not count:
                drawn.append(Text(rect.left, middle, block.bullet, size, colour))
            for piece in _joined(row, size):
                span = piece.span
                if span.maths:
                    height = piece.above + piece.below
                    place = Rect(left, baseline - piece.above, piece.width, height)
                    drawn.append(Formula(place, span.text, piece.size, colour))
                elif span.text.strip():
                    drawn.append(
                        Text(
                            left, middle, span.text, size, colour, 0, span.bold, italic=span.italic
                        )
                    )
                left += piece.width
            top = baseline + max([(PROSE_LEADING - ASCENT) * size, *(p.below for p in row)])
    return top, drawn


def _rows(spans: Sequence[Span], size: int, width: float) -> Iterator[list[_Piece]]:
    """Broken at spaces, and within a word only if that is wider than a row."""
    words: list[list[_Piece]] = [[]]
    for piece in _pieces(spans, size, width):
        if piece.span.text == " ":
            words.append([])
        words[-1].append(piece)
    row: list[_Piece] = []
    for word in words:
        if row and _width(row) + _width(word) > width:
            yield row
            row, word = [], word[1:]
        for piece in word:
            if row and _width(row) + piece.width > width:
                yield row
                row = []
            row.append(piece)
    yield row


def _width(pieces: Sequence[_Piece]) -> float:
    return sum(piece.width for piece in pieces)


def _pieces(spans: Sequence[Span], size: int, width: float) -> Iterator[_Piece]:
    """None is wider than a row. Maths that cannot be typeset stays as it was typed."""
    for span in spans:
        if span.maths and (drawn := typeset(span.text, True)):
            factor = min(MATHS * size / SIZE, max(width - size, 1) / max(drawn.width, 1))
            above, below = factor * (drawn.height - drawn.depth), factor * drawn.depth
            yield _Piece(span, factor * drawn.width, above, below, factor * SIZE)
            continue
        for word in re.findall(r" |[^ ]+", span.text):
            fits = fonts.advance(word, size, span.bold) <= width
            for text in [word] if fits else word:
                part = span._replace(text=text, maths=False)
                yield _Piece(part, fonts.advance(text, size, span.bold))


def _joined(row: Sequence[_Piece], size: int) -> list[_Piece]:
    """Neighbouring words in the same type are one text, so that a PDF can be searched."""
    joined: list[_Piece] = []
    for piece in row:
        last = joined[-1].span if joined else None
        if last and last.text != " " and not last.maths and piece.span[1:] == last[1:]:
            span = piece.span._replace(text=joined.pop().span.text + piece.span.text)
            piece = _Piece(span, fonts.advance(span.text, size, span.bold))
        joined.append(piece)
    return joined
