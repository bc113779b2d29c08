"""All the words on one map: which are written when it is at rest, and how they come and go."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from optviz.core.arrays import Array
from optviz.core.marks import Role
from optviz.core.trace import Trace
from optviz.report.solution import solution_of
from optviz.scene.geometry import clipped, eased
from optviz.scene.model.camera import CAMERA_TIME
from optviz.scene.model.paths import paths_of
from optviz.scene.overlay.lettering import Room, Words, box_of
from optviz.scene.overlay.map_labels.contour_values import contour_values
from optviz.scene.overlay.map_labels.curve_names import Curves
from optviz.scene.overlay.thinning import thinned
from optviz.scene.primitives import Clipped, Primitive, Rect, Text
from optviz.scene.views.contours import ContourProjection
from optviz.scene.views.projection import Motion

LEAST_MAP = 26, 14
"""The width and height, in type sizes, below which a map is left bare."""
CHANGE_OVER = 0.45
"""The share of a step by which the last one's words have gone, and its own begin to come."""
_NEAR = 4
"""Type sizes by which a name may slide along its curve in one step."""


class Lettering(NamedTuple):
    """The words on a map at rest."""

    plane: Hashable = None
    words: Sequence[Words] = ()
    base: Decimal = Decimal(0)
    """What the values are measured from, as the user's function has it."""

    def still_true(self, projection: ContourProjection) -> Lettering:
        """Without the words on curves that have since changed."""
        viewport = projection.viewport
        constraints = viewport.problem.constraints if viewport.constraints else ()
        subjects = {viewport.drawn_function, *(each.function for each in constraints)}
        return self._replace(words=[each for each in self.words if each.subject in subjects])


def has_room(projection: ContourProjection) -> bool:
    rect, size = projection.rect, projection.style.small
    return rect.width / size >= LEAST_MAP[0] and rect.height / size >= LEAST_MAP[1]


class _Plan:
    """Where words go in one view of a run. They keep off its whole path, even what is to come."""

    def __init__(self, projection: ContourProjection, trace: Trace) -> None:
        self._projection, self.curves = projection, Curves(projection)
        self._paths = [
            thinned(each, len(each.points), projection) for each in paths_of(trace) if each
        ]
        hidden, room = projection.viewport.hidden, self.room()
        self.names = [] if Role.CONSTRAINT_NAMES in hidden else self.curves.constraint_names()
        _first_that_fit(self.names, room, projection)
        end = trace.path[0] if trace.status == "diverged" else trace.x
        anchor = projection.plane.coordinates(end)
        self.values = (
            [] if Role.CONTOUR_VALUES in hidden else contour_values(projection, anchor, room)
        )

    @cached_property
    def _lines(self) -> list[Array]:
        """Old steps that only pass through the view are too faint to matter."""
        lines = self.curves.segments
        for points in map(self._projection.normalised, self._paths):
            inside = np.abs(points).max(axis=1) <= 1
            near = inside[:-1] | inside[1:]
            lines.append(
                self._projection.trace_out(*clipped(points[:-1][near], points[1:][near]))[0]
            )
        return lines

    def room(self) -> Room:
        room = Room(self._projection)
        room.take_lines(self._lines)
        room.take_markers(self._projection.pixels(self._paths[0][-2000:]))
        return room


_plans: WeakKeyDictionary[Trace, dict[Hashable, _Plan]] = WeakKeyDictionary()


def lettering(
    projection: ContourProjection, trace: Trace, marks: Sequence[Primitive], answer: bool
) -> Lettering:
    """A name moves aside for the step's `marks`, and a value that is in their way is left out."""
    plans, key = _plans.setdefault(trace, {}), replace(projection.viewport, motion=Motion.STILL).key
    plan = plans.get(key)
    if plan is None:
        if len(plans) > 8:
            plans.clear()
        plan = plans[key] = _Plan(projection, trace)
    room = plan.room()
    room.take(marks)
    value = []
    if answer and Role.ANSWER_CONTOUR not in projection.viewport.hidden:
        solution = solution_of(trace)
        f = solution.value(trace.problem.objective) if solution else trace.f
        room.take_lines([plan.curves.contour(f)])
        value = [plan.curves.answer_value(f)]
    choices = [*plan.names, *value, *([each] for each in plan.values)]
    base = projection.levels.base * int(projection.viewport.sign) if plan.values else Decimal(0)
    return Lettering(projection.plane.key, _first_that_fit(choices, room, projection), base)


def _first_that_fit(
    choices: Sequence[list[Words]], room: Room, projection: ContourProjection
) -> list[Words]:
    written = []
    for places in choices:
        for words in places:
            if room.holds(text := words.drawn(projection)):
                room.take([text])
                written.append(words._replace(resting=projection.pixel_at(*words.at)))
                break
    return written


def draw_words(
    before: Lettering,
    after: Lettering,
    phase: float,
    projection: ContourProjection,
    reserved: Sequence[Rect] = (),
) -> Primitive:
    """Part of the way through a step. Words that both ends share stay as they are."""
    plane, function = projection.plane.key, projection.viewport.drawn_function
    old = {each.text: each for each in before.words} if before.plane == plane else {}
    new = {each.text: each for each in after.words} if after.plane == plane else {}
    both = (_staying(old[text], new[text], phase, projection) for text in new if text in old)
    kept = {words.text: words for words in both if words}
    arriving = eased(phase, CHANGE_OVER, 0.9) if before.plane == plane else 1.0
    leaving = 1 - eased(phase, 0, CHANGE_OVER)
    if function.earlier:  # the contours are sliding from under their values
        old = {text: words for text, words in old.items() if words.beside or phase < 0.1}
    shown = [
        *((words, 1.0) for words in kept.values()),
        *((words, arriving) for text, words in new.items() if text not in kept),
        *((words, leaving) for text, words in old.items() if text not in kept),
    ]
    drawn: list[Text] = []
    taken = list(filter(None, [projection.viewport.covered, *reserved]))
    for words, opacity in shown:
        if not opacity:
            continue
        box = box_of(text := words.drawn(projection, opacity))
        if box.overlap(projection.rect) and not any(map(box.overlap, taken)):
            drawn.append(text)
            taken.append(box)
    return Clipped(projection.rect, drawn)


def _staying(old: Words, new: Words, phase: float, projection: ContourProjection) -> Words | None:
    """The words on their way, if they need not fade out and in again.

    A value stays if it is on the same ground. A name stays if it has much the same place on the
    screen, and then the straight part of its curve slides by under it.
    """
    if old == new:
        return new
    if old.subject != new.subject or old.beside != new.beside or abs(old.angle - new.angle) > 5:
        return None
    if old.at == new.at:
        return new._replace(angle=old.angle)
    start, end = np.array([projection.pixel_at(*old.at), projection.pixel_at(*new.at)])
    slide, resting = end - start, np.array([old.resting, new.resting])
    reach = _NEAR * projection.style.small if new.beside else 0.0
    if slide @ slide > 1 and math.dist(old.resting, new.resting) >= reach:
        return None
    wanted = resting[0] + eased(phase, 0, CAMERA_TIME) * (resting[1] - resting[0])
    share = float(np.clip((wanted - start) @ slide / max(slide @ slide, 1e-9), 0, 1))
    x, y = (np.array(old.at) + share * np.subtract(new.at, old.at)).tolist()
    return new._replace(at=(x, y), angle=old.angle + share * (new.angle - old.angle))
