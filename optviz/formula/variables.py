"""Which of a problem's names are its variables, and in what order."""

import re
from collections.abc import Collection


def family_of(name: str) -> str:
    """The "x" of "x12"; empty for a name with no index."""
    match = re.fullmatch(r"(\D+)\d+", name)
    return match[1] if match else ""


def natural(name: str) -> tuple[str, str, int, str]:
    """A sort key that is alphabetical, and puts x2 before x10."""
    base = family_of(name) or name
    index = name[len(base) :]
    return base.lower(), base, len(index), index


def choose_variables(names: Collection[str], head: tuple[str, ...]) -> list[str]:
    """Those of the head; else x, y and z or an indexed family; else every name."""
    ordered = sorted(names, key=natural)

    def members(family: str) -> list[str]:
        return [name for name in ordered if family_of(name) == family]

    if head:  # in "f(x) = x1 + x2", x stands for the whole family
        return [
            member
            for name in head
            for member in ([name] if name in names else members(name) or [name])
        ]
    usual = [m for letter in "xyz" for m in ([letter] if letter in names else members(letter))]
    if usual:
        return usual
    families = {family_of(name) for name in names} - {""}
    return members(families.pop()) if len(families) == 1 else ordered
