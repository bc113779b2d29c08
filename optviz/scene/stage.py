"""The stage: runs and a choice of view, turned into a picture for any time and size."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Vector
from optviz.core.errors import InputError
from optviz.core.function import Function
from optviz.core.marks import Mark, Role
from optviz.core.merit import Merit
from optviz.core.text import count
from optviz.core.trace import Trace
from optviz.experiment.model import View
from optviz.scene import legend
from optviz.scene.basins import BasinMap
from optviz.scene.camera import CAMERA_TIME, Follower, overview
from optviz.scene.contours import ContourLens
from optviz.scene.curve import CurveLens
from optviz.scene.drawing import Drawing
from optviz.scene.field import Terrain
from optviz.scene.geometry import Box, eased
from optviz.scene.lens import Lens, Setting
from optviz.scene.primitives import Cached, Panel, Primitive, Rect
from optviz.scene.runs import NEED_A_PLANE, draw_run, final_marks, on_a_curve, run_names
from optviz.scene.slices import Slice
from optviz.scene.space import SpaceLens
from optviz.scene.surface import SurfaceLens
from optviz.scene.theme import RUN_SHAPES, Style
from optviz.scene.timeline import Moment, Timeline


def suitable_views(variables: int) -> list[str]:
    """The kinds of view that a problem of this size has, the usual one first."""
    if variables == 1:
        return ["contours"]
    flat = ["contours", "surface", "both"]
    return flat if variables == 2 else ["space", *flat] if variables == 3 else [*flat, "space"]


def check_view(kind: str, variables: int) -> None:
    if kind != "auto" and kind not in suitable_views(variables):
        least = 3 if kind == "space" else 2
        raise InputError(
            f"The {kind} view needs at least {least} variables, and this problem has {variables}."
        )


class Pane(NamedTuple):
    """One plot within a picture."""

    lens: Lens
    runs: Sequence[int]
    chosen: Sequence[int]
    """Which of the camera's coordinates it shows."""


@dataclass(frozen=True)
class Picture:
    primitives: Sequence[Primitive]
    panes: Sequence[Pane]
    layers: Sequence[tuple[Rect, Role]]
    """Where the legend's switchable entries are."""


@dataclass(frozen=True)
class Pose:
    """What changes from frame to frame, besides the time."""

    rough: bool = False
    conjugacy: float | None = None
    """How far the plane has been stretched to the Hessian's metric, while that is animated."""
    basins: BasinMap | None = None
    legend: bool = True
    extra_marks: Sequence[Mark] = ()


