"""One page's pictures, as many as fit in an allowance of bytes.

The first and last step come first, at a finish that leaves room for more. Then come the other
steps, the sliders' positions, and last the motion between steps.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from optviz.core.errors import InputError
from optviz.exporters.assets import as_script
from optviz.exporters.lesson.album import FINISHES, Album
from optviz.exporters.lesson.pages import SolvedPage, share_of, solve_scene
from optviz.exporters.lesson.positions import dials, moved, other_values
from optviz.exporters.settings import Progress
from optviz.report.answer import answer_of
from optviz.scene.layout.lesson_slide import lesson_parts
from optviz.scene.layout.picture import Picture, Pose, picture_of
from optviz.scene.layout.side_panels import SidePanels
from optviz.scene.model.captions import narrate
from optviz.scene.model.stage import Stage
from optviz.scene.primitives import Panel, Rect
from optviz.scene.theme import Style, Theme
from optviz.scene.views.contours import ContourProjection
from optviz.scene.views.curve import CurveProjection
from optviz.scene.views.projection import Motion

PLOT, CHART = Rect(0, 0, 440, 416), Rect(0, 0, 400, 280)
STACKED, ABREAST = Rect(0, 0, 440, 560), Rect(0, 0, 450, 350)
"""For one plot, a side panel, and several plots. Their type can be read at a phone's width."""
MOST_STOPS, SINGLE_STOPS = 32, 12
"""A page with more steps shows so many one by one, and then ever longer strides."""
MOVING_STEPS, PHASES = 6, (0.2, 0.4, 0.6, 0.8)
"""So many of a page's steps are also drawn on their way, at these shares of it."""
FIRST_SHARE = 0.4
"""The first and last step may take this share of the allowance, if a lesser finish would help."""


class _Take(NamedTuple):
    """The page as it was written, or with one slider moved."""

    solved: SolvedPage
    frames: dict[float, dict[str, Any]]


def chosen_stops(first: int, last: int) -> list[int]:
    """In the order of need, so that any number of the earliest tell the story."""
    early = list(range(first + 1, min(last, first + SINGLE_STOPS)))
    later: list[int] = []
    if last - first > SINGLE_STOPS:
        strides = np.geomspace(SINGLE_STOPS, last - first, MOST_STOPS - SINGLE_STOPS)
        later = (first + strides.round().astype(int)).tolist()
    if last - first < MOST_STOPS:
        later = list(range(first + SINGLE_STOPS, last))
    spread = [*later[::4], *early[3:], *later[2::4], *later]
    return list(dict.fromkeys([first, last, *early[:3], *spread]))


def _shape(stage: Stage) -> Rect:
    side_by_side = stage.view.side_by_side and len(stage.traces) > 1
    if stage.problem.fit or stage.kind == "space" or side_by_side:
        return STACKED
    return ABREAST if stage.kind == "both" else PLOT


def _flat_plots(picture: Picture, rect: Rect, dimensions: int) -> list[dict[str, Any]]:
    """Where each lies, in shares of the picture, and the problem's points at three corners."""
    plots = []
    for view, _, chosen in picture.panes:
        if isinstance(view, ContourProjection | CurveProjection) and len(chosen) == dimensions:
            left, top, width, height = view.rect
            corners = (left, top), (left + width, top), (left, top + height)
            origin, right, bottom = (view.pick(*corner) for corner in corners)
            plots.append(
                {
                    "place": np.divide(view.rect, 2 * rect[2:]).tolist(),
                    "origin": origin.tolist(),
                    "across": (right - origin).tolist(),
                    "down": (bottom - origin).tolist(),
                }
            )
    return plots


