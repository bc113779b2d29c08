"""A slide: the landscape with its formula, caption and numbers, for exports and presenting."""

from collections.abc import Collection
from copy import copy
from dataclasses import replace

from optviz.core.marks import Role
from optviz.core.problem import Problem
from optviz.scene.layout.answer_card import Card, card_at
from optviz.scene.layout.picture import Picture, Pose, picture_of
from optviz.scene.layout.problem_band import problem_band, problem_clauses
from optviz.scene.layout.side_panels import SIDE_PARTS, SidePanels
from optviz.scene.layout.upright_card import upright_card
from optviz.scene.model.captions import Narration, narrate
from optviz.scene.model.run_names import short_names
from optviz.scene.model.stage import Stage
from optviz.scene.overlay.legend import fitted_name
from optviz.scene.overlay.map_labels.curve_names import MOST_NAMES, names_of
from optviz.scene.primitives import (
    Cached,
    Panel,
    Paragraph,
    Primitive,
    Rect,
    Text,
    text_width,
)
from optviz.scene.theme import Style, Theme

USUAL_PARTS = ("formula", "legend", "caption", "numbers", "overview")
PARTS = (*USUAL_PARTS, *SIDE_PARTS)
WIDE, CARD_WIDTH = 1.55, 0.31
"""A slide so many times as wide as high can give this share of its width to the answer."""


def style_for(theme: Theme, width: float, height: float, emphasis: float = 1.2) -> Style:
    """Type and strokes in proportion to the picture, but never too small to read."""
    return Style(theme, round(max(0.66, emphasis * min(width / 1100, height / 720)), 2))


def problem_latex(problem: Problem, most: int = 260) -> str:
    """The problem on one line; empty if it has no formula, or too long a one."""
    return r" \quad ".join(problem_clauses(problem, most))


class Slide:
    def __init__(self, stage: Stage, parts: Collection[str] = USUAL_PARTS, title: str = "") -> None:
        self.stage = stage
        self._parts = parts
        self._title = title
        self._titled = bool(parts)
        self.sides = SidePanels(stage, parts)
        self.formula_scale: float | None = None
        """Of a slide that is presented. Any other has its formula in proportion to its plot."""
        self.tells_length = True
        """Whether the heading may say how many iterations the run will take."""

    def without(self, part: str) -> Slide:
        """For a page that shows the part elsewhere."""
        slide = copy(self)
        slide._parts = [each for each in self._parts if each != part]
        return slide

    def picture(self, t: float, rect: Rect, style: Style, pose: Pose | None = None) -> Picture:
        stage, parts, size = self.stage, self._parts, style.small
        band, header = None, 0.0
        if "formula" in parts:
            band = problem_band(stage, rect, self.formula_scale or size / 15, style, self._title)
            header = band.rect.height
        footer = 2.1 * size if "numbers" in parts else 0.0
        if "caption" in parts:
            lines = 2 if rect.width > 52 * size else 3
            footer = 1.85 * size * lines + 2.1 * size + 0.4 * size
        card = card_at(stage, t) if "caption" in parts else None
        card_type = max(size, min(1.3 * size, rect.height / 36))
        column = rect.inset(round((1 - CARD_WIDTH) * rect.width), header, 0, 0)
        upright = self._upright(card, rect, column, card_type, style) if card else None
        if upright:
            card, footer = None, 0.0
        elif card:
            footer = max(footer, min(card.height(rect.width, card_type), 0.36 * rect.height))
        body = rect.inset(0, header, column.width if upright else 0, footer)
        plot, places = self.sides.share_out(body, 0.5 * size)
        drawn: list[Primitive] = [Panel(body, style.theme.paper)] if places else []
        for part, place in places.items():
            drawn += self.sides.draw(part, t, place, style)
        pose = pose or Pose()
        pose = replace(
            pose,
            legend="legend" in parts,
            unlisted=pose.unlisted.union(stage.hidden, self._said_elsewhere),
            overview=pose.overview and "overview" in parts,
            titled=self._titled,
        )
        picture = picture_of(stage, t, plot, style, pose)
        drawn += picture.primitives
        if band:
            drawn.append(band)
        bottom = Rect(rect.left, body.bottom, rect.width, rect.bottom - body.bottom)
        if upright:
            drawn += upright
        elif card:
            drawn += card.draw(bottom, card_type, style.theme)
        elif footer:
            words = narrate(stage, t)
            if not self.tells_length:
                words = words._replace(heading=words.heading.partition(" of ")[0])
            key = words, stage.names[stage.run], len(stage.traces), tuple(parts), bottom, style
            drawn.append(Cached(bottom, key, lambda: self._footer(words, bottom, style)))
        if not style.theme.tinted:  # rules part what tints otherwise would
            edges = [y for y, height in ((body.top - 1, header), (body.bottom, footer)) if height]
            drawn += [Panel(Rect(rect.left, y, rect.width, 1), style.theme.rule) for y in edges]
        return replace(picture, primitives=drawn)

    def _upright(
        self, card: Card, rect: Rect, column: Rect, size: float, style: Style
    ) -> list[Primitive] | None:
        """On a wide slide a tall card stands beside a lone plot, which so keeps its height."""
        stage = self.stage
        is_lone = not (self.sides.parts or stage.view.side_by_side or stage.kind == "both")
        is_lone = is_lone and not stage.problem.fit
        is_tall = len(card.answer.constraints) > 1
        if not (is_lone and is_tall and stage.dimensions > 1 and rect.width >= WIDE * rect.height):
            return None
        tries = (upright_card(card, column, each, style.theme) for each in (size, style.small))
        return next(filter(None, tries), None)

    @property
    def _said_elsewhere(self) -> list[Role]:
        """Several constraints that stand in the formula and beside their curves need no list."""
        stage, problem = self.stage, self.stage.problem
        total, is_map = len(problem.constraints), stage.kind == "contours" and problem.size == 2
        if not (self.formula_scale and is_map and len(stage.traces) == 1):
            return []
        are_named = 2 < total <= MOST_NAMES and all(names_of(problem, i)[1:] for i in range(total))
        return [Role.CONSTRAINT] if are_named else []

    def _footer(self, words: Narration, rect: Rect, style: Style) -> list[Primitive]:
        size, theme = style.small, style.theme
        heading, caption = words.heading, words.caption
        if len(self.stage.traces) > 1:
            name, widest = self.stage.names[self.stage.run], 0.4 * rect.width
            if text_width(name, size) > widest:
                name = fitted_name(short_names(self.stage.traces)[self.stage.run], size, widest)
            heading = f"{name}: {heading}"
        y = rect.top + 1.2 * size
        drawn: list[Primitive] = [
            Panel(rect, theme.window),
            Text(rect.left + size, y, heading, 1.1 * size, theme.text, bold=True),
        ]
        if "numbers" in self._parts:
            numbers, room = (
                list(words.numbers),
                rect.width - text_width(heading, 1.25 * size) - 4 * size,
            )
            while numbers and text_width("     ".join(numbers), 1.1 * size) > room:
                numbers.pop(0 if len(numbers) == 2 else -1)
            drawn.append(
                Text(rect.right - size, y, "     ".join(numbers), 1.1 * size, theme.muted, 1)
            )
        if "caption" in self._parts:
            drawn.append(
                Paragraph(
                    rect.inset(size, 2.1 * size, size, 0.4 * size), caption, 1.45 * size, theme.text
                )
            )
        return drawn
