"""What the landscape shows of a question that was to be answered with a click."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from optviz.core.marks import Ellipsoid, Mark, Point, Role
from optviz.experiment.teaching import Question, Reply


@lru_cache(maxsize=8)
def answer_marks(
    question: Question, reply: Reply | None, half_widths: tuple[float, ...]
) -> Sequence[Mark]:
    """The right place, ringed as far as still counts, and where the click was."""
    if not isinstance(question.answer, tuple):
        return []
    answer, reach = np.array(question.answer, float), np.array(question.reach(half_widths))
    marks: list[Mark] = [Point(answer, Role.LIMIT, "answer")]
    if len(answer) == len(reach) == 2:
        marks.insert(0, Ellipsoid(answer, np.diag(reach**2), Role.LIMIT))
    if isinstance(reply, tuple):
        marks.append(Point(np.array(reply, float), Role.UNDECIDED, "your click"))
    return marks
