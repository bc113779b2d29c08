"""The column of a lesson's slide that holds the page's words: its title, text and question."""

from collections.abc import Sequence
from dataclasses import dataclass
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np

from optviz.core.text import num, point
from optviz.experiment.teaching import Question, Reply
from optviz.scene.layout.badge import badge
from optviz.scene.layout.prose_size import prose_height
from optviz.scene.primitives import Colour, Dots, Panel, Primitive, Prose, Rect, Text, text_width
from optviz.scene.theme import Theme

LARGEST, ROOMY, LEAST = 25, 21, 8
"""Type sizes on a slide 720 high: the largest, the least that leaves room to a panel, the least."""
TITLE, PAD, GAP, SLIDER = 1.14, 0.2, 0.6, 1.6
"""In units of the type size: the title's, within a choice, between the parts, a slider's height."""


class Knob(NamedTuple):
    """A slider, as it stands."""

    label: str
    share: float
    """How far along its track it is, from 0 to 1."""


class Response(NamedTuple):
    """How far the question has got."""

    answered: bool = False
    reply: Reply | None = None
    right: bool | None = None
    typed: str | None = None
    """The number so far. None where nothing can be typed or clicked."""


class Places(NamedTuple):
    size: int
    title: Rect
    text: Rect
    ask: Rect
    choices: Sequence[Rect]
    """For a question without choices, the one row that takes the reply."""
    explanation: Rect
    sliders: Sequence[Rect]
    spare: Rect
    """What the words leave of the column."""


@dataclass(frozen=True)
class PageColumn:
    """Room is kept for the explanation, so that nothing moves when it appears."""

    lesson: str
    where: str
    title: str
    text: str
    question: Question | None
    sliders: int
    rect: Rect
    unit: float
    """1 on a slide 720 high."""

    def places(self, spare: float = 0.0) -> Places | None:
        """In the largest type that fits. None if leaving `spare` would need small type."""
        least = ROOMY if spare else LEAST
        for size in range(round(LARGEST * self.unit), round(least * self.unit) - 1, -1):
            places = self._stacked(max(size, 1))
            if places.spare.height >= spare:
                return places
        return None

    def squeezed(self) -> Places:
        """For more words than any slide holds: each part is given its share of the column."""
        size = max(1, round(LEAST * self.unit))
        room = self._stacked(size).spare
        return self._stacked(size, 0.9 * self.rect.height / (self.rect.height - room.height))

    def _stacked(self, size: int, squeeze: float = 1.0) -> Places:
        inside = self.rect.inset(22 * self.unit, 40 * self.unit, 18 * self.unit, 0)
        top, question = inside.top, self.question

        def take(height: float, gap: float = GAP) -> Rect:
            nonlocal top
            place = Rect(inside.left, top, inside.width, squeeze * height)
            top += squeeze * (height + gap * size) if height else 0
            return place

        title = take(prose_height(self.title, round(TITLE * size), inside.width, True), 0.4)
        text = take(prose_height(self.text, size, inside.width))
        sliders = [take(SLIDER * size, 0) for _ in range(self.sliders)]
        ask = explanation = take(0)
        choices = []
        if question:
            top += 0.35 * size
            ask = take(prose_height(question.ask, size, inside.width, True), 0.3)
            for choice in question.choices or ("0",):
                height = prose_height(choice, size, inside.width - 2.9 * size)
                choices.append(take(height + 2 * PAD * size, 0.22))
            top += 0.2 * size
            explanation = take(prose_height(question.explanation, size, inside.width), 0.3)
        spare = Rect(self.rect.left, round(top), self.rect.width, self.rect.bottom - round(top))
        return Places(size, title, text, ask, choices, explanation, sliders, spare)

    def draw(
        self, places: Places, response: Response, knobs: Sequence[Knob], theme: Theme, hint: str
    ) -> list[Primitive]:
        rect, size, question = self.rect, places.size, self.question
        small, left, right = 15 * self.unit, places.title.left, places.title.right
        row = Rect(left, rect.top + 0.5 * small, right - left, 2 * small)
        name = row._replace(width=row.width - text_width(self.where, small) - small)
        heading: list[Primitive] = [
            Prose(name, self.lesson, small, theme.muted, align=0.5),
            Text(right, name.centre[1], self.where, small, theme.muted, 1),
        ]
        drawn: list[Primitive] = [
            Panel(rect, theme.paper),
            *(badge(hint, row, theme) if hint else heading),
            Prose(places.title, self.title, round(TITLE * size), theme.inks["blue"], bold=True),
            Prose(places.text, self.text, size, theme.text),
        ]
        for knob, place in zip(knobs, places.sliders, strict=True):
            drawn += _slider(knob, place, size, theme)
        if question:
            rule = Rect(left, round(places.ask.top - 0.45 * size), right - left, 1)
            drawn += [
                Panel(rule, theme.rule),
                Prose(places.ask, question.ask, size, theme.text, True),
            ]
            for number, place in enumerate(places.choices, start=1):
                if question.choices:
                    drawn += _choice(question, number, response, place, size, theme)
                else:
                    drawn += _reply(question, response, place, size, theme)
            if response.answered:
                drawn.append(Prose(places.explanation, question.explanation, size, theme.text))
        return drawn


