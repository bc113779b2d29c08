"""The stage: runs and a choice of view, and from them the camera and the marks at any time."""

import math
from collections import Counter
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from itertools import compress

import numpy as np

from optviz.core.arrays import Vector
from optviz.core.errors import InputError
from optviz.core.function import Function
from optviz.core.marks import Mark, Role
from optviz.core.problem import Problem
from optviz.core.trace import Trace
from optviz.experiment.model import View
from optviz.scene.geometry import Box, eased
from optviz.scene.model.camera import CAMERA_TIME, Follower, shape_in_space
from optviz.scene.model.home import close_shape, has_like_sides, home_view
from optviz.scene.model.own_iterates import checked, showing_the_difference
from optviz.scene.model.run_marks import NEED_A_PLANE, final_marks, on_a_curve
from optviz.scene.model.run_names import run_names
from optviz.scene.model.sampling import DrawnFunction
from optviz.scene.model.sketch import drawn_merit, drawn_problem, with_objective
from optviz.scene.model.slices import Slice
from optviz.scene.model.timeline import Moment, Tempo, Timeline

CLOSE = 0.65
"""A view is close if it leaves out any of this middle share of the home view."""
WHOLE_STAR = 0.88
"""An answer outside this share of the view has its marker cut by the frame."""
MOSTLY = 0.5
"""An axis is mostly positive if it goes less than this share as far below zero as above."""
_LEAVE_THE_CAMERA_ALONE = (
    "window",
    "data_window",
    "orbit",
    "follow",
    "cursor",
    "hidden",
    "panel",
    "measure",
    "heights",
    "notes",
    "sliders",
    "priced",
)


def suitable_views(variables: int) -> list[str]:
    """The kinds of view that a problem of this size has, the usual one first."""
    if variables == 1:
        return ["contours"]
    flat = ["contours", "surface", "both"]
    if variables == 2:
        return flat
    return ["space", *flat] if variables == 3 else [*flat, "space"]


def check_view(kind: str, variables: int) -> None:
    if kind != "auto" and kind not in suitable_views(variables):
        least = 3 if kind == "space" else 2
        raise InputError(
            f"The {kind} view needs at least {least} variables, and this problem has {variables}."
        )


