"""A quicker row of symbols for ziamath, which takes the place of its own when this is imported.

ziamath lays out every row twice, the first time only to learn how tall its brackets must be. So
each level of nesting doubles the time, though most rows have no bracket that grows. It also
spaces the sign in (−4, 1) as if it were a subtraction.
"""

from itertools import pairwise
from typing import Any
from xml.etree.ElementTree import Element

from ziamath import operators
from ziamath.nodes.mrow import Mrow
from ziamath.nodes.nodetools import elementtext

_SIGNS = frozenset("−+±")
_BEFORE_A_SIGN = frozenset("([{,;=≈≠<>≤≥←→")


class Row(Mrow, tag="mrow"):
    def _break_lines(self) -> list[list[Element]]:
        symbols = [child for child in self.element if child.tag != "mspace"]
        for before, symbol in pairwise(symbols):
            if elementtext(symbol) in _SIGNS and elementtext(before) in _BEFORE_A_SIGN:
                symbol.set("form", "prefix")
        return super()._break_lines()

    def _get_height_nostretch(self, line: list[Element], **kwargs: Any) -> tuple[float, float]:
        if any(map(grows_with_its_row, line)):
            return super()._get_height_nostretch(line, **kwargs)
        return 0.0, 0.0


def grows_with_its_row(element: Element) -> bool:
    """Whether it is, or holds, a symbol whose size may depend on the height of the row."""
    if element.tag in ("mrow", "mtd"):  # these measure their own contents
        return False
    if element.tag == "mo":
        forms = ("prefix", "infix", "postfix")
        usual = (operators.get_params(elementtext(element), form) for form in forms)
        return any((each | element.attrib).get("stretchy", "false") != "false" for each in usual)
    return element.tag == "mfenced" or any(map(grows_with_its_row, element))
