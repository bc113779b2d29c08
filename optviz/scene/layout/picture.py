"""The whole picture of a stage at one time: title, legend and plots."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from optviz.core.marks import Arrow, Mark, Polytope, Role
from optviz.core.merit import Merit
from optviz.scene.charts.data.pane import DataPane
from optviz.scene.charts.data.plot import DataPlot
from optviz.scene.charts.data.scatter import Range
from optviz.scene.layout.header import Header, Legend
from optviz.scene.layout.panes import Pane, landscape_and_data, share_out
from optviz.scene.model.stage import Stage
from optviz.scene.model.sweep import Swept
from optviz.scene.overlay import legend
from optviz.scene.overlay.basins import BasinMap
from optviz.scene.overlay.insets.overview import draw_inset, inset_place
from optviz.scene.overlay.lettering import box_of
from optviz.scene.overlay.map_labels import map_words
from optviz.scene.overlay.map_labels.map_words import Lettering
from optviz.scene.overlay.marks import Drawing
from optviz.scene.overlay.notes import PlacedNote, draw_notes, place_notes
from optviz.scene.overlay.own_iterates import draw_own_iterates
from optviz.scene.overlay.runs import RunPicture
from optviz.scene.overlay.swept import draw_headline, draw_swept
from optviz.scene.primitives import Cached, Offsets, Panel, Primitive, Rect
from optviz.scene.theme import Style
from optviz.scene.views.contours import ContourProjection
from optviz.scene.views.projection import Motion, Projection, Viewport

TYPICAL_STEPS = 12
"""Where steps go by too quickly to be read, the legend lists what so many of them draw."""
_settled: WeakKeyDictionary[Stage, dict[Hashable, Any]] = WeakKeyDictionary()
"""For each stage and setting, what has been worked out about the ends of its recent steps."""


@dataclass
class _Latest:
    """What was last chosen for a picture. It stays there while something is dragged."""

    lettering: Lettering = field(default_factory=Lettering)
    offsets: dict[int, Offsets] = field(default_factory=dict)
    """Those of each pane's labels."""


@lru_cache(maxsize=8)
def _latest_in(rect: Rect, style: Style) -> _Latest:
    return _Latest()


@dataclass(frozen=True)
class Picture:
    primitives: Sequence[Primitive]
    panes: Sequence[Pane]
    layers: Sequence[tuple[Rect, Role]]
    """Where the legend's switchable entries are."""
    data: DataPlot | None = None
    notes: Sequence[Sequence[PlacedNote]] = ()
    """For each of the panes."""
    legend: Legend | None = None


@dataclass(frozen=True)
class Pose:
    """What may change from frame to frame, besides the time."""

    motion: Motion = Motion.STILL
    in_motion: Motion = Motion.MOVING
    """What it counts as, at least, while the camera glides or the landscape morphs."""
    conjugacy: float | None = None
    """How far the plane has been stretched to the Hessian's metric, while that is animated."""
    basins: BasinMap | None = None
    legend: bool = True
    unlisted: frozenset[Role] = frozenset()
    """Layers for which the legend keeps no place."""
    titled: bool = True
    """Whether the title and the constraints' definitions stand above the plot."""
    overview: bool = True
    """Whether a close view has an inset of the whole run."""
    turning: bool = False
    """Whether the only motion is that of a solid being turned, so that flat plots keep still."""
    extra_marks: Sequence[Mark] = ()
    only_roles: frozenset[Role] | None = None
    """If given, the step's other marks make way for the extra ones."""
    grabbed: bool = False
    """Whether a handle is being dragged, so that the run changes in every frame."""
    data_window: tuple[Range, Range] | None = None
    """What the data pane keeps showing while one of its points is dragged."""
    swept: Swept | None = None
    held: Legend | None = None
    """The last frame's legend, which keeps still during a drag."""


def picture_of(
    stage: Stage, t: float, rect: Rect, style: Style, pose: Pose | None = None
) -> Picture:
    pose, fit = pose or Pose(), stage.problem.fit
    with np.errstate(all="ignore"):
        if fit is None:
            return _Composer(stage, rect, style, pose, t).picture()
        rect, beside = landscape_and_data(stage, rect)
        picture = _Composer(stage, rect, style, pose, t).picture()
        data = DataPane(stage, fit, t, beside, style, listed=pose.legend, window=pose.data_window)
        drawn = [*picture.primitives, *data.draw(pose.grabbed)]
        return replace(picture, primitives=drawn, data=data.plot)


