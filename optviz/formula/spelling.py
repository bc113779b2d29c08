"""Pasted text respelt in one plain dialect, with every character still knowing its column."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass

from optviz.formula.source import Span
from optviz.formula.vocabulary import GREEK

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱˣʸᶻᵃᵇᵏᵗ"
_SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉₊₋ᵢⱼₖₙ"
_SYMBOLS = {
    "-": "−–—‐‑‒",
    "*": "×·⋅∙∗•",
    "/": "÷∕⁄",
    "^": "ˆ",
    "<=": "≤⩽≦",
    ">=": "≥⩾≧",
    "|": "∣",
    " and ": "∧",
    "\\sum ": "∑Σ",
    "\\prod ": "∏",
    " ": "$\u200b\u200c\u200d\u2060\u2061\u2062\ufeff",
}
_PLAIN = {symbol: plain for plain, symbols in _SYMBOLS.items() for symbol in symbols}

_COMMANDS = (
    {"cdot": "*", "times": "*", "ast": "*", "div": "/", "lt": "<", "gt": ">", "vert": "|"}
    | dict.fromkeys(("le", "leq", "leqslant", "leqq"), "<=")
    | dict.fromkeys(("ge", "geq", "geqslant", "geqq"), ">=")
    | dict.fromkeys(("ne", "neq"), "!=")
    | dict.fromkeys(("land", "wedge"), " and ")
    | dict.fromkeys(("dfrac", "tfrac", "cfrac"), "\\frac ")
    | dict.fromkeys(("left", "right", "displaystyle", "textstyle", "limits", "quad", "qquad"), " ")
    | {size + side: " " for size in ("big", "Big", "bigg", "Bigg") for side in ("", "l", "r")}
    | {"lvert": "⟦", "rvert": "⟧", "lbrace": "{", "rbrace": "}", "lbrack": "[", "rbrack": "]"}
    | GREEK
    | {f"var{name}": GREEK[name] for name in ("epsilon", "theta", "phi", "rho")}
)

Replacement = str | Callable[[re.Match[str]], str]


def _plain(text: str) -> str:
    """Compatibility forms, such as full-width digits and mathematical italics, made ordinary."""
    return "".join(_PLAIN.get(c, c) for c in unicodedata.normalize("NFKC", text))


_RULES: list[tuple[str, Replacement]] = [
    (f"[{_SUPERSCRIPTS}]+", lambda m: "^{" + _plain(m[0]) + "}"),
    (f"[{_SUBSCRIPTS}]+", lambda m: "_{" + _plain(m[0]) + "}"),
    (r"(\d*)([¼-¾⅐-⅞])", lambda m: f"({m[1]}{'+' if m[1] else ''}{_plain(m[2])})"),
    (r"[^\x00-\x7f]|\$", lambda m: _PLAIN.get(m[0]) or _plain(m[0])),
    (r"\\left *\|", "⟦"),
    (r"\\right *\|", "⟧"),
    (r"\\(?:mathrm|mathit|mathbf|operatorname\*?|text|textrm)\{([^{}]*)\}", lambda m: f" {m[1]}"),
    (r"\\[,;:! ()\[\]\\]|~|\.\.\.(?=\r?\n)|\\(?=\r?\n)", " "),
    (r"\\([{}])", lambda m: m[1]),
    (r"\\([A-Za-z]+)", lambda m: _COMMANDS.get(m[1], m[0])),
    (r"\\frac *(\d) ?(\d)?", lambda m: f"\\frac{{{m[1]}}}" + (f"{{{m[2]}}}" if m[2] else "")),
    (r"(?<![A-Za-z_.])(?:np|numpy|math|Math|sp|sympy|scipy|torch|jnp|tf)\.(?=[A-Za-z])", " "),
    (r"(?<=[A-Za-z])\[\[( *[\w+\- ]+)\]\]", lambda m: f"[{m[1]}]"),
    (r"(?<=[\d.])\*\^(?=-?\d)", "e"),
    (r"\.?\*\*|\.\^", "^"),
    (r"\.(?=[*/])", ""),
    (r"&&", " and "),
    (r"&(?= *[<>=])|(?<=[<>=])&", " "),
    (r"(?<![\s;,.])[\s;,.]+$", ""),
]
_COMPILED = [(re.compile(pattern), replacement) for pattern, replacement in _RULES]


@dataclass(frozen=True)
class Spelling:
    text: str
    origins: list[Span]
    """For each character, the typed characters that it stands for."""

    def span(self, start: int, end: int) -> Span:
        return Span(self.origins[start].start, self.origins[end - 1].end)

    def replaced(self, pattern: re.Pattern[str], replacement: Replacement) -> "Spelling":
        pieces: list[str] = []
        origins: list[Span] = []
        done = 0
        for match in pattern.finditer(self.text):
            new = replacement if isinstance(replacement, str) else replacement(match)
            pieces += [self.text[done : match.start()], new]
            origins += self.origins[done : match.start()] + [self.span(*match.span())] * len(new)
            done = match.end()
        return Spelling("".join(pieces) + self.text[done:], origins + self.origins[done:])

    def after(self, start: int) -> "Spelling":
        return Spelling(self.text[start:], self.origins[start:])


def respell(text: str) -> Spelling:
    spelling = Spelling(text, [Span(i, i + 1) for i in range(len(text))])
    for pattern, replacement in _COMPILED:
        spelling = spelling.replaced(pattern, replacement)
    return spelling
