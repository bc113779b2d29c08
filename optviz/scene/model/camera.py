"""The follow camera. It knows the whole run, so it can close in steadily and seldom draw back."""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Vector, largest
from optviz.core.function import Function
from optviz.core.method import Family
from optviz.scene.geometry import Box, eased
from optviz.scene.model.focus import FILL, Focus, subject_of
from optviz.scene.model.sketch import drawn_merit, drawn_problem
from optviz.scene.model.slices import Slice
from optviz.scene.model.timeline import Tempo, Timeline

CAMERA_TIME = 0.55
"""The share of a step's time in which the camera moves."""
CLOSEST = (2e-7, 2e-8, 2e-9, 2e-10, 2e-11)
"""Shares of the home view. The camera stops at the last at which rounding error does not show."""
FARTHEST = 1e4
"""What lies more than so many home views away is left out of view."""
THINNEST = 0.22
"""A simplex may be this much thinner than the least step that can be read is long."""
COSY = 0.35
"""A step is comfortable to read in this share of the widest view in which it can be."""
FORESIGHT = 30
"""How many of the coming shots a view is chosen for."""
OPENING = 8
"""A film explains its first steps, so they get a close view even if it must then draw back."""
MOST_PARTS = 3
"""A film's passage gets at most so many views."""
NARROWEST, LOWEST = 0.9, 0.55
"""The least width and height of a box in space, as shares of its longest side."""
_ANCHOR = 256
"""The camera starts afresh every so many shots, so that jumping ahead costs little."""


class Habit(NamedTuple):
    """How closely the camera follows."""

    widest: float
    """A view may be so many times the size of a step before the step is too small to read."""
    air: float
    """A new view is so many times the size that the largest step still to come needs."""
    patience: float
    """A view is kept until it is so many times the size that a new one would be."""


ON_SCREEN = Habit(widest=18.0, air=1.5, patience=2.4)
IN_SPACE = Habit(widest=10.0, air=1.05, patience=1.5)
AMONG_SOLIDS = IN_SPACE._replace(air=1.15, patience=math.inf)
"""Close up, a constraint's sphere or polytope is only a flat shard."""
ON_PAPER = Habit(widest=7.0, air=1.1, patience=math.inf)


def shape_in_space(home: Box) -> Vector:
    """The proportions in which the home view is drawn, which the box keeps as it closes in."""
    least = np.array([NARROWEST, NARROWEST, LOWEST]) * home.half.max()
    return np.asarray(np.maximum(home.half, least))


