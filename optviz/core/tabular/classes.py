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
        """It is saved with the numbers, and `words_in` reads it."""
        return tidy_heading(f"{name} (0 is {self.words[0]}, 1 is {self.words[1]})")


def words_in(heading: str) -> tuple[str, ...]:
    """The two that a column was read from; none if it was not."""
    found = re.fullmatch(r".* \(0 is (.*), 1 is (.*)\)", heading)
    return found.groups() if found else ()


def class_name(heading: str, label: float) -> str:
    """The word that a label was read from, or else such as "y = 1"."""
    words = words_in(heading)
    return words[int(label)] if words and label in (0, 1) else f"{heading} = {num(label)}"


def classes_in(cells: Sequence[str]) -> Classes | None:
    """Letter case does not count."""
    if len({cell.strip().casefold() for cell in sample(cells) if not is_missing(cell)}) > 2:
        return None
    folded = [cell.strip().casefold() for cell in cells]
    counts = Counter(folded)
    keys = sorted(word for word in counts if not is_missing(word))
    if len(keys) != 2 or any(counts[word] < FEWEST or not word[0].isalpha() for word in keys):
        return None
    labels = {keys[0]: 0.0, keys[1]: 1.0}
    words = [cells[folded.index(key)].strip() for key in keys]
    return Classes(np.array([labels.get(cell, np.nan) for cell in folded]), words)