class Stage:
    def __init__(self, traces: Sequence[Trace], view: View, home: Box | None = None) -> None:
        """`home` keeps the home view of an earlier stage, if it still shows the start and end."""
        self.traces = traces
        self.view = view
        self.problem = traces[0].problem
        self.timeline = Timeline(traces, view.detail, view.race_by == "evaluations")
        self.tempo = Tempo()
        kinds = suitable_views(self.problem.size)
        usual = "contours" if self.problem.fit else kinds[0]  # the data leave no room for a solid
        self.kind = view.kind if view.kind in kinds else usual
        self.run = min(view.run, len(traces)) - 1
        self.dimensions = 3 if self.kind == "space" else min(2, self.problem.size)
        self._turning = not view.plane and self.dimensions == 2 and self.problem.size > 2
        self._marks: dict[tuple[int, int, bool], Sequence[Mark]] = {}
        self._followers: dict[float, Follower] = {}
        self._earlier_home = home
        self._panels: tuple[int, ...] = ()
        self.held_end: Vector | None = None
        """During a drag, what the slices go through in place of the run's last point."""

    def viewed(self, view: View) -> Stage:
        """The same runs seen another way, keeping whatever has been worked out and still holds."""
        cheap = {name: getattr(view, name) for name in _LEAVE_THE_CAMERA_ALONE}
        if replace(self.view, **cheap) != view:
            same_plane = (view.plane, view.equal_scale) == (self.view.plane, self.view.equal_scale)
            return Stage(self.traces, view, self.home if same_plane else None)
        stage = copy(self)
        stage.view = view
        return stage

    def at_tempo(self, tempo: Tempo) -> Stage:
        stage = copy(self)
        stage.tempo, stage._followers = tempo, {}
        return stage

    def on_paper(self, stops: Sequence[int]) -> Stage:
        """For panels side by side: these stops share a view for as long as their steps show."""
        stage = copy(self)
        stage._panels, stage._followers = tuple(stops), {}
        return stage

    def drawn_with(self, objective: Function) -> Stage:
        stage = copy(self)
        stage.drawn_problem = with_objective(self.problem, objective)
        return stage

    def moment(self, t: float) -> Moment:
        return self.timeline.moment(self.run, t)

    @cached_property
    def names(self) -> list[str]:
        return run_names(self.traces)

    # Where the camera looks

    @cached_property
    def chosen_variables(self) -> list[int]:
        size = self.problem.size
        chosen = [i - 1 for i in self.view.plane if i <= size] if size > self.dimensions else []
        return list(dict.fromkeys([*chosen, *range(min(size, 3))]))[: self.dimensions]

    def sliced_through(self, moment: Moment) -> Vector:
        return self.held_end if self.held_end is not None and moment.finished else moment.step.x

    def plane(self, t: float, conjugacy: float | None = None) -> Slice:
        stop = math.ceil(t)  # a passage has one plane, or it would flicker
        moment = self.moment(self.tempo.passage(stop)[-1] if stop < self.timeline.length else stop)
        if self._turning:
            plane = Slice.of_last_directions(moment.trace, moment.index)
        else:
            through = self.sliced_through(moment)
            plane = Slice.of_variables(through, self.chosen_variables, self.problem.variables)
        share = self.conjugacy(conjugacy)
        if not share:
            return plane
        diverged = moment.trace.status == "diverged"
        anchor = moment.trace.path[0] if diverged else moment.trace.verdict.polished
        return plane.in_metric_of(self.problem.minimised, anchor, share)

    def conjugacy(self, animated: float | None) -> float:
        if self.dimensions != 2:
            return 0.0
        return float(self.view.conjugate) if animated is None else animated

    @cached_property
    def equal_scale(self) -> bool:
        """Whether a unit is as long on one axis as on another."""
        if self.view.equal_scale is not None:
            return self.view.equal_scale
        return bool(self.conjugacy(None)) or has_like_sides(self.home, self.problem)

    @property
    def scale_note(self) -> str:
        """What the picture must say, since unequal scales bend its angles."""
        return "" if self.equal_scale or self.dimensions == 1 else "axes not to the same scale"

    @cached_property
    def home(self) -> Box:
        """The view of the whole problem, in the plane's ordinary coordinates."""
        plane, earlier = self.plane(self.timeline.length, 0.0), self._earlier_home
        if earlier and len(earlier.halves) == self.dimensions and not self._turning:
            ends = [
                t.steps[t.rows[row]].x
                for t in self.traces
                for row in (0, 0 if t.status == "diverged" else -1)
            ]
            answers = [t.x for t in self.traces if t.status == "optimum"]
            has_room = all(earlier.holds(plane.coordinates(x), WHOLE_STAR) for x in answers)
            if has_room and earlier.holds(plane.coordinates(np.array(ends)), 1.0).all():
                return earlier
        return home_view(self.traces, plane, self.view.equal_scale)

    @cached_property
    def positive(self) -> frozenset[str]:
        """The variables of a constrained problem whose negative values are of no interest."""
        if not self.problem.constraints or self.problem.size != 2:
            return frozenset()
        low, high = self.home.corners
        ends = np.vstack([trace.path[[0, -1]] for trace in self.traces])
        slight = 1e-3 * self.home.half
        chosen = (low > -MOSTLY * high) & (ends > -slight).all(axis=0)
        return frozenset(compress(self.problem.variables, chosen))

    @cached_property
    def first_iterates(self) -> tuple[float, ...]:
        """In one variable, the places whose heights a graph must reach even on a wall."""
        if self.dimensions > 1:
            return ()
        return tuple(x for trace in self.traces for x in trace.path[:3, 0].tolist())

    def _follower(self, conjugacy: float) -> Follower:
        if conjugacy not in self._followers:
            plane, equal = self.plane(self.timeline.length, conjugacy), self.equal_scale
            home = home_view(self.traces, plane, equal) if conjugacy else self.home
            shape = np.ones(self.dimensions) if equal else close_shape(self.traces[0], plane, home)
            if self.dimensions == 3 and equal:
                shape = shape_in_space(home)
            # A follower that held this stage would keep it, and its runs, until a full collection.
            twin = copy(self)
            twin._followers = {}
            self._followers[conjugacy] = Follower(
                self.timeline,
                home,
                lambda s: twin.plane(s, conjugacy),
                self.tempo,
                shape,
                self._panels,
            )
        return self._followers[conjugacy]

    def camera(self, t: float, conjugacy: float | None = None) -> Box:
        window, share = self.view.window, self.conjugacy(conjugacy)
        if window and len(window) == 2 * self.dimensions:
            return Box.of(*np.reshape(window, (2, -1)))
        if 0 < share < 1:
            return self.camera(t, 0.0).towards(self.camera(t, 1.0), share)
        follower, stop = self._follower(share), math.ceil(t)
        if self._turning:  # each stop has coordinates of its own, so there is nothing to glide over
            if self.view.follow and 0 < stop < self.timeline.length:
                return follower.at_stop(stop)
            return home_view(self.traces, self.plane(t, share), self.equal_scale)
        return self._with_own_iterates(follower.at(t if self.view.follow else 0), t, share)

    def _with_own_iterates(self, box: Box, t: float, conjugacy: float) -> Box:
        """The view, widened where need be to hold the first wrong point of someone's own."""
        check = checked(self.view.iterates, self.traces[self.run])
        if not (check and check.difference):
            return box
        wide = showing_the_difference(box, check, self.plane(t, conjugacy))
        if not self.view.follow:
            return wide
        stops = self.timeline.time_of(self.run, check.step), self.timeline.length
        return box.towards(wide, eased(1 - min(abs(t - each) for each in stops)))

    def whole(self, conjugacy: float | None = None) -> Box:
        """The home view, in the coordinates of the plane as it is stretched."""
        return self._follower(float(round(self.conjugacy(conjugacy)))).home

    def is_close(self, t: float) -> bool:
        """Whether the step that is under way ends in a view that leaves out much of the whole."""
        camera, whole = self.camera(math.ceil(t)), self.whole()
        if self._turning and not self.view.window:
            return self.view.follow and 0 < math.ceil(t) < self.timeline.length
        return not camera.holds(whole.zoomed(CLOSE).corners).all()

    def is_moving(self, t: float) -> bool:
        """Whether the backdrop differs from what it will be when the step is over."""
        stop = math.ceil(t)
        return t != stop and (
            self.camera(t) != self.camera(stop) or bool(self.drawn_function(self.moment(t)).earlier)
        )

    # What is drawn

    @cached_property
    def drawn_problem(self) -> Problem:
        return drawn_problem(self.traces[0])

    def drawn_function(self, moment: Moment, alone: bool = False) -> DrawnFunction:
        """The landscape at a moment. Runs that share a plot share the objective's."""
        problem = self.drawn_problem
        objective = problem.minimised
        if moment.finished or not self.view.penalised or not (alone or len(self.traces) == 1):
            return DrawnFunction(objective)
        now = drawn_merit(moment.step.merit or objective, problem)
        before = drawn_merit(moment.trace.steps[moment.previous].merit or objective, problem)
        share = eased(moment.phase, 0, CAMERA_TIME)
        return (
            DrawnFunction(now) if before is now or share >= 1 else DrawnFunction(now, before, share)
        )

    def marks(self, run: int, moment: Moment) -> Sequence[Mark]:
        key = run, moment.index, moment.finished
        if key not in self._marks:
            if len(self._marks) > 64:
                self._marks.clear()
            trace = moment.trace
            marks = final_marks(trace) if moment.finished else trace.marks(moment.index)
            self._marks[key] = on_a_curve(marks, moment) if self.dimensions == 1 else marks
        return self._marks[key]

    @cached_property
    def step_roles(self) -> list[Role]:
        """The layers that the steps draw, the commonest first."""
        trace, stops = self.traces[self.run], self.timeline.stops[self.run]
        sample = (*stops[:40], *stops[-3:]) if len(self.traces) == 1 else ()
        counts = Counter(role for i in sample for role in {mark.role for mark in trace.marks(i)})
        return sorted((role for role in Role if role in counts), key=lambda role: -counts[role])

    @cached_property
    def roles(self) -> list[Role]:
        """The layers that these runs draw at this level of detail."""
        found = {Role.PATH, *self.step_roles}
        if len(self.traces) == 1:
            found |= {mark.role for mark in final_marks(self.traces[0])}
        if any(each.method.inner_method for each in self.traces):
            found.add(Role.INNER_PATH)
        if self.problem.constraints:
            found.add(Role.CONSTRAINT)
        if self.dimensions == 1:
            found = (found - NEED_A_PLANE) | {Role.REJECTED}
        return [role for role in Role if role in found]

    @property
    def layers(self) -> list[Role]:
        """All that can be switched off: the runs' roles, and what is written on the map."""
        found = {*self.roles, Role.ITERATE_NAMES, Role.OVERVIEW}
        if self.dimensions > 1:
            found |= {Role.CONTOUR_VALUES, Role.ANSWER_CONTOUR}
        if self.problem.constraints:
            found.add(Role.CONSTRAINT_NAMES)
        return [role for role in Role if role in found]

    @property
    def hidden(self) -> frozenset[Role]:
        return frozenset(Role[name.upper()] for name in self.view.hidden)
