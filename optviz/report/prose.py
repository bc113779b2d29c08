"""A lesson's text: paragraphs and lists, with $maths$, **bold** and *italics*. The rest is text."""

import re
from typing import NamedTuple

_MATHS = r"\$(?P<maths>[^\s$](?:[^$]*[^\s$])?)\$(?!\d)"
"""As in Pandoc, no space stands inside either dollar and no digit after: $5 or $6 is money."""
_WORD = re.compile(rf"(?:\\\$|\$\$[^$]+\$\$|{_MATHS}|\S)+")
_TOKEN = re.compile(
    r"\\(?P<escaped>[$*])"
    r"|\$\$(?P<displayed>[^$]+)\$\$"
    rf"|{_MATHS}"
    r"|(?P<bold>\*\*)"
    r"|(?<![\w*])\*(?P<italic>[^\s*$](?:[^*$]*[^\s*$])?)\*(?![\w*])"
)
_ITEM = re.compile(r"^[ \t]*(?:[-•]|(\d{1,2})\.)[ \t]+", re.MULTILINE)


class Span(NamedTuple):
    text: str
    """LaTeX if it is `maths`."""
    maths: bool = False
    bold: bool = False
    italic: bool = False


class Block(NamedTuple):
    spans: tuple[Span, ...]
    bullet: str = ""
    """What stands before an item of a list, such as • or 2."""


def blocks_of(text: str) -> list[Block]:
    blocks = []
    for paragraph in re.split(r"\n\s*\n", text.strip()):
        lead, *items = _ITEM.split(paragraph)
        if lead.strip():
            blocks.append(Block(spans_of(lead)))
        for number, item in zip(items[::2], items[1::2], strict=True):
            blocks.append(Block(spans_of(item), f"{number}." if number else "•"))
    return blocks


def words_of(text: str) -> list[str]:
    """Split at the spaces that are outside its maths."""
    return [word[0] for word in _WORD.finditer(text)]


def spans_of(text: str) -> tuple[Span, ...]:
    """Of one line or paragraph. A ** that is never closed stays as it was typed."""
    text = " ".join(text.split())
    tokens = list(_TOKEN.finditer(text))
    stars = [token for token in tokens if token["bold"]]
    if len(stars) % 2:
        tokens.remove(stars[-1])
    spans, done, bold = [], 0, False
    for token in tokens:
        spans.append(Span(text[done : token.start()], bold=bold))
        done = token.end()
        if token["bold"]:
            bold = not bold
        elif latex := token["maths"] or token["displayed"]:
            spans.append(Span(latex, maths=True, bold=bold))
        else:
            italic = token["italic"] is not None
            spans.append(Span(token["italic"] or token["escaped"], bold=bold, italic=italic))
    spans.append(Span(text[done:], bold=bold))
    return tuple(span for span in spans if span.text)
