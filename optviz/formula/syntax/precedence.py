"""Exponents and denominators with no brackets, which often mean more than the rules give them."""

from itertools import groupby

from optviz.core.text import quoted
from optviz.formula.syntax.source import Source, Span
from optviz.formula.syntax.tokens import Token

_OPERAND = ("NUMBER", "NAME")
_NOTHING = Token("END", "", Span(0, 0))
MOST_REMARKS = 3


def remarks(source: Source, tokens: list[Token]) -> list[str]:
    """How far each doubtful one was taken to reach. x^1/2 is refused: nobody raises x to 1."""
    found: list[str] = []
    padded = [_NOTHING, *tokens, *[_NOTHING] * 5]
    for i, token in enumerate(tokens, start=1):
        if len(found) >= MOST_REMARKS:
            break
        if token.kind == "POW":
            found += _on_exponent(source, padded[i - 1], padded[i + 1 : i + 6])
        elif token.text == "/":
            found += _on_denominator(source, padded[i - 1], *padded[i + 1 : i + 3])
    return found


def with_whole_denominators(tokens: list[Token]) -> list[Token]:
    """With brackets around the RT of E/RT, as a formula of the sciences means it."""
    result: list[Token] = []
    words = [list(word) for _, word in groupby(tokens, key=lambda each: each.span)]
    for before, word, after in zip(
        [[_NOTHING], *words], words, [*words[1:], [_NOTHING]], strict=False
    ):
        is_product = len(word) > 1 and all(each.kind == "NAME" for each in word)
        if is_product and before[-1].text == "/" and after[0].kind != "POW":
            word = [Token("OPEN", "(", word[0].span), *word, Token("CLOSE", ")", word[0].span)]
        result += word
    return result


def _on_exponent(source: Source, base: Token, rest: list[Token]) -> list[str]:
    first = rest[0]
    exponent, after, then, beyond = rest[1:] if first.kind == "ADD" else rest[:4]
    if exponent.kind not in _OPERAND or base.kind == "END":
        return []
    over_number = after.text == "/" and then.kind == "NUMBER"
    if over_number and exponent.text == "1":
        typed = source.text[first.span.start : then.span.end]
        raise source.error(
            Span(first.span.start, then.span.end),
            f"only the 1 of ^{typed} would be the exponent. For a root, write ^({typed}).",
        )
    product = after.kind in _OPERAND and after.span.start <= exponent.span.end
    if base.text == "e" and (product or (after.text == "/" and then.kind in _OPERAND)):
        last = after if product else then
    elif over_number and exponent.kind == "NUMBER" and beyond.kind == "NAME":
        last = then
    else:
        return []
    typed = quoted(source.text[base.span.start : last.span.end])
    reach = ("-" if first.text == "-" else "") + exponent.text
    return [f"In {typed}, only {reach} is the exponent. Brackets take in more."]


def _on_denominator(source: Source, top: Token, bottom: Token, after: Token) -> list[str]:
    fraction = top.kind == bottom.kind == "NUMBER"  # 1/2x is how x/2 is usually typed
    if fraction or bottom.kind not in _OPERAND or after.kind not in ("NAME", "INDEXED"):
        return []
    typed = quoted(source.text[top.span.start : after.span.end])
    return [f"In {typed}, only {bottom.text} is the denominator. Brackets take in more."]
