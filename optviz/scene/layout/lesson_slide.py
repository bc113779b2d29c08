"""A lesson's page as a slide: its words in a column, beside the problem and its landscape."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache

from optviz.core.marks import Mark, Role
from optviz.experiment.model import PAGE_PANELS, Experiment, Page
from optviz.experiment.teaching import Reply
from optviz.scene.layout.page_column import Knob, PageColumn, Places, Response
from optviz.scene.layout.picture import Picture, Pose
from optviz.scene.layout.side_panels import SidePanels
from optviz.scene.layout.slide import USUAL_PARTS, Slide
from optviz.scene.model.stage import Stage
from optviz.scene.overlay.replies import answer_marks
from optviz.scene.overlay.runs import RunPicture
from optviz.scene.primitives import Cached, Panel, Rect
from optviz.scene.theme import Style

EMPHASIS = 1.3
"""For `style_for`: how large the plots are lettered on a lesson's slide."""
FEW_STEPS = 16
COLUMN = 0.345
"""The words' share of the slide's width."""
PANEL_HEIGHTS = {"pseudo-code": 300, "working": 280, "scoreboard": 140, "iterations": 180}
"""The least room under the words that is worth giving to a panel, on a slide 720 high, …"""
CHART_HEIGHT = 220
"""… and to any other."""


def lesson_parts(page: Page, stage: Stage) -> tuple[str, ...]:
    """The side panels that the page shows."""
    return view_parts(stage) if page.panels is None else page.panels


def view_parts(stage: Stage) -> tuple[str, ...]:
    """The panel that the view names, or the line search when stepping through its trials."""
    view, method = stage.view, stage.traces[stage.run].method
    if view.panel != "auto":
        return (view.panel,)
    searches = any(setting.name == "line_search" for setting in method.settings())
    return ("line-search",) if view.detail == "trial" and searches else ()


class LessonSlide:
    def __init__(
        self,
        stage: Stage,
        experiment: Experiment,
        answered: bool = False,
        reply: Reply | None = None,
        parts: Collection[str] = USUAL_PARTS,
        knobs: Sequence[Knob] = (),
        typed: str | None = None,
    ) -> None:
        """`experiment` is the lesson at the page to show, whose panels are added to `parts`.

        `knobs` and `typed`, the number so far, are for a slide that takes clicks and keys.
        """
        self.stage, self._experiment, self._knobs = stage, experiment, tuple(knobs)
        self._page = page = experiment.pages[experiment.page]
        self.hint = ""
        """A few words for the presenter, in place of the lesson's name."""
        self._parts = [part for part in parts if part not in PAGE_PANELS]
        asked = [part for part in parts if part in PAGE_PANELS]
        self._panels = tuple(dict.fromkeys([*lesson_parts(page, stage), *asked]))
        self._first = page.first_step(stage.timeline.length)
        self._steps = range(self._first, page.last_step(stage.timeline.length) + 1)
        is_asking = page.question is not None and not answered
        self._foresight = page.deciding_step(stage.timeline.length) if is_asking else 0
        self._sides = SidePanels(stage, self._panels, foresight=self._foresight)
        self._slides: dict[tuple[str, ...], Slide] = {}
        self._marks: Sequence[Mark] = ()
        right = None
        if page.question and answered:
            half_widths = tuple(stage.camera(self._first).halves)
            self._marks = answer_marks(page.question, reply, half_widths)
            right = None if reply is None else page.question.is_right(reply, half_widths)
        self._response = Response(answered, reply, right, typed)

    def places(self, rect: Rect) -> Places:
        """Where the words, the choices and the sliders are."""
        return _laid_out(self._column(rect), self._panels)[0]

    def picture(self, t: float, rect: Rect, style: Style, pose: Pose | None = None) -> Picture:
        column, theme = self._column(rect), style.theme
        places, under = _laid_out(column, self._panels)
        scene = rect.inset(column.rect.width, 0, 0, 0)
        slide = self._slide(tuple(part for part in self._panels if part != under))
        is_open = self._page.question is not None and math.ceil(t) <= self._first
        slide.formula_scale = column.unit
        slide.tells_length = not self._page.question or self._response.answered
        pose = pose or Pose()
        pose = replace(
            pose,
            overview=pose.overview and not is_open,
            unlisted=self._unused if math.ceil(t) in self._steps else frozenset(),
            extra_marks=[*pose.extra_marks, *self._marks],
        )
        picture = slide.picture(t, scene, style, pose)
        state = self._response, self._knobs, theme, self.hint
        drawn = [
            *picture.primitives,
            Cached(column.rect, (column, under, *state), lambda: column.draw(places, *state)),
        ]
        if under:
            gap = 0.6 * style.small
            tallest = 0.9 * places.spare.width
            room = places.spare.inset(gap, 0, gap, max(gap, places.spare.height - tallest))
            drawn += self._sides.draw(under, t, room, style)
        drawn.append(Panel(Rect(scene.left - 1, rect.top, 1, rect.height), theme.rule))
        return replace(picture, primitives=drawn)

    @cached_property
    def _unused(self) -> frozenset[Role]:
        """The run's layers that none of the page's steps draws, where there are few to look at."""
        stage, used = self.stage, {Role.PATH, Role.CONSTRAINT}
        if len(self._steps) > FEW_STEPS or len(stage.traces) > 1:
            return frozenset()
        for stop in self._steps:
            moment, depth = stage.moment(stop), stage.timeline.depths[0]
            run = RunPicture(
                moment, stage.marks(0, moment), depth, None, stage.is_close(stop), True
            )
            used |= run.roles(None)
        return frozenset(stage.roles) - used

    def _column(self, rect: Rect) -> PageColumn:
        lesson, page = self._experiment, self._page
        return PageColumn(
            lesson.title,
            f"{lesson.page + 1} of {len(lesson.pages)}",
            page.title,
            page.text,
            page.question,
            len(self._knobs),
            rect.inset(0, 0, (1 - COLUMN) * rect.width, 0),
            min(math.sqrt(rect.width * rect.height / (1280 * 720)), rect.height / 720),
        )

    def _slide(self, panels: tuple[str, ...]) -> Slide:
        if panels not in self._slides:
            slide = self._slides[panels] = Slide(self.stage, self._parts)
            is_wide = self.stage.problem.fit or self.stage.view.side_by_side
            upright = math.inf if is_wide else 1.2
            slide.sides = SidePanels(self.stage, panels, 0.4, upright, self._foresight)
        return self._slides[panels]


@lru_cache(maxsize=32)
def _laid_out(column: PageColumn, panels: tuple[str, ...]) -> tuple[Places, str]:
    """The words' places, and the panel that has room under them, if any has."""
    for panel in panels:
        if places := column.places(PANEL_HEIGHTS.get(panel, CHART_HEIGHT) * column.unit):
            return places, panel
    return column.places() or column.squeezed(), ""
