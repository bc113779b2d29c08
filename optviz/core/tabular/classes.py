"""A column of words that name two classes, such as two species."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Vector
from optviz.core.tabular.headings import tidy_heading
from optviz.core.tabular.splitting import sample
from optviz.core.tabular.values import is_missing
from optviz.core.text import num

FEWEST = 4
"""A word that stands in fewer rows is a remark, and not a class."""


class Classes(NamedTuple):
    labels: Vector
    words: list[str]
    """Those that are read as 0 and as 1, which are in alphabetical order."""

    def heading(self, name: str) -> str:
        """It is saved with the numbers, and `class_name` reads it."""
        return tidy_heading(f"{name} (0 is {self.words[0]}, 1 is {self.words[1]})")


def class_name(heading: str, label: float) -> str:
    """The word that a label was read from, or else such as "y = 1"."""
    found = re.fullmatch(r".* \(0 is (.*), 1 is (.*)\)", heading)
    return found[1 + int(label)] if found and label in (0, 1) else f"{heading} = {num(label)}"


def classes_in(cells: Sequence[str]) -> Classes | None:
    if len({cell.strip() for cell in sample(cells) if not is_missing(cell)}) > 2:
        return None
    counts = Counter(cell.strip() for cell in cells)
    words = sorted((word for word in counts if not is_missing(word)), key=str.casefold)
    if len(words) != 2 or any(counts[word] < FEWEST or not word[0].isalpha() for word in words):
        return None
    labels = {words[0]: 0.0, words[1]: 1.0}
    return Classes(np.array([labels.get(cell.strip(), np.nan) for cell in cells]), words)