def track_of(place: Rect) -> Rect:
    """The part of a slider's row along which its knob moves."""
    return place._replace(left=place.left + 0.55 * place.width, width=0.42 * place.width)


def _slider(knob: Knob, place: Rect, size: float, theme: Theme) -> list[Primitive]:
    track, y, ink = track_of(place), place.centre[1], theme.inks["blue"]
    bar = Rect(track.left, y - 0.1 * size, track.width, 0.2 * size)
    label = place._replace(width=track.left - place.left - 0.6 * size)
    return [
        Prose(label, knob.label, 0.85 * size, theme.text, align=0.5),
        Panel(bar, theme.rule, 0.1 * size),
        Panel(bar._replace(width=knob.share * bar.width), ink, 0.1 * size),
        Dots(np.array([[bar.left + knob.share * bar.width, y]]), ink, 0.36 * size),
    ]


def _box(place: Rect, ink: Colour | None, size: float, theme: Theme) -> list[Primitive]:
    """Outlined and tinted in the `ink`, if it has one."""
    edge = max(2.0, 0.1 * size) if ink else 1.0
    inner = Rect(
        place.left + edge, place.top + edge, place.width - 2 * edge, place.height - 2 * edge
    )
    tint = theme.paper.towards(ink, 0.1) if ink and theme.tinted else theme.window
    return [Panel(place, ink or theme.rule, 0.35 * size), Panel(inner, tint, 0.35 * size - edge)]


def _choice(
    question: Question, number: int, response: Response, place: Rect, size: float, theme: Theme
) -> list[Primitive]:
    letter, sign, ink, colour = ascii_uppercase[(number - 1) % 26], "", None, theme.text
    if response.answered and number == question.answer:
        sign, ink = "✓", theme.inks["green"]
    elif response.answered and number == response.reply:
        sign, ink = "✗", theme.inks["red"]
    elif response.answered:
        colour = theme.muted
    words = Rect(place.left + 1.8 * size, place.top, place.width - 2.9 * size, place.height)
    x, y = place.left + 0.9 * size, place.centre[1]
    return [
        *_box(place, ink, size, theme),
        Text(x, y, letter, size, ink or theme.inks["blue"], 0.5, bold=True),
        Text(place.right - 0.65 * size, y, sign, size, ink or colour, 0.5, bold=True),
        Prose(words, question.choices[number - 1], size, colour, align=0.5),
    ]


def _outcome(answer: Reply, response: Response) -> str:
    shown, reply = point(answer) if isinstance(answer, tuple) else num(answer, 6), response.reply
    if reply is None:
        return f"Answer: **{shown}**"
    if response.right:
        return f"✓ Right: **{shown}**"
    return f"✗ Not {'there' if isinstance(reply, tuple) else num(reply, 6)}, but **{shown}**"


def _reply(
    question: Question, response: Response, place: Rect, size: float, theme: Theme
) -> list[Primitive]:
    """The row in which a number is typed, and in which the answer then stands."""
    ink, colour = None, theme.text
    if response.answered:
        words = _outcome(question.answer, response)
        ink = theme.inks["red" if response.right is False else "green"]
    elif response.typed:
        words, ink = response.typed + "|", theme.inks["blue"]
    elif response.typed is None:
        words, colour = "Find the point." if question.kind == "click" else "A number.", theme.muted
    else:
        words = "Click the plot." if question.kind == "click" else "Type a number, then Enter."
        colour = theme.muted
    inside = Rect(place.left + 0.5 * size, place.top, place.width - size, place.height)
    return [*_box(place, ink, size, theme), Prose(inside, words, size, colour, align=0.5)]
