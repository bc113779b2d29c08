"""x₀, x₁, … beside the first iterates."""

import re
from collections.abc import Hashable
from functools import lru_cache
from weakref import WeakKeyDictionary

import numpy as np

from optviz.core.arrays import Array
from optviz.core.marks import Role
from optviz.core.text import subscript
from optviz.core.trace import Trace
from optviz.scene.model.timeline import Moment
from optviz.scene.overlay.labels import Label
from optviz.scene.overlay.marks import Drawing, travel
from optviz.scene.views.projection import NO_SEGMENTS, Projection

NAMED = 4
_ALONE = 1.1
"""Type sizes between an iterate and any other, if a name is to say which it means."""
_NEIGHBOURS = 60
"""How many of the first iterates are looked at for that."""
_latest: WeakKeyDictionary[Trace, tuple[Hashable, list[Label], Array]] = WeakKeyDictionary()
"""For each run, the view in which it was last named, and the result."""


@lru_cache
def iterate_name(k: int, variables: tuple[str, ...]) -> str:
    """x₁, unless that is the name of a variable; then x⁽¹⁾."""
    if any(re.fullmatch(r"x_?\d+", name) for name in variables):
        return f"x⁽{'⁰¹²³⁴⁵⁶⁷⁸⁹'[k]}⁾"
    return f"x{subscript(k)}"


def name_iterates(drawing: Drawing, moment: Moment, first: int) -> None:
    """Each name stands outside its corner of the path, once the run has come that far."""
    trace, projection = moment.trace, drawing.projection
    reached = moment.index if travel(moment.phase) >= 1 else moment.previous
    wanted = [k for k, row in enumerate(trace.rows[first:NAMED], first) if row <= reached]
    key = projection.placing, moment.finished, *wanted
    known = _latest.get(trace)
    if known is None or known[0] != key:
        known = _latest[trace] = key, *_names(projection, moment, wanted)
    _, labels, in_the_way = known
    drawing.steer_labels_from_lines(in_the_way, 0.4 * projection.style.small)
    for label in labels:
        drawing.label(label)


def _names(projection: Projection, moment: Moment, wanted: list[int]) -> tuple[list[Label], Array]:
    """The labels, and the segments of the steps between them."""
    trace, labels = moment.trace, list[Label]()
    normalised = projection.normalised(trace.path[:_NEIGHBOURS])
    (in_view,) = (np.abs(normalised).max(axis=1) <= 1).nonzero()
    numbers = in_view.tolist()
    shown = [k for k in wanted if k in numbers]
    if not shown:
        return labels, NO_SEGMENTS
    pixels = [complex(x, y) for x, y in projection.place(normalised[in_view]).tolist()]
    early, size = trace.path[: NAMED + 2], projection.style.small
    points, answer = early.tolist(), trace.x.tolist() if moment.finished else None
    for k in shown:
        if points[k] in points[:k] or points[k] == answer:
            continue  # it has a name already
        index = numbers.index(k)
        at = pixels[index]
        if any(0 < abs(other - at) < _ALONE * size for other in pixels):
            continue
        neighbours = [*pixels[:index][-1:], *[other for other in pixels[index:] if other != at][:1]]
        away = sum((at - other) / abs(at - other) for other in neighbours if other != at)
        ink = projection.style.theme.ink(Role.ITERATE_NAMES)
        name = iterate_name(k, trace.problem.variables)
        labels.append(Label(_pair(at), name, ink, _pair(away), minor=True))
    return labels, projection.strokes(early[:-1], early[1:])[0]


def _pair(z: complex) -> Array:
    return np.array([z.real, z.imag], dtype=float)