def _settled_for(stage: Stage, setting: Hashable) -> dict[Hashable, Any]:
    settings = _settled.setdefault(stage, {})
    if len(settings) > 8:
        settings.clear()
    known: dict[Hashable, Any] = settings.setdefault(setting, {})
    return known


def _sparsely_labelled(marks: Sequence[Mark]) -> Sequence[Mark]:
    """In space, the names of several constraints' gradients would bury the vertex they are at."""
    normals = [m for m in marks if isinstance(m, Arrow) and m.role is Role.NORMAL]
    if len(normals) < 2:
        return marks
    others = [mark for mark in marks if mark.role is not Role.NORMAL]
    return [*others, *(replace(normal, label="") for normal in normals)]


class _Composer:
    """Labels, words and the legend are chosen for the end of a step, and hold while it moves."""

    def __init__(self, stage: Stage, rect: Rect, style: Style, pose: Pose, t: float) -> None:
        self._stage, self._style, self._t = stage, style, t
        self._hurried = pose.motion is Motion.MOVING
        self._fleeting = pose.motion >= Motion.MOVING
        if stage.is_moving(t):
            pose = replace(pose, motion=max(pose.motion, pose.in_motion), turning=False)
        self._pose = pose
        self._header = Header(
            stage,
            rect,
            style,
            pose.basins,
            titled=pose.titled,
            listed=pose.legend,
            unlisted=pose.unlisted,
            held=pose.held,
        )
        self._body = self._header.below
        self._shared_out: dict[float, list[Pane]] = {}
        self._drawings: dict[tuple[int, float], Drawing] = {}
        self._run_pictures: dict[tuple[int, float], list[RunPicture]] = {}
        self._hidden = stage.hidden
        setting = self._body, style, pose.conjugacy, pose.overview, *pose.extra_marks
        self._known = _settled_for(stage, setting)
        self._latest = _latest_in(self._body, style)
        self._by_hand = pose.motion is Motion.DRAGGED or pose.grabbed

    def picture(self) -> Picture:
        stage, t, panes = self._stage, self._t, self._panes(self._t)
        stop = math.ceil(t)
        before, after, phase = (
            self._lettering(stop - (t < stop)),
            self._lettering(stop),
            t - stop + 1,
        )
        listed = self._header.legend_for(self._roles, stop >= stage.timeline.length)
        listing = listed.listing
        base = (after if phase > map_words.CHANGE_OVER else before).base
        stretched = bool(stage.conjugacy(self._pose.conjugacy))
        drawn = [self._header.draw(listing, panes[0].projection, base, stretched)]
        if len(panes) > 1:
            drawn.append(Panel(self._body, self._style.theme.paper))
        notes = [self._notes(number, t) for number in range(len(panes))]
        for number, pane in enumerate(panes):
            drawn.append(self._past(pane))
            if number == 0 and isinstance(pane.projection, ContourProjection):
                boxes = [note.box for note in notes[0] if note.box]
                drawn.append(map_words.draw_words(before, after, phase, pane.projection, boxes))
            drawn += self._trail(number, pane)
            drawn.append(self._present(number, t).finished(self._offsets(number, stop)))
            drawn += self._corners(pane)
            if notes[number]:
                drawn.append(draw_notes(notes[number], pane.projection))
        if (swept := self._pose.swept) and swept.headline:
            drawn.append(draw_headline(swept.headline, panes[0].projection))
        layers = [(place, entry.role) for entry, place in listing if entry.role]
        return Picture(drawn, panes, layers, notes=notes, legend=listed)

    def _panes(self, t: float) -> list[Pane]:
        if t in self._shared_out:
            return self._shared_out[t]
        stage, pose = self._stage, self._pose
        is_steered = stage.view.window or stage.conjugacy(pose.conjugacy)
        viewport = Viewport(
            stage.drawn_problem,
            stage.drawn_function(stage.moment(t)),
            stage.plane(t, pose.conjugacy),
            stage.camera(t, pose.conjugacy),
            self._body,
            self._style,
            stage.equal_scale,
            Role.CONSTRAINT not in self._hidden,
            pose.motion,
            heights=stage.view.heights,
            hidden=self._hidden,
            first_iterates=stage.first_iterates,
            positive=frozenset() if is_steered else stage.positive,
        )
        if pose.swept and not isinstance(viewport.drawn_function.function, Merit):
            viewport = replace(viewport, peers=pose.swept.peers)
        panes = self._shared_out[t] = share_out(stage, t, viewport, pose.turning)
        first = panes[0].projection
        if pose.overview and not pose.basins and (place := self._inset_place(t, first)):
            if len(panes[0].runs) < len(stage.traces):  # the run's name has the top corner
                place = place._replace(top=max(place.top, first.rect.top + 2.2 * first.style.small))
            first.viewport = replace(first.viewport, covered=place)
        return panes

    def _runs(self, pane: Pane, t: float) -> list[RunPicture]:
        if (id(pane), t) not in self._run_pictures:
            self._run_pictures[id(pane), t] = self._pictured_runs(pane, t)
        return self._run_pictures[id(pane), t]

    def _pictured_runs(self, pane: Pane, t: float) -> list[RunPicture]:
        stage, racing = self._stage, len(self._stage.traces) > 1
        close, pictures = self._is_close(t), []
        for run in sorted(pane.runs, key=lambda run: run == stage.run):
            moment = stage.timeline.moment(run, t)
            marks = stage.marks(run, moment)
            if (roles := self._pose.only_roles) is not None:
                marks = [mark for mark in marks if mark.role in roles]
            if stage.tempo.is_hurried(t):
                marks = [mark for mark in marks if isinstance(mark, Polytope)]
            depth, named = stage.timeline.depths[run], self._is_labelled(pane, t)
            named = named and not self._fleeting
            if stage.dimensions == 3 and any(isinstance(mark, Polytope) for mark in marks):
                named = False  # the vertices' own labels fill what room there is
            if any(mark.role is Role.SEARCH_BOX for mark in marks):
                named = False  # the path joins the best points so far, which no caption numbers
            if stage.dimensions == 3 and moment.finished and stage.problem.constraints:
                marks, named = _sparsely_labelled(marks), False
            pictures.append(RunPicture(moment, marks, depth, run if racing else None, close, named))
        return pictures

    def _past(self, pane: Pane) -> Primitive:
        projection, basins, hidden = pane.projection, self._pose.basins, self._hidden
        runs = self._runs(pane, self._t)

        def past() -> list[Primitive]:
            drawing = Drawing(projection, hidden)
            for run in runs:
                run.draw_past(drawing)
            if basins and isinstance(projection, ContourProjection):
                return [projection.backdrop(), *basins.draw(projection), drawing.finished()]
            return [projection.backdrop(), drawing.finished()]

        lasts = self._t % 1 and not (self._pose.motion or basins)
        key = (projection.key, hidden, *(run.key for run in runs)) if lasts else None
        return Cached(projection.viewport.frame, key, past)

    def _present(self, number: int, t: float) -> Drawing:
        if (number, t) not in self._drawings:
            pane = self._panes(t)[number]
            drawing = self._drawings[number, t] = Drawing(pane.projection, self._hidden)
            for run in self._runs(pane, t):
                run.draw_present(drawing)
            if self._stage.run in pane.runs:
                draw_own_iterates(drawing, self._stage, t)
            drawing.marks(self._pose.extra_marks, 1.0)
        return self._drawings[number, t]

    def _trail(self, number: int, pane: Pane) -> list[Primitive]:
        """Of a sweep's optimum. Its labels give way to the run's, unless those are on the move."""
        stage, pose, stop = self._stage, self._pose, math.ceil(self._t)
        if not pose.swept or stage.run not in pane.runs:
            return []
        taken = list(map(box_of, pane.projection.lettering))
        if not pose.grabbed:
            taken += self._present(number, stop).label_places(self._offsets(number, stop))
        worded = len(pane.chosen) == stage.dimensions
        return draw_swept(pose.swept, pane.projection, stage.moment(stop).step.x, taken, worded)

    def _notes(self, number: int, t: float) -> list[PlacedNote]:
        """The small slices beside a solid have the arrows without the words."""
        stage, pane, stop = self._stage, self._panes(t)[number], math.ceil(t)
        if not stage.view.notes:
            return []
        like = self._notes(number, stop) if t < stop else ()
        worded = len(pane.chosen) == stage.dimensions
        return place_notes(stage.view.notes, pane.projection, stage.traces, worded, like)

    def _corners(self, pane: Pane) -> list[Primitive]:
        """The overview inset, and in a race side by side the run's name."""
        stage, projection, drawn = self._stage, pane.projection, []
        if place := projection.viewport.covered:
            drawn += draw_inset(stage, self._t, projection, place)
        if len(pane.runs) < len(stage.traces):
            run = pane.runs[0]
            drawn.append(legend.nameplate(stage.names[run], run, projection.rect, projection.style))
        return drawn

    # What is settled once for each step

    def _once[T](self, subject: Hashable, work: Callable[[], T]) -> T:
        known = self._known
        if subject not in known:
            if len(known) > 48:
                known.clear()
            known[subject] = work()
        found: T = known[subject]
        return found

    def _is_close(self, t: float) -> bool:
        return self._once(("close", math.ceil(t)), lambda: self._stage.is_close(t))

    def _inset_place(self, t: float, plot: Projection) -> Rect | None:
        if not self._is_close(t):
            return None
        return self._once(("inset", math.ceil(t)), lambda: inset_place(self._stage, t, plot))

    def _is_labelled(self, pane: Pane, t: float) -> bool:
        stage = self._stage
        whole = len(pane.chosen) == stage.dimensions
        return whole and len(stage.traces) == len(stage.tempo.passage(t)) == 1

    def _offsets(self, number: int, stop: int) -> Offsets:
        if not self._is_labelled(self._panes(self._t)[number], stop):
            return {}

        def choose() -> Offsets:
            drawing = self._present(number, stop)
            view = drawing.projection
            drawing.avoid(*map(box_of, view.lettering), *filter(None, [view.viewport.covered]))
            for note in self._notes(number, stop):
                drawing.avoid(*filter(None, [note.box]))
                drawing.steer_labels_from_lines(note.line[None], 4 * view.style.scale)
            return drawing.label_offsets(latest.get(number) if self._by_hand else None)

        latest = self._latest.offsets
        latest[number] = self._once((number, stop, self._fleeting, self._by_hand), choose)
        return latest[number]

    def _lettering(self, stop: int) -> Lettering:
        """Races, basin maps, small maps and whatever is too quick to read have none."""
        stage, now = self._stage, self._panes(self._t)[0].projection
        wanted = len(stage.traces) == 1 and not (self._pose.basins or self._hurried)
        if not (wanted and isinstance(now, ContourProjection) and map_words.has_room(now)):
            return Lettering()
        if self._by_hand:
            return self._latest.lettering.still_true(now)

        def choose() -> Lettering:
            pane = self._panes(stop)[0]
            assert isinstance(pane.projection, ContourProjection)
            marks = [draw_notes(self._notes(0, stop), pane.projection)]
            if self._is_labelled(pane, stop):
                marks.append(self._present(0, stop).finished(self._offsets(0, stop)))
            answer = self._runs(pane, stop)[0].has_answer_contour
            return map_words.lettering(pane.projection, stage.traces[0], marks, answer)

        self._latest.lettering = self._once(("words", stop), choose)
        return self._latest.lettering

    def _roles(self) -> set[Role]:
        """The layers that are in the picture."""
        stage, stop = self._stage, math.ceil(self._t)
        stops = stage.tempo.passage(stop)
        if self._hurried and stage.view.follow and 0 < stop < stage.timeline.length:
            stops = range(1, stage.timeline.length)
        careful = len(stops) == 1 and not (self._fleeting or self._by_hand)

        def look() -> set[Role]:
            found: set[Role] = set()
            for pane in self._panes(stop):
                view = pane.projection if careful else None
                for each in stops[:TYPICAL_STEPS]:
                    found = found.union(*(run.roles(view) for run in self._runs(pane, each)))
                if not isinstance(view, ContourProjection) or view.shows_a_constraint:
                    found.add(Role.CONSTRAINT)
            return found

        return self._once((stops, careful), look) if self._pose.legend else set()