class Follower:
    """It holds still while the action fits and can be read, since a restless camera tires.

    A shot is a range of stops that share a view: as a rule, one stop.
    """

    def __init__(
        self,
        timeline: Timeline,
        home: Box,
        plane_at: Callable[[int], Slice],
        tempo: Tempo,
        shape: Vector,
        panels: Sequence[int] = (),
    ) -> None:
        """`shape` gives the proportions of a close view, and `plane_at` the plane for a stop.

        With `panels`, only those stops are shown, side by side on paper.
        """
        self.home = home
        self._timeline = timeline
        self._plane_at = plane_at
        self._tempo = tempo
        self._shape = shape / largest(shape)
        self._panels = panels
        self._habit = ON_PAPER if panels else ON_SCREEN
        if len(shape) == 3 and not panels:
            self._habit = AMONG_SOLIDS if timeline.traces[0].problem.constraints else IN_SPACE
        self._is_a_search = all(each.method.family is Family.GLOBAL for each in timeline.traces)
        self._foci: dict[range, Focus | None] = {}
        self._views: dict[int, Box] = {}

    def at(self, t: float) -> Box:
        stop = math.ceil(t)
        if t == stop:
            return self.at_stop(stop)
        share = eased(t - stop + 1, 0, CAMERA_TIME)
        return self.at_stop(stop - 1).towards(self.at_stop(stop), share)

    def at_stop(self, stop: int) -> Box:
        if not 0 < stop < self._timeline.length:
            return self.home
        with np.errstate(all="ignore"):
            wanted = bisect_right(self._shots, stop, key=lambda shot: shot.start) - 1
            if wanted >= 0 and wanted not in self._views:
                view = self.home
                for number in range(wanted - wanted % _ANCHOR, wanted + 1):
                    view = self._views[number] = self._views.get(number) or self._view(number, view)
        return self._views.get(wanted, self.home)

    # What is to be shown

    @cached_property
    def _shots(self) -> list[range]:
        length, tempo = self._timeline.length, self._tempo
        if self._panels:
            return [range(stop, stop + 1) for stop in sorted(self._panels) if 0 < stop < length]
        passages = {passage.start: passage for passage in tempo.passages}
        shots, stop = list[range](), 1
        while stop < length and stop not in tempo.skipped:
            stops = passages.get(stop) or range(stop, stop + 1)
            shots += self._parts(stops) if len(stops) > 1 else [stops]
            stop = stops.stop
        return shots

    def _parts(self, passage: range) -> list[range]:
        """A passage is cut in parts if its steps would be lost in one view."""
        for count in range(1, min(MOST_PARTS, len(passage)) + 1):
            ends = np.linspace(passage.start, passage.stop, count + 1).round().astype(int).tolist()
            parts = list(map(range, ends, ends[1:], strict=False))
            foci = [focus for focus in map(self._focus, parts) if focus]
            if all(
                self._least(f) <= self._habit.widest * max(f.detail, self._closest) for f in foci
            ):
                return parts
        # A crawl is best seen whole. Steps that shrink on the spot need the camera to go with them.
        whole, last = self._focus(passage), self._focus(parts[-1])
        shrinks = whole and last and self._least(whole) > 2 * MOST_PARTS * self._least(last)
        return parts if shrinks else [passage]

    def _focus(self, stops: range) -> Focus | None:
        """None if nothing of these stops is within reach."""
        if stops not in self._foci:
            if len(stops) == 1:
                self._foci[stops] = self._focus_of_stop(stops.start)
            else:
                some = {*stops[:: 1 + len(stops) // 60], stops[-1]}
                foci = [focus for s in some if (focus := self._focus(range(s, s + 1)))]
                self._foci[stops] = Focus.of_all(foci) if foci else None
        return self._foci[stops]

    def _focus_of_stop(self, stop: int) -> Focus | None:
        timeline, plane = self._timeline, self._plane_at(stop)
        racing = len(timeline.traces) > 1
        subjects = [
            subject_of(timeline.moment(run, stop), plane, racing or self._tempo.is_hurried(stop))
            for run in range(len(timeline.traces))
        ]
        figure = [point for subject in subjects for point in subject.figure]
        setting = [point for subject in subjects for point in subject.setting]
        u = plane.coordinates(np.array(figure + setting))
        within_reach = self.home.holds(u, FARTHEST)
        if not within_reach.any():
            return None
        u, simplex = u / self._shape, None if racing else subjects[0].simplex
        focus = Focus.of(
            u[within_reach],
            u[: len(figure)][within_reach[: len(figure)]],
            None if simplex is None else plane.coordinates(simplex) / self._shape,
        )
        explained = self._tempo.words and stop <= OPENING and len(self._tempo.passage(stop)) == 1
        if explained and len(self._shape) < 3:  # in space, drawing back would lose the viewer
            return focus._replace(detail=COSY * focus.detail)
        return focus

    # The sizes that suit it

    def _size(self, view: Box) -> float:
        return float((view.half / self._shape).max())

    def _least(self, focus: Focus) -> float:
        return max(focus.least_size(), self._closest)

    def _most(self, focus: Focus, envelope: float) -> float:
        """A thin simplex draws the camera in, but never so far that it must draw back again."""
        widest = self._habit.widest
        for_thickness = max(widest * focus.thickness / THINNEST, 1.2 * envelope)
        return max(min(widest * focus.detail, for_thickness), 1.2 * self._least(focus))

    @cached_property
    def _closest(self) -> float:
        timeline, size = self._timeline, self._size(self.home)
        step = timeline.moment(0, timeline.length).step
        problem = drawn_problem(timeline.traces[0])
        function = drawn_merit(step.merit or problem.minimised, problem)
        across = size * (self._shape * [1, -0.6, 0.3][: len(self._shape)]) @ self._plane_at(1).axes
        closest = CLOSEST[0]
        for share in CLOSEST[1:]:
            if not _looks_smooth(function, step.x, share * across):
                break
            closest = share
        return closest * size

    @cached_property
    def _longest_to_come(self) -> Vector:
        """For each stop, the size of the longest move from there to the end of the run."""
        timeline, plane = self._timeline, self._plane_at(1)
        if len(timeline.traces) > 1 or self._panels:
            return np.zeros(timeline.length)
        steps = timeline.traces[0].steps
        u = plane.coordinates(np.array([steps[index].x for index in timeline.stops[0]]))
        moves = np.abs(np.diff(u / self._shape, axis=0, prepend=u[:1] / self._shape)).max(axis=1)
        return np.asarray(np.fmax.accumulate(moves[::-1])[::-1] / (2 * FILL))

    def _ideal_size(self, coming: Sequence[Focus], envelope: float) -> float:
        """Wide enough for the largest step to come, as far as the steps before it can be read."""
        least, most = self._least(coming[0]), self._most(coming[0], envelope)
        for focus in coming[1:]:
            if (
                least >= envelope
                or self._least(focus) > most
                or self._most(focus, envelope) < least
            ):
                break
            least, most = max(least, self._least(focus)), min(most, self._most(focus, envelope))
        airy = min(self._habit.air * envelope, max(1.08 * envelope, self._cosy(coming[0])))
        return max(least, min(airy, 0.9 * most))

    def _cosy(self, focus: Focus) -> float:
        """The widest view in which a step's labels have room."""
        return COSY * self._habit.widest * focus.detail

    # The view

    def _view(self, number: int, before: Box) -> Box:
        shots = self._shots[number : number + FORESIGHT]
        if (focus := self._focus(shots[0])) is None:
            return before
        coming = [each for each in map(self._focus, shots) if each]
        envelope = max(*map(self._least, coming), float(self._longest_to_come[shots[0].start]))
        if self._panels:  # one view for all that is to come, if the present step can be read in it
            envelope = max(envelope, self._least(Focus.of_all(coming)))
        size, ideal = self._size(before), self._ideal_size(coming, envelope)
        cramped = size > self._cosy(focus) and ideal >= envelope
        patience = self._habit.patience / (1.5 if cramped else 1)
        most = self._most(focus, envelope)
        widest = min(most, patience * ideal)
        if self._is_a_search:  # there is nothing to see beyond its box, so draw back only at need
            farthest = self._size(self.home)
            if not self._shows(self.home, focus):
                farthest = max(farthest, self._least(focus))
            elif ideal >= farthest:
                return self.home
            ideal, widest = min(ideal, farthest), min(widest, farthest)
        if self._least(focus) <= size <= widest:
            if self._shows(before, focus):
                return before
            if self._panels or not envelope <= ideal < size / 1.5:
                ideal = size  # it only moves along
        elif self._least(focus) <= size:
            ideal = min(ideal, size)
        if self._is_like_home(ideal, before, most) and self._shows(self.home, focus):
            return self.home
        for following in coming[1:]:  # look ahead of the iterate, so as to stay for longer
            both = Focus.of_all([focus, following])
            if both.least_size() > ideal:
                break
            focus = both
        return Box.of(focus.centre(ideal) * self._shape, ideal * self._shape)

    def _is_like_home(self, size: float, before: Box, most: float) -> bool:
        """Whether the home view will do for one of this size. In space it must not draw back."""
        sides = self.home.half / self._shape
        if len(sides) < 3:
            return bool(min(1.5 * size, max(1.25 * size, most)) >= sides.min())
        return bool(size >= 0.8 * sides.max() and max(size, self._size(before)) >= sides.max())

    def _shows(self, view: Box, focus: Focus) -> bool:
        centre, half = view.centre / self._shape, view.half / self._shape
        if view is self.home:
            return focus.is_within(centre, half.max() if len(half) == 3 else half, 0.96)
        return focus.is_within(centre, half, 0.9) and focus.clears_the_inset(centre, half[0])


def _looks_smooth(function: Function, x: Vector, across: Vector) -> bool:
    """Whether its values from x − across to x + across are not roughened by rounding error."""
    line = Slice(x, across[None], across[None], ("",))
    along = np.linspace(-1, 1, 41)
    values = np.broadcast_to(function.values(line.spread([along])), along.shape)
    values = values[np.isfinite(values)]
    if len(values) < 10 or len(np.unique(values)) < len(values) / 2:
        return False
    return bool(np.median(np.abs(np.diff(values, 3))) < 1e-3 * np.ptp(values))
