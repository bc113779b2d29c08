"""Seeing a text's outermost level alone."""

import re

from optviz.formula.syntax.source import Span

HIDDEN = "\ue000"
RELATION = re.compile(r"[<>]=?|=[<>=]?|[∈≠]")


def outermost(text: str) -> str:
    """The text with all that is inside brackets blanked out, character for character."""
    pieces, depth, done = [], 0, 0
    for bracket in re.finditer(r"[(\[{)\]}]", text):
        at = bracket.start()
        if bracket[0] in "([{":
            depth += 1
            if depth == 1:
                pieces.append(text[done : at + 1])
                done = at + 1
        elif depth:
            depth -= 1
            if depth == 0:
                pieces.append(HIDDEN * (at - done))
                done = at
    rest = text[done:]
    return "".join(pieces) + (HIDDEN * len(rest) if depth else rest)


def has_relation(text: str) -> bool:
    return bool(RELATION.search(outermost(text)))


def inside(text: str, opening: int) -> str:
    """What is in the bracket that opens at `opening`."""
    hidden = re.match(f"{HIDDEN}*", outermost(text[opening:])[1:])
    return text[opening + 1 : opening + 1 + len(hidden[0] if hidden else "")]


def balanced(text: str, span: Span) -> Span:
    """A node's span, with the brackets that it leaves out at either end."""
    start, end = span
    depth = lowest = 0
    for character in text[start:end]:
        depth += (character in "([{") - (character in ")]}")
        lowest = min(lowest, depth)
    while lowest < 0 < start:
        start -= 1
        if text[start] in "([{":
            lowest, depth = lowest + 1, depth + 1
    while depth > 0 and end < len(text):
        depth -= text[end] in ")]}"
        end += 1
    if text[:start].endswith("\\left"):
        start -= len("\\left")
    return Span(start, end)


def as_typed(text: str, span: Span) -> str:
    """A node's text, on one line."""
    start, end = balanced(text, span)
    return " ".join(text[start:end].split())
