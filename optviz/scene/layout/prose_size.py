"""How much room a lesson's text will take, estimated without a typeface at hand."""

import re
from functools import lru_cache

from optviz.report.latex_size import latex_width
from optviz.report.prose import Span, blocks_of
from optviz.scene.primitives import BOLD_WIDTH, PROSE_GAP, PROSE_INDENT, PROSE_LEADING, text_width

_TALL = re.compile(r"\\(?:[dt]?frac|sqrt|sum|begin)|\^.*_|_.*\^")
_PROSE_WIDTH = 0.93
"""Sentences have more narrow letters than the numbers that `text_width` is tuned for."""


@lru_cache(maxsize=1024)
def prose_height(text: str, size: float, width: float, bold: bool = False) -> float:
    blocks = blocks_of(text)
    height = PROSE_GAP * max(len(blocks) - 1, 0)
    for block in blocks:
        room = width / size - (PROSE_INDENT if block.bullet else 0)
        words = [0.0]
        for span in block.spans:
            first, *rest = _word_widths(span, bold)
            words[-1] += first
            words += rest
            height += 0.22 if span.maths and _TALL.search(span.text) else 0.05 * span.maths
        rows, used = 1.0, 0.0
        for word in words:
            if used and used + word > room:
                rows, used = rows + 1, 0.0
            used += word + 0.33
        height += PROSE_LEADING * rows
    return height * size + 1 if blocks else 0.0


def _word_widths(span: Span, bold: bool) -> list[float]:
    if span.maths:
        return [1.16 * latex_width(span.text)]
    size = _PROSE_WIDTH * (BOLD_WIDTH if bold or span.bold else 1)
    return [text_width(word, size) for word in span.text.split(" ")]
