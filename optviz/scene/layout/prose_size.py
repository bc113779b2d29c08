"""How much room text and maths will take, estimated without a typeface at hand."""

import re
from functools import lru_cache

from optviz.report.prose import Span, blocks_of
from optviz.scene.primitives import BOLD_WIDTH, PROSE_GAP, PROSE_INDENT, PROSE_LEADING, text_width

_UNSEEN = re.compile(r"\\(?:left|right|text|math\w+|operatorname|[dt]?frac|begin|end)\b|[{}\s^_]")
_SCRIPT = re.compile(r"[_^](\{[^{}]*\}|\\[A-Za-z]+|.)")
_WIDE = re.compile(r"[=<>+-]|\\(?:[lg]eq?|approx|to|times|in|neq?|quad|sum)\b")
_TALL = re.compile(r"\\(?:[dt]?frac|sqrt|sum|begin)|\^.*_|_.*\^")
_PROSE_WIDTH = 0.93
"""Sentences have more narrow letters than the numbers that `text_width` is tuned for."""


def latex_width(latex: str) -> float:
    """In units of the formula's own type size."""
    scripts = "".join(_SCRIPT.findall(latex))
    return 0.5 * _symbols(latex) - 0.12 * _symbols(scripts) + 0.7 * len(_WIDE.findall(latex))


def _symbols(latex: str) -> int:
    named = re.sub(r"\\(sin|cos|exp|log|ln|min|max)\b", r" \1", latex)
    return len(_UNSEEN.sub("", re.sub(r"\\[A-Za-z]+|\\.", _one_symbol, named)))


def _one_symbol(command: re.Match[str]) -> str:
    return "" if _UNSEEN.match(command[0]) else "x"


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
