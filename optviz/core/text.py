"""Numbers as they are written in captions, tables and messages."""

import math
from collections.abc import Iterable, Sequence

_SUBSCRIPTS = str.maketrans("0123456789-", "₀₁₂₃₄₅₆₇₈₉₋")


def num(value: float, digits: int = 4) -> str:
    """`value` to so many significant digits, with a real minus sign and a short exponent."""
    if math.isnan(value):
        return "undefined"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    mantissa, _, exponent = f"{value + 0.0:.{digits}g}".partition("e")
    if exponent and 0 < int(exponent) < 6:
        mantissa, exponent = f"{value:.0f}", ""
    return (f"{mantissa}e{int(exponent)}" if exponent else mantissa).replace("-", "−")


def apart(*values: float) -> list[str]:
    """The values with just enough digits that those which differ also look different."""
    for digits in range(4, 18):
        texts = [num(value, digits) for value in values]
        if len(set(texts)) >= len(set(values)):
            break
    return texts


def compare(left_name: str, left: float, right_name: str, right: float) -> str:
    """A comparison with its numbers, such as "f(r) = 3.1 < f(best) = 4.2"."""
    a, b = apart(left, right)
    if left < right:
        sign = "<"
    elif left == right:
        sign = "≥"
    else:
        sign = ">"
    return f"{left_name} = {a} {sign} {right_name} = {b}"


def change(before: float, after: float) -> str:
    """How a value moved, such as "falls from 24.2 to 4.1"."""
    a, b = apart(before, after)
    if before == after:
        return f"stays at {a}"
    return f"{'falls' if after < before else 'rises'} from {a} to {b}"


def point(x: Iterable[float], digits: int = 4, most: int = 6) -> str:
    """Coordinates in brackets, cut short after `most` of them."""
    values = list(x)
    shown = ", ".join(num(value, digits) for value in values[:most])
    return f"({shown}{', …' if len(values) > most else ''})"


def without_middle(name: str, most: int) -> str:
    """A long name cut to `most` letters. Names that begin alike are told apart by their ends."""
    return name if len(name) <= most else f"{name[: most // 2]}…{name[-((most - 1) // 2) :]}"


def subscript(index: int) -> str:
    return str(index).translate(_SUBSCRIPTS)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(words: Sequence[str], most: int = 6) -> str:
    """Such as "a, b and c"."""
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most:,} more"
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def unbroken(sentence: str) -> str:
    """The sentence with no-break spaces, so that no line ends between a name and its value."""
    return sentence.replace(" = ", "\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}")


def quoted(text: str, most: int = 40) -> str:
    """Users' text inside a message: quoted, short and printable."""
    shown = "".join(c if c.isprintable() else repr(c)[1:-1] for c in text[:most])
    return f"'{shown}{'…' if len(text) > most else ''}'"