class Reel:
    def __init__(self, solved: SolvedPage, theme: Theme, allowance: float) -> None:
        self._solved, self._style, self._allowance = solved, Style(theme), allowance
        self._rect = _shape(solved.stage)
        self._parts = lesson_parts(solved.page, solved.stage)
        self._sliders = dials(solved)
        self._moved: list[dict[float, _Take]] = [{} for _ in self._sliders]
        self._written = _Take(solved, {})
        self._album = Album(FINISHES[0])

    def shoot(self, progress: Progress) -> dict[str, Any]:
        """For the page's script. Only the first, deciding and last step may overdraw."""
        written, solved = self._written, self._solved
        needed = list(dict.fromkeys([solved.first, solved.deciding, solved.last]))
        stops = [t for t in chosen_stops(solved.first, solved.last) if t not in needed]
        for finish in FINISHES:
            progress(0.0)
            self._album = Album(finish)
            for t in needed:
                written.frames[t] = self._frame(written, t)
            if self._size() <= self._allowance * (FIRST_SHARE if stops else 1):
                break
        wishes = [(written, [t]) for t in stops[: SINGLE_STOPS - 2]]
        self._grant(wishes, share_of(progress, 0.05, 0.3))
        self._move_sliders(share_of(progress, 0.3, 0.45))
        wishes = [(written, [t]) for t in stops[SINGLE_STOPS - 2 :]]
        self._grant([*wishes, *self._lesser_wishes()], share_of(progress, 0.45, 1.0))
        return self._data()

    def _grant(self, wishes: Sequence[tuple[_Take, Sequence[float]]], progress: Progress) -> bool:
        """Add frames, in groups that go together, until a group does not fit."""
        for number, (take, times) in enumerate(wishes):
            progress(number / len(wishes))
            kept = len(self._album.images)
            if self._size() < self._allowance:
                take.frames.update({t: self._frame(take, t) for t in times})
            if self._size() >= self._allowance:
                self._album.forget_from(kept)
                for t in times:
                    take.frames.pop(t, None)
                return False
        return True

    def _move_sliders(self, progress: Progress) -> None:
        for number, (slider, takes) in enumerate(zip(self._sliders, self._moved, strict=True)):
            waiting = share_of(progress, *[number / len(self._sliders)] * 2)
            for value in other_values(slider):
                try:
                    scene = moved(self._solved, slider, value)
                    solved = solve_scene(scene, waiting, self._solved.stage.home)
                except InputError:  # the slider then has no such position
                    continue
                take = takes[value] = _Take(solved, {})
                if not self._grant([(take, sorted({solved.first, solved.last}))], waiting):
                    del takes[value]
                    return

    def _lesser_wishes(self) -> Iterator[tuple[_Take, Sequence[float]]]:
        first, last = self._solved.first, self._solved.last
        for stop in range(first, min(last, first + MOVING_STEPS)):
            if {stop, stop + 1} <= self._written.frames.keys():
                yield self._written, [stop + phase for phase in PHASES]
        others = [take for takes in self._moved for take in takes.values()]
        for rank in range(2, MOVING_STEPS + 1):
            for take in others:
                if stops := chosen_stops(take.solved.first, take.solved.last)[rank : rank + 1]:
                    yield take, stops

    def _frame(self, take: _Take, t: float) -> dict[str, Any]:
        stage, style, rect = take.solved.stage, self._style, self._rect
        question = self._solved.page.question
        is_open = question is not None and t <= take.solved.first  # the overview would tell
        pose = Pose(in_motion=Motion.FILMED, overview=not is_open, unlisted=stage.hidden)
        picture = picture_of(stage, t, rect, style, pose)
        drawn = [Panel(rect, style.theme.paper), *picture.primitives]
        frame: dict[str, Any] = {"t": t, "picture": self._album.add("plot", drawn, rect)}
        if question and question.kind == "click":
            frame["plots"] = _flat_plots(picture, rect, stage.dimensions)
        if t != math.ceil(t):
            return frame
        sides = SidePanels(stage, self._parts, foresight=take.solved.deciding if question else 0)
        paper = Panel(CHART, style.theme.paper)
        frame["charts"] = [
            self._album.add(part, [paper, *sides.draw(part, t, CHART, style)], CHART)
            for part in self._parts
        ]
        return frame | _words(stage, t, tells_length=not question)

    def _size(self) -> int:
        return self._album.size + len(as_script(self._data() | {"images": []}))

    def _data(self) -> dict[str, Any]:
        def frames(take: _Take) -> list[dict[str, Any]]:
            return [take.frames[t] for t in sorted(take.frames)]

        sliders = [
            [
                {"value": value, "frames": frames(takes[value]) if value in takes else None}
                for value in sorted([slider.value, *takes])
            ]
            for slider, takes in zip(self._sliders, self._moved, strict=True)
        ]
        return {
            "shape": self._rect.width / self._rect.height,
            "charts": self._parts,
            "frames": frames(self._written),
            "sliders": sliders,
            "images": self._album.images,
        }


def _words(stage: Stage, t: float, tells_length: bool) -> dict[str, Any]:
    heading, numbers, caption = narrate(stage, t)
    if not tells_length:
        heading = heading.partition(" of ")[0]
    if len(stage.traces) > 1:
        heading = f"{stage.names[stage.run]}: {heading}"
    answer = answer_of(stage.traces[stage.run]) if t == stage.timeline.length else None
    standings = [each.text() for each in answer.constraints[:8]] if answer else []
    return {"heading": heading, "caption": caption, "numbers": [*numbers, *standings]}