class Stage:
    def __init__(self, traces: Sequence[Trace], view: View, home: Box | None = None) -> None:
        """`home` keeps the overview of an earlier stage, if it still shows the start and end."""
        self.traces = traces
        self.view = view
        self.problem = traces[0].problem
        self.timeline = Timeline(traces, view.detail, view.race_by == "evaluations")
        kinds = suitable_views(self.problem.size)
        self.kind = view.kind if view.kind in kinds else kinds[0]
        self.run = min(view.run, len(traces)) - 1
        self._dimensions = 3 if self.kind == "space" else min(2, self.problem.size)
        self._turning = not view.plane and self._dimensions == 2 and self.problem.size > 2
        self._marks: dict[tuple[int, int, bool], Sequence[Mark]] = {}
        self._followers: dict[float, Follower] = {}
        self._earlier_home = home

    def viewed(self, view: View) -> "Stage":
        """The same runs seen another way, keeping whatever has been worked out and still holds."""
        cheap = {name: getattr(view, name) for name in ("window", "orbit", "follow", "cursor", "hidden", "panel", "measure")}
        if replace(self.view, **cheap) != view:
            same_plane = (view.plane, view.equal_scale) == (self.view.plane, self.view.equal_scale)
            return Stage(self.traces, view, self.home if same_plane else None)
        stage = object.__new__(Stage)
        stage.__dict__ = {**self.__dict__, "view": view}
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
        chosen = [i - 1 for i in self.view.plane if i <= size] if size > self._dimensions else []
        return list(dict.fromkeys([*chosen, *range(min(size, 3))]))[: self._dimensions]

    def plane(self, t: float, conjugacy: float | None = None) -> Slice:
        moment = self.moment(math.ceil(t))
        if self._turning:
            plane = Slice.of_last_directions(moment.trace, moment.index)
        else:
            plane = Slice.of_variables(moment.step.x, self.chosen_variables, self.problem.variables)
        share = self._conjugacy(conjugacy)
        if not share:
            return plane
        diverged = moment.trace.status == "diverged"
        anchor = moment.trace.path[0] if diverged else moment.trace.verdict.polished
        return plane.in_metric_of(self.problem.minimised, anchor, share)

    def _conjugacy(self, animated: float | None) -> float:
        if self._dimensions != 2:
            return 0.0
        return float(self.view.conjugate) if animated is None else animated

    @cached_property
    def home(self) -> Box:
        """The overview, in the plane's ordinary coordinates."""
        plane, earlier = self.plane(self.timeline.length, 0.0), self._earlier_home
        if earlier and len(earlier.halves) == self._dimensions and not self._turning:
            ends = [t.path[[0, 0 if t.status == "diverged" else -1]] for t in self.traces]
            if earlier.holds(plane.coordinates(np.vstack(ends)), 1.0).all():
                return earlier
        return overview(self.traces, plane, self.view.equal_scale)

    def _follower(self, conjugacy: float) -> Follower:
        if conjugacy not in self._followers:
            plane, equal = self.plane(self.timeline.length, conjugacy), self.view.equal_scale
            home = overview(self.traces, plane, equal) if conjugacy else self.home
            shape = np.ones(self._dimensions) if equal else home.half
            self._followers[conjugacy] = Follower(self.timeline, home, lambda s: self.plane(s, conjugacy), shape)
        return self._followers[conjugacy]

    def camera(self, t: float, conjugacy: float | None = None) -> Box:
        window, share = self.view.window, self._conjugacy(conjugacy)
        if window and len(window) == 2 * self._dimensions:
            return Box.of(*np.reshape(window, (2, -1)))
        if 0 < share < 1:
            return self.camera(t, 0.0).towards(self.camera(t, 1.0), share)
        follower, stop = self._follower(share), math.ceil(t)
        if self._turning:  # each stop has coordinates of its own, so there is nothing to glide over
            if self.view.follow and 0 < stop < self.timeline.length:
                return follower.framing(stop, None)
            return overview(self.traces, self.plane(t, share), self.view.equal_scale)
        return follower.at(t if self.view.follow else 0)

    def is_moving(self, t: float) -> bool:
        """Whether the backdrop differs from what it will be when the step is over."""
        stop = math.ceil(t)
        return t != stop and (self.camera(t) != self.camera(stop) or bool(self.terrain(self.moment(t)).earlier))

    # What is drawn

    def terrain(self, moment: Moment, alone: bool = False) -> Terrain:
        """The landscape at a moment. Runs that share a plot share the objective's."""
        objective = self.problem.minimised
        if moment.finished or not self.view.penalised or not (alone or len(self.traces) == 1):
            return Terrain(objective)
        now: Function = moment.step.merit or objective
        before = moment.trace.steps[moment.previous].merit or objective
        share = eased(moment.phase, 0, CAMERA_TIME)
        return Terrain(now) if before is now or share >= 1 else Terrain(now, before, share)

    def marks(self, run: int, moment: Moment) -> Sequence[Mark]:
        key = run, moment.index, moment.finished
        if key not in self._marks:
            if len(self._marks) > 64:
                self._marks.clear()
            trace = moment.trace
            marks = final_marks(trace) if moment.finished else trace.marks(moment.index)
            self._marks[key] = on_a_curve(marks, moment) if self._dimensions == 1 else marks
        return self._marks[key]

    @cached_property
    def roles(self) -> list[Role]:
        """The layers that these runs draw at this level of detail."""
        trace, stops = self.traces[self.run], self.timeline.stops[self.run]
        found = {Role.PATH}
        if len(self.traces) == 1:
            found |= {mark.role for index in (*stops[:40], *stops[-3:]) for mark in trace.marks(index)}
            found |= {mark.role for mark in final_marks(trace)}
        if any(each.method.inner_method for each in self.traces):
            found.add(Role.INNER_PATH)
        if self.problem.constraints:
            found.add(Role.CONSTRAINT)
        if self._dimensions == 1:
            found = (found - NEED_A_PLANE) | {Role.REJECTED}
        return [role for role in Role if role in found]

    @property
    def hidden(self) -> set[Role]:
        return {role for role in Role if role.name.lower() in self.view.hidden}

    def picture(self, t: float, rect: Rect, style: Style, pose: Pose | None = None) -> Picture:
        pose = pose or Pose()
        with np.errstate(all="ignore"):
            return self._picture(t, rect, style, replace(pose, rough=pose.rough or self.is_moving(t)))

    def _picture(self, t: float, rect: Rect, style: Style, pose: Pose) -> Picture:
        size = style.small
        strip = rect.inset(0.7 * size, 0.3 * size, 0.7 * size, 0)
        entries = self._entries(style, pose) if pose.legend else []
        places = legend.layout(entries, strip.inset(0, 1.7 * size, 0, 0), style)
        top = (places[-1].bottom if places else strip.top + 1.7 * size) - rect.top + 0.25 * size
        body = rect.inset(0, top, 0, 0)
        panes = self._panes(t, body, style, pose)
        header = Rect(rect.left, rect.top, rect.width, body.top - rect.top)
        title = self._title(panes[0].lens, pose)
        values = panes[0].lens.value_range if len(self.traces) == 1 and not pose.basins else None
        if values and not isinstance(panes[0].lens.setting.terrain.function, Merit):
            values = self.problem.sign * values[0], self.problem.sign * values[1]
        drawn: list[Primitive] = [
            Panel(rect, style.theme.paper),
            Cached(
                header,
                (tuple(entries), header, style),
                lambda: [Panel(header, style.theme.paper), *legend.draw_entries(entries, places, style)],
            ),
            *legend.draw_title(title, values, Rect(strip.left, strip.top, strip.width, 1.7 * size), style),
        ]
        for pane in panes:
            drawn += self._draw_pane(pane, t, pose)
        switches = [(place, e.role) for place, e in zip(places, entries, strict=True) if e.role]
        return Picture(drawn, panes, switches)

    def _entries(self, style: Style, pose: Pose) -> list[legend.Entry]:
        if pose.basins:
            return pose.basins.entries(style)
        entries = [legend.role_entry(role, style, role in self.hidden) for role in self.roles]
        if len(self.traces) == 1:
            return entries
        runs = [legend.Entry(name, style.theme.run_ink(i), 2.2, shape=RUN_SHAPES[i]) for i, name in enumerate(self.names)]
        return runs + [entry for entry in entries if entry.role is Role.CONSTRAINT]

    def _title(self, lens: Lens, pose: Pose) -> str:
        if pose.basins:
            return pose.basins.title
        shown, plane = lens.setting.terrain.function, lens.plane
        name = shown.formula() if isinstance(shown, Merit) else "f"
        if self._dimensions == 1:
            return name if isinstance(shown, Merit) else "Graph of f"
        lead = {"space": "Level surface", "surface": "Surface"}.get(self.kind, "Contours")
        title = name if isinstance(shown, Merit) else f"{lead} of f"
        if not plane.is_whole:
            others = count(self.problem.size - self._dimensions, "other dimension")
            title = f"Slice through the iterate, {others} fixed: {title[0].lower() + title[1:] if name == 'f' else title}"
        return f"{title}, in the Hessian's metric" if self._conjugacy(pose.conjugacy) else title

    def _panes(self, t: float, body: Rect, style: Style, pose: Pose) -> list[Pane]:
        everyone, view = range(len(self.traces)), self.view
        setting = Setting(
            self.problem,
            self.terrain(self.moment(t)),
            self.plane(t, pose.conjugacy),
            self.camera(t, pose.conjugacy),
            body,
            style,
            view.equal_scale,
            Role.CONSTRAINT not in self.hidden,
            pose.rough,
        )
        every_axis = range(self._dimensions)
        if view.side_by_side and len(self.traces) > 1:
            return [
                Pane(self._lens(replace(setting, frame=cell, terrain=self.terrain(self.timeline.moment(run, t), True)), t, run), [run], every_axis)
                for run, cell in enumerate(_cells(body, len(self.traces)))
            ]
        if self.kind == "both":
            left = body.inset(0, 0, 0.56 * body.width, 0)
            right, small = body.inset(left.width, 0, 0, 0), replace(style, scale=0.88 * style.scale)
            flat = replace(setting, frame=left, style=small)
            solid = replace(setting, frame=right, style=small, orbit=view.orbit)
            return [Pane(ContourLens(flat), everyone, every_axis), Pane(SurfaceLens(solid), everyone, every_axis)]
        if self.kind == "space":
            return self._space_with_slices(setting, t)
        return [Pane(self._lens(setting, t, self.run), everyone, every_axis)]

    def _lens(self, setting: Setting, t: float, run: int) -> Lens:
        if self._dimensions == 1:
            return CurveLens(setting)
        if self.kind in ("contours", "both"):
            return ContourLens(setting)
        setting = replace(setting, orbit=self.view.orbit)
        if self.kind == "surface":
            return SurfaceLens(setting)
        moment = self.timeline.moment(run, t)
        # Through a minimum the level surface is a point. So a subproblem's minimiser gets the
        # objective's, and the overview of an unconstrained run gets the start's.
        if not moment.step.inner:
            setting = replace(setting, terrain=Terrain(self.problem.minimised))
        at_minimum = moment.finished and not self.problem.constraints
        through = moment.trace.path[0] if at_minimum else moment.step.x
        return SpaceLens(setting, setting.terrain.function.value(through))

    def _space_with_slices(self, setting: Setting, t: float) -> list[Pane]:
        body, everyone = setting.frame, range(len(self.traces))
        small = replace(setting.style, scale=0.82 * setting.style.scale)
        if body.width >= 1.25 * body.height:
            width = min(0.3 * body.width, body.height / 2)
            main = body.inset(0, 0, width, 0)
            cells = [body.inset(main.width, i * body.height / 3, 0, (2 - i) * body.height / 3) for i in range(3)]
        else:
            main = body.inset(0, 0, 0, min(0.3 * body.height, body.width / 3))
            cells = [body.inset(i * body.width / 3, main.height, (2 - i) * body.width / 3, 0) for i in range(3)]
        space = self._lens(replace(setting, frame=main), t, self.run)
        variables = setting.plane.axes.argmax(axis=1)
        through: Vector = self.moment(math.ceil(t)).step.x
        panes = [Pane(space, everyone, range(3))]
        for pair, cell in zip(([0, 1], [0, 2], [1, 2]), cells, strict=True):
            plane = Slice.of_variables(through, variables[pair].tolist(), self.problem.variables)
            box = Box.of(setting.wanted.centre[pair], setting.wanted.half[pair])
            panes.append(Pane(ContourLens(replace(setting, plane=plane, wanted=box, frame=cell, style=small)), everyone, pair))
        return panes

    def _draw_pane(self, pane: Pane, t: float, pose: Pose) -> list[Primitive]:
        drawing, racing = Drawing(pane.lens, self.hidden), len(self.traces) > 1
        for run in sorted(pane.runs, key=lambda run: run == self.run):
            moment = self.timeline.moment(run, t)
            draw_run(drawing, moment, self.marks(run, moment), self.timeline.depths[run], run if racing else None)
        drawing.marks(pose.extra_marks, 1.0)
        drawn = [pane.lens.backdrop()]
        if pose.basins and isinstance(pane.lens, ContourLens):
            drawn += pose.basins.draw(pane.lens)
        drawn.append(drawing.finished(labelled=len(pane.chosen) == self._dimensions))
        if racing and len(pane.runs) == 1:
            drawn.append(legend.nameplate(self.names[pane.runs[0]], pane.runs[0], pane.lens.rect, pane.lens.style))
        return drawn


def _cells(rect: Rect, number: int) -> list[Rect]:
    """So many cells, in the grid that makes them most nearly square."""
    columns = max(range(1, number + 1), key=lambda c: min(rect.width / c, 1.15 * rect.height / math.ceil(number / c)))
    rows = math.ceil(number / columns)
    width, height = rect.width // columns, rect.height // rows
    return [Rect(rect.left + i % columns * width, rect.top + i // columns * height, width, height) for i in range(number)]
