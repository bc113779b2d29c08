"""Pasted text respelt in one plain dialect, with every character still knowing its column."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass

from optviz.formula.syntax import environments
from optviz.formula.syntax.source import Span
from optviz.formula.syntax.vocabulary import GREEK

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
    "||": "‖∥",
    "'": "′’ᵀ",
    "∈": "∊",
    "=": "≡≔≜",
    "->": "→⟶↦",
    "∘": "⊙",
    " dot(": "⟨",
    ")": "⟩",
    "\n": "\x85\u2028\u2029",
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
    | {"Vert": "||", "lVert": "⟦⟦", "rVert": "⟧⟧", "langle": " dot(", "rangle": ")"}
    | {
        "in": "∈",
        "infty": "∞",
        "forall": "∀",
        "odot": "∘",
        "colon": ":",
        "mid": " | ",
        "equiv": "=",
        "Pi": "Π",
        "coloneqq": ":=",
    }
    | {"preceq": "<=", "succeq": ">=", "arg": " arg", "nolimits": " ", "mathop": " "}
    | dict.fromkeys(("to", "rightarrow", "longrightarrow", "mapsto"), "->")
    | dict.fromkeys(("dots", "ldots", "cdots", "dotsc"), "...")
    | dict.fromkeys(("nonumber", "notag", "enspace", "hfill"), " ")
    | GREEK
    | {f"var{name}": GREEK[name] for name in ("epsilon", "theta", "phi", "rho")}
)

Replacement = str | Callable[[re.Match[str]], str]


def _plain(text: str) -> str:
    """Compatibility forms, such as full-width digits and mathematical italics, made ordinary."""
    return "".join(_PLAIN.get(c, c) for c in unicodedata.normalize("NFKC", text))


_FONTS = "math(?:rm|it|bf|sf|bb|cal)|boldsymbol|bm|vec|operatorname\\*?"
_TRANSPOSE = r"(?:\\top|\\intercal|\\prime|⊤)"
_RULES: list[tuple[str, Replacement]] = [
    (r"\r\n?", "\n"),
    (r"%\*%", "@"),
    (r"(?m)#.*|(?<!\S)%+(?: ?[A-Za-z]{3}.*|$)|^ *```\w*|`|^[ \t]*+[•◦▪]", " "),
    (r"(?:(?<=[T'ᵀ@])|(?<=[T'ᵀ@}p] ))Σ(?! ?[_(])|Σ(?= *=)", "\\Sigma "),  # a matrix, not a sum
    (r"(?<=[A-Z])\$(?=\d)|(?<=\bPI)\(\)", ""),  # a spreadsheet's $A$1 and PI()
    (r"(?<=\d)(?:\\,|\{,\}|,\\!|[\u2009\u202f])(?=\d{3}(?!\d))", ""),
    (f"[{_SUPERSCRIPTS}]+", lambda m: "^{" + _plain(m[0]) + "}"),
    (f"[{_SUBSCRIPTS}]+", lambda m: "_{" + _plain(m[0]) + "}"),
    (r"(\d*)([¼-¾⅐-⅞])", lambda m: f"({m[1]}{'+' if m[1] else ''}{_plain(m[2])})"),
    (r"[^\x00-\x7f]|\$", lambda m: _PLAIN.get(m[0]) or _plain(m[0])),
    (r"\\left *\|", "⟦"),
    (r"\\right *\|", "⟧"),
    (r"\\left *\\\|", "⟦⟦"),
    (r"\\right *\\\|", "⟧⟧"),
    (r"\\\|", "||"),
    (r"\\(?:tag|label|hspace|vspace|phantom)\*?\{[^{}]*\}", " "),
    (rf"\\(?:{_FONTS}) *\{{([^{{}}]*)\}}", lambda m: f" {m[1]}"),
    (rf"\\(?:{_FONTS}|bf|rm)(?= )", ""),
    (r"\\(?:text(?:rm|bf|it|normal)?|mbox)\{([^{}]*)\}", lambda m: f" {m[1]} "),
    (r"\\[,;:! ()\[\]]|[~∼]|\\sim\b|\.\.\.\n|\\\n", " "),
    (rf"\^ *(?:{_TRANSPOSE}|\{{ *{_TRANSPOSE} *\}})|\.'|(?<=[A-Za-z)\]])\.T\b", "'"),
    (r"(?<=\^T)(?=(?:[A-Z]{1,2}[a-z]?|[a-z])(?![A-Za-z]))[A-Za-z]", lambda m: f" {m[0]}"),
    (r"\\([{}])", lambda m: m[1]),
    (r"\\([A-Za-z]+)", lambda m: _COMMANDS.get(m[1], m[0])),
    (r"\\frac *(\d) ?(\d)?", lambda m: f"\\frac{{{m[1]}}}" + (f"{{{m[2]}}}" if m[2] else "")),
    (r"(?<![A-Za-z_.])(?:np|numpy|math|Math|sp|sympy|scipy|torch|jnp|tf)\.(?=[A-Za-z])", " "),
    (r"\blinalg\.", " "),
    (r"\.dot(?=\()", "@"),
    (r"(?<=[A-Za-z])\[\[( *[\w+\- ]+)\]\]", lambda m: f"[{m[1]}]"),
    (r"(?<=[\d.])\*\^(?=-?\d)", "e"),
    (r"\.?\*\*|\.\^", "^"),
    (r"\.\*", "∘"),
    (r"\.(?=/)", ""),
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

    @property
    def whole(self) -> Span:
        return self.span(0, len(self.text))

    def __getitem__(self, part: slice) -> Spelling:
        return Spelling(self.text[part], self.origins[part])

    def __add__(self, more: Spelling | str) -> Spelling:
        """Plain text that is added stands for the same place as the last character."""
        if isinstance(more, str):
            more = Spelling(more, self.origins[-1:] * len(more))
        return Spelling(self.text + more.text, self.origins + more.origins)

    def group(self, match: re.Match[str], name: int | str = 0) -> Spelling:
        return self[match.start(name) : match.end(name)]

    def stripped(self) -> Spelling:
        """Without space around it, or the punctuation that ends a sentence."""
        end = len(self.text.rstrip(" \t\n,;."))
        return self[len(self.text) - len(self.text.lstrip()) : end]

    def replaced(self, pattern: re.Pattern[str], replacement: Replacement) -> Spelling:
        pieces: list[str] = []
        origins: list[Span] = []
        done = 0
        for match in pattern.finditer(self.text):
            new = replacement if isinstance(replacement, str) else replacement(match)
            pieces += [self.text[done : match.start()], new]
            origins += self.origins[done : match.start()]
            if new == match[0]:
                origins += self.origins[match.start() : match.end()]
            else:
                origins += [self.span(*match.span())] * len(new)
            done = match.end()
        if not pieces:
            return self
        return Spelling("".join(pieces) + self.text[done:], origins + self.origins[done:])


def respell(text: str) -> Spelling:
    spelling = Spelling(text, [Span(i, i + 1) for i in range(len(text))])
    if "\\" in text:
        spelling = spelling.replaced(environments.MARKUP, environments.Unwrapper(text))
    for pattern, replacement in _COMPILED:
        spelling = spelling.replaced(pattern, replacement)
    return spelling
