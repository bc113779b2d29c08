"""Someone's own iterates, as the scene knows them."""

from functools import lru_cache

import numpy as np

from optviz.core.errors import InputError
from optviz.core.trace import Trace
from optviz.report.check.comparing import Check, check_iterates
from optviz.scene.geometry import Box
from optviz.scene.model.slices import Slice

FARTHEST = 8.0
"""A view is not widened for a point that is more than so many half-widths from its centre."""


def checked(text: str, trace: Trace) -> Check | None:
    """None if there are no iterates, or none that suit this problem."""
    return _checked(text, trace) if text else None


@lru_cache(maxsize=2)
def _checked(text: str, trace: Trace) -> Check | None:
    try:
        return check_iterates(text, trace)
    except InputError:
        return None


def showing_the_difference(box: Box, check: Check | None, plane: Slice) -> Box:
    """The box, widened in its own proportions until it holds the first point that differs."""
    if not (check and check.difference) or check.kind.is_pair:
        return box
    at = plane.coordinates(check.difference.given.values[None])
    if box.holds(at, 0.85).all() or not box.holds(at, FARTHEST).all():
        return box
    both = Box.around(np.vstack([box.corners, at - 0.25 * box.half, at + 0.25 * box.half]))
    return Box.of(both.centre, box.half * (both.half / box.half).max())
