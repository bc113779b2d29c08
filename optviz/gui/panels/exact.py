"""The exact analysis: every stationary or KKT point, listed here and marked on the landscape."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent, QPalette, QShowEvent

from optviz.core.marks import Point, Role
from optviz.core.problem import Problem
from optviz.exact import wording
from optviz.exact.analysis import Analysis, Kind
from optviz.exact.formats import sections
from optviz.exact.nearby import start_near
from optviz.exact.solving import analyse
from optviz.gui.landscape import Landscape
from optviz.gui.widgets.basics import Scrolling, column, holding
from optviz.gui.widgets.prose import Paragraph, Prose, paragraph
from optviz.gui.worker import Worker
from optviz.scene.geometry import Box
from optviz.scene.theme import Theme
from optviz.state import navigation
from optviz.state.session import Session
from optviz.state.solving.jobs import Job

PAUSE = 200
"""Milliseconds for which the problem must stay the same, so that typing starts no processes."""
MOST_PARAGRAPHS = 160
"""Of the working. Typesetting more would take longer than the algebra."""
MOST_VALUES = 24
MARGIN = 1.25
"""How much wider than the points the view is."""


class _Framed(NamedTuple):
    window: tuple[float, ...]
    followed: bool
    """Whether the camera was following the run before it was given this window."""


class _Look(NamedTuple):
    role: Role
    glyph: str
    """The shape of the role's marker."""
    word: str


_LOOKS: dict[Kind, _Look] = {
    "minimum": _Look(Role.MINIMUM, "▼", "min"),
    "maximum": _Look(Role.MAXIMUM, "▲", "max"),
    "saddle": _Look(Role.SADDLE, "◆", "saddle"),
    "undecided": _Look(Role.UNDECIDED, "■", "?"),
}


class ExactPanel(Scrolling):
    """It works, and marks the landscape, only while it can be seen."""

    def __init__(self, session: Session, landscape: Landscape) -> None:
        super().__init__()
        self._session, self._landscape = session, landscape
        self._problem: Problem | None = None
        self._in_front = True
        self._framed: _Framed | None = None
        self.analysis: Analysis | None = None
        self.prose = Prose("The exact analysis")
        self.setWidget(content := holding(column(self.prose, None, margin=6)))
        content.setBackgroundRole(QPalette.ColorRole.Base)
        self._pause = QTimer(self, singleShot=True, interval=PAUSE)
        self._pause.timeout.connect(self._begin)
        self.worker = Worker(self)
        self.worker.progressed.connect(self._show)
        self.worker.finished.connect(self._show)
        self.worker.failed.connect(session.crashed.emit)
        self.prose.chosen.connect(self._start_near)
        landscape.point_chosen.connect(self._start_near)
        session.viewer.redrawn.connect(self._follow)
        session.viewer.themed.connect(self._begin)

    def set_in_front(self, in_front: bool) -> None:
        """Qt counts a dock behind another's tab as visible."""
        self._in_front = in_front
        self._follow()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._follow()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self._follow()

    def _is_seen(self) -> bool:
        return self._in_front and self.isVisible()

    def _follow(self) -> None:
        stage = self._session.stage
        is_new = stage is not None and not _is_same(stage.problem, self._problem)
        if stage and is_new:
            self._problem, self.analysis = stage.problem, None
        if is_new or (self.prose.paragraphs and not self._is_seen()):
            self.worker.cancel()
            self._pause.stop()
            self.prose.show_paragraphs([paragraph(("Solving…",))] if self._is_seen() else [])
        if self._is_seen() and not self.prose.paragraphs:
            self.prose.show_paragraphs([paragraph(("Solving…",))])
            is_new = True
        if self._is_seen() and is_new:
            self._pause.start(0 if self.analysis else PAUSE)
        self._mark()

    def _begin(self) -> None:
        if not (self._problem and self._is_seen()):
            return
        problem, known, theme = self._problem, self.analysis, self._session.viewer.theme

        def work(job: Job) -> tuple[Analysis, list[Paragraph]]:
            analysis, done = known or analyse(problem, job.cancelled), []
            for each in _points(analysis, problem, theme):
                if job.cancelled():
                    break
                done.append(each)
            job.report((analysis, list(done)))
            working = _working(analysis, problem)
            for each in islice(working, MOST_PARAGRAPHS):
                if job.cancelled():
                    break
                done.append(each)
            if next(working, None):
                done.append(paragraph(("… The command “optviz exact” gives the rest.",)))
            return analysis, done

        self.worker.submit(work)

    def _show(self, result: tuple[Analysis, list[Paragraph]]) -> None:
        self.analysis = result[0]
        self.prose.show_paragraphs(result[1])
        self._mark()

    def _mark(self) -> None:
        points = self.analysis.points if self.analysis and self._is_seen() else []
        marks = [
            Point(
                np.array(p.x), _LOOKS[p.kind].role, f"{wording.point_name(i)} {_LOOKS[p.kind].word}"
            )
            for i, p in enumerate(points)
        ]
        if [m.label for m in marks] != [m.label for m in self._landscape.points]:
            self._landscape.points = marks
            self._landscape.update()
            self._frame(marks)

    def _frame(self, marks: list[Point]) -> None:
        """Draw back to show every point, and return when they go, unless the user has a view."""
        viewer, stage, view = self._session.viewer, self._session.stage, self._session.document.view
        framed, self._framed = self._framed, None
        if framed and view.window == framed.window:
            viewer.set_view(by_choice=False, window=None, follow=framed.followed)
        elif marks and stage and stage.dimensions == stage.problem.size and not view.window:
            places = np.array([mark.at for mark in marks])
            if not (view.conjugate or stage.home.holds(places, 1 / MARGIN).all()):
                around = Box.around(np.vstack([places, stage.home.zoomed(1 / MARGIN).corners]))
                changes = navigation.looking_at(around.zoomed(MARGIN))
                self._framed = _Framed(changes["window"], view.follow)
                viewer.set_view(by_choice=False, **changes)

    def _start_near(self, index: int) -> None:
        stage = self._session.stage
        if not (stage and self.analysis):
            return
        points, extent = self.analysis.points, stage.problem.scale.variables
        if stage.dimensions == stage.problem.size:
            extent = 2 * np.array(self._landscape.camera().half)
        start = start_near(stage.problem, points[index], points, extent)
        self._session.editor.move_start(tuple(start.tolist()), play=True)


def _is_same(problem: Problem, other: Problem | None) -> bool:
    """Whether they differ only in where a run starts."""
    return other is not None and (problem.objective, problem.constraints, problem.maximize) == (
        other.objective,
        other.constraints,
        other.maximize,
    )


def _points(analysis: Analysis, problem: Problem, theme: Theme) -> Iterator[Paragraph]:
    yield paragraph((), wording.headline(analysis, problem))
    yield paragraph((" ".join(wording.remarks(analysis, problem)),))
    for index, point in enumerate(analysis.points):
        look = _LOOKS[point.kind]
        lead = f"{look.glyph} {wording.point_name(index)} {point.kind}"
        values = point.values
        if len(values) > MOST_VALUES:
            values = (*values[:MOST_VALUES], "…")
        yield paragraph(values, lead, theme.ink(look.role).code, target=index)
        yield paragraph(wording.verdict(point), indented=True, target=index)


def _working(analysis: Analysis, problem: Problem) -> Iterator[Paragraph]:
    for title, entries in sections(replace(analysis, points=[]), problem).items():
        yield paragraph((), title)
        for line, under in entries:
            yield paragraph(line)
            yield from (paragraph(each, indented=True) for each in under)
