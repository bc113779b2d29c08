"""How much room LaTeX will take, estimated without a typeface, in units of its type size."""

import re
from collections.abc import Iterator
from functools import lru_cache

_UNSEEN = re.compile(r"\\(?:left|right|text|math\w+|operatorname|[dt]?frac|begin|end)\b|[{}\s^_]")
_SCRIPT = re.compile(r"[_^](\{[^{}]*\}|\\[A-Za-z]+|.)")
_WIDE = re.compile(r"[=<>+-]|\\(?:[lg]eq?|approx|to|times|in|neq?|quad|sum)\b")
_STACK = re.compile(r"\\[dt]?frac(?=\{)|\\begin\{(\w+)\}(?P<rows>.*?)\\end\{\1\}")
_NESTING = re.compile(r"(?P<opens>\\(?:left|begin)\b|\{)|(?P<closes>\\(?:right|end)\b|\})|\\.|.")
_BREAK = re.compile(r"(?<=[^\s;,=] )[+-] |(?<=, \\;\\; )|(?<=,\\quad )")
_TALLER = {"^": 0.15, r"\right)^": 0.35, r"\sqrt": 0.3, r"\sum": 0.3}
"""What each of these adds to a line's height."""


def latex_width(latex: str) -> float:
    """Within a line of text."""
    scripts = "".join(_SCRIPT.findall(latex))
    return 0.5 * _symbols(latex) - 0.12 * _symbols(scripts) + 0.7 * len(_WIDE.findall(latex))


def _symbols(latex: str) -> int:
    named = re.sub(r"\\(sin|cos|exp|log|ln|min|max)\b", r" \1", latex)
    return len(_UNSEEN.sub("", re.sub(r"\\[A-Za-z]+|\\.", _one_symbol, named)))


def _one_symbol(command: re.Match[str]) -> str:
    return "" if _UNSEEN.match(command[0]) else "x"


@lru_cache(maxsize=256)
def displayed_size(latex: str) -> tuple[float, float]:
    """The width and the height, with fractions and cases stacked at full size."""
    flat, width, height = "", 0.0, 1.0
    while stack := _STACK.search(latex):
        flat, latex = flat + latex[: stack.start()], latex[stack.end() :]
        if stack["rows"] is None:
            above, latex = _first_group(latex)
            below, latex = _first_group(latex)
            rows = [above, below]
        else:
            rows = stack["rows"].split(r"\\")
        widths, heights = zip(*map(displayed_size, rows), strict=True)
        width, height = width + max(widths) + 0.3, max(height, sum(heights) + 0.1 * len(rows))
    flat += latex
    extra = sum(more for sign, more in _TALLER.items() if sign in flat)
    return width + latex_width(flat), height + (extra if height == 1 else extra / 2)


def terms_of(latex: str) -> list[str]:
    """The pieces between which a row may break: terms of a sum, and items of a list."""
    cuts = [at for at in _outermost(latex) if _BREAK.match(latex, at)]
    return [latex[a:b] for a, b in zip([0, *cuts], [*cuts, len(latex)], strict=True)]


def _first_group(latex: str) -> tuple[str, str]:
    end = next((at for at in _outermost(latex) if at), len(latex))
    return latex[:end], latex[end:]


def _outermost(latex: str) -> Iterator[int]:
    """The places that are in no braces, brackets or environment."""
    depth = 0
    for token in _NESTING.finditer(latex):
        if not depth:
            yield token.start()
        depth += bool(token["opens"]) - bool(token["closes"])
