"""Notes and arrows that are pinned to the landscape."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from optviz.core.arrays import Array
from optviz.core.trace import Trace
from optviz.experiment.teaching import Note
from optviz.report.latex_size import latex_width
from optviz.report.prose import spans_of, words_of
from optviz.scene.geometry import clipped, joined
from optviz.scene.overlay.arrows import head_corners
from optviz.scene.overlay.lettering import box_of, points_along
from optviz.scene.primitives import (
    BOLD_WIDTH,
    Clipped,
    Fill,
    Panel,
    Primitive,
    Prose,
    Rect,
    Strokes,
    Text,
    fitted,
    text_width,
)
from optviz.scene.theme import Style
from optviz.scene.views.curve import CurveProjection
from optviz.scene.views.projection import Projection

Part = Literal["words", "point", "tail", "line"]

WIDEST, LINE, MARGIN = 13.0, 1.25, 0.45
"""In type sizes: the longest line, the distance between lines, and the room around them."""
GAP = 1.7
"""Between a point and the words beside it, in type sizes."""
OVER_THE_GRAPH = 4.0
"""How far an arrow's tail stands above a graph of one variable, in type sizes."""
RING = 10.0
"""The radius of the ring around a point that has no arrow. It leaves a marker in sight."""
_CIRCLE = np.exp(1j * np.linspace(0, 2 * np.pi, 25)).view(float).reshape(-1, 2)
_ANGLES = np.radians([-45, -135, 45, 135, -90, 90, 0, 180])
_SIDES = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])
_MOST_ITERATES = 300
_MATHS_WIDTH = 1.2
"""Of maths beside bold words, in proportion to `latex_width`, with a little to spare."""


class PlacedNote(NamedTuple):
    """A note in one plot, in pixels."""

    number: int
    """Its place among the view's notes."""
    tip: Array
    tail: Array | None
    box: Rect | None = None
    lines: Sequence[str] = ()
    side: int = 0
    """Where its words stand if they are not at the tail."""

    @property
    def line(self) -> Array:
        """From the edge of its words, or else its tail, to its tip."""
        start = self.tip if self.tail is None else self.tail
        if self.box:
            middle, half = self.box.centre, np.array(self.box[2:]) / 2
            start = middle + (self.tip - middle) / max(np.abs((self.tip - middle) / half).max(), 1)
        return np.concatenate([start, self.tip])


def type_size(style: Style) -> float:
    return 1.05 * style.large


def place_notes(
    notes: Sequence[Note],
    projection: Projection,
    traces: Sequence[Trace],
    worded: bool = True,
    like: Sequence[PlacedNote] = (),
) -> list[PlacedNote]:
    """Those whose point is in view. Words keep off the runs' paths, or the sides of `like`.

    Even those that were put at an arrow's tail leave it rather than cover a run's start or end.
    """
    sides = {each.number: each.side for each in like}
    taken = [*map(box_of, projection.lettering), *filter(None, [projection.viewport.covered])]
    ends = {number: _ends(note, projection) for number, note in enumerate(notes)}
    bare = [PlacedNote(number, *each) for number, each in ends.items() if each]
    if not (bare and worded):
        return bare
    tips = [np.tile(each.tip, (20, 1)) for each in bare]
    obstacles = np.vstack([*tips, *(_along_path(trace, projection) for trace in traces)])
    markers = _markers(traces, projection)
    placed = {}
    for note in sorted(bare, key=lambda each: each.tail is None):
        if lines := _wrapped(notes[note.number].text, projection):
            side = sides.get(note.number)
            note = _with_words(note, lines, projection, taken, obstacles, markers, side)
            taken += filter(None, [note.box])
        placed[note.number] = note
    return [placed[each.number] for each in bare]


def _ends(note: Note, projection: Projection) -> tuple[Array, Array | None] | None:
    """The tip and the tail. An arrow from out of view begins at the edge."""
    if len(note.at) != projection.viewport.problem.size:
        return None
    at, tail = projection.normalised(np.array([note.at, note.tail or note.at], dtype=float))
    if not (np.abs(at) <= 1).all():
        return None
    inside, _ = clipped(tail[None], at[None])
    tip, start = projection.place(np.array([at, inside[0] if len(inside) else at]))
    if not np.isfinite([tip, start]).all():
        return None
    if isinstance(projection, CurveProjection):
        size = type_size(projection.style)
        lifted = min(start[1], tip[1]) - OVER_THE_GRAPH * size
        has_room = lifted > projection.rect.top + size
        start = np.array([start[0], lifted if has_room else tip[1] + OVER_THE_GRAPH * size])
    return tip, start if note.tail else None


def _along_path(trace: Trace, projection: Projection) -> Array:
    points = projection.normalised(trace.path[:: 1 + len(trace.path) // _MOST_ITERATES])
    segments = np.hstack([projection.place(ends) for ends in clipped(points[:-1], points[1:])])
    return points_along(np.nan_to_num(segments), projection.style.small)


def _markers(traces: Sequence[Trace], projection: Projection) -> Array:
    """Where the runs start and end, if that is in view."""
    points = projection.normalised(np.vstack([trace.path[[0, -1]] for trace in traces]))
    return projection.place(points[(np.abs(points) <= 1).all(axis=1)])


def _is_typeset(line: str) -> bool:
    return r"\$" in line or any(span.maths for span in spans_of(line))


def _width(line: str, size: float) -> float:
    if not _is_typeset(line):
        return BOLD_WIDTH * text_width(line, size)
    return size * sum(
        _MATHS_WIDTH * latex_width(span.text) if span.maths else text_width(span.text, BOLD_WIDTH)
        for span in spans_of(line)
    )


def _wrapped(text: str, projection: Projection) -> list[str]:
    """As many lines as fill half of the plot's height."""
    size, rect = type_size(projection.style), projection.rect
    width = min(WIDEST * size, rect.width - 4 * MARGIN * size)
    lines: list[str] = []
    for paragraph in text.splitlines():
        for count, word in enumerate(words_of(paragraph)):
            if count and _width(f"{lines[-1]} {word}", size) <= width:
                lines[-1] += f" {word}"
            else:
                lines.append(word)
    most = max(1, int(rect.height / (2 * LINE * size)))
    if len(lines) > most:
        lines = [*lines[: most - 1], lines[most - 1] + "…"]
    room = (rect.width - 4 * MARGIN * size) / BOLD_WIDTH
    return [line if _is_typeset(line) else fitted(line, size, room) for line in lines]


def _with_words(
    note: PlacedNote,
    lines: Sequence[str],
    projection: Projection,
    taken: Sequence[Rect],
    obstacles: Array,
    markers: Array,
    side: int | None,
) -> PlacedNote:
    size, rect = type_size(projection.style), projection.rect
    longest = min(max(_width(line, size) for line in lines), rect.width - 4 * MARGIN * size)
    half = np.array([longest / 2 + MARGIN * size, (LINE * len(lines) + MARGIN) * size / 2])
    room = (np.array(rect[2:]) / 2 - half - MARGIN * size).clip(0)

    def box_at(middle: Array) -> Rect:
        inside = rect.centre + (middle - rect.centre).clip(-room, room)
        return Rect(*(inside - half).tolist(), *(2 * half).tolist())

    def crowds_the_tip(box: Rect) -> bool:
        return bool((np.abs(box.centre - note.tip) < half + 0.6 * GAP * size).all())

    def hides_a_marker(box: Rect) -> bool:
        return bool((np.abs(markers - box.centre) < half + 0.5 * size).all(axis=1).any())

    def cost(box: Rect) -> float:
        covered = (np.abs(obstacles - box.centre) < half + MARGIN * size).all(axis=1).sum()
        faults = 1000 * crowds_the_tip(box) + 500 * hides_a_marker(box)
        return float(covered + faults + sum(map(box.overlap, taken)) / size)

    if note.tail is not None:
        box, inset = box_at(note.tail), projection.viewport.covered
        if not (crowds_the_tip(box) or hides_a_marker(box) or (inset and box.overlap(inset))):
            return note._replace(box=box, lines=lines)
    reach = 1 / (np.abs(_SIDES) / (half + GAP * size)).max(axis=1, keepdims=True)
    boxes = [box_at(middle) for middle in note.tip + reach * _SIDES]
    if side is None or crowds_the_tip(boxes[side]):
        side = int(np.argmin([cost(box) for box in boxes]))
    return note._replace(box=boxes[side], lines=lines, side=side)


def part_at(note: PlacedNote, x: float, y: float, style: Style) -> Part | None:
    """Which part of a note is under a pixel."""
    at, start, reach = np.array([x, y]), note.line[:2], (RING + 3) * style.scale
    if note.box and note.box.contains(x, y):
        return "words"
    if math.dist(at, note.tip) <= (reach if note.tail is None else 1.5 * reach):
        return "point"
    if math.dist(at, start) <= reach:
        return "tail"
    along = note.tip - start
    share = np.clip((at - start) @ along / max(along @ along, 1e-9), 0, 1)
    return "line" if math.dist(at, start + share * along) <= reach / 2 else None


def draw_notes(placed: Sequence[PlacedNote], projection: Projection) -> Primitive:
    style = projection.style
    pointers = [each for note in placed for each in _pointer(note, style)]
    words = [each for note in placed for each in _words(note, style)]
    return Clipped(projection.rect, [*pointers, *words])


def _pointer(note: PlacedNote, style: Style) -> list[Primitive]:
    """An arrow, or for a note with no tail a ring on a thread."""
    theme, scale, start = style.theme, style.scale, note.line[:2]
    length = math.dist(start, note.tip)
    along = (note.tip - start) / max(length, 1e-9)
    if note.tail is None or length < RING * scale:
        ring = joined(note.tip + RING * scale * _CIRCLE)
        if length > RING * scale:
            ring = np.vstack([ring, np.concatenate([start, note.tip - RING * scale * along])])
        return [Strokes(ring, theme.text, 1.8 * scale)]
    tip, head = note.tip - 3 * scale * along, min(18 * scale, 0.8 * length)
    shaft = np.concatenate([start, tip - 0.8 * head * along])[None]
    corners = head_corners(tip, along, head)
    outline = np.vstack([shaft, np.hstack([corners, np.roll(corners, 1, axis=0)])])
    filling = theme.inks["amber"].towards(theme.paper, 0.45 if theme.tinted else 1.0)
    return [
        Strokes(shaft, theme.text, 6 * scale, "solid", theme.halo),
        Strokes(outline[1:], theme.text, 2.8 * scale),
        Strokes(shaft, filling, 3 * scale),
        Fill(corners, filling),
    ]


def _words(note: PlacedNote, style: Style) -> list[Primitive]:
    if not note.box:
        return []
    theme, size, box, rim = style.theme, type_size(style), note.box, 1.5 * style.scale
    filling = theme.inks["amber"].towards(theme.paper, 0.78 if theme.tinted else 1.0)
    inner = Rect(box.left + rim, box.top + rim, box.width - 2 * rim, box.height - 2 * rim)
    first = box.centre[1] - LINE * size * (len(note.lines) - 1) / 2
    return [
        Panel(box, theme.text, 0.4 * size),
        Panel(inner, filling, 0.4 * size - rim),
        *(
            _line(line, inner, first + LINE * size * row, style)
            for row, line in enumerate(note.lines)
        ),
    ]


def _line(line: str, box: Rect, y: float, style: Style) -> Primitive:
    size, ink, x = type_size(style), style.theme.text, float(box.centre[0])
    if not _is_typeset(line):
        return Text(x, y, line, size, ink, 0.5, bold=True)
    left = max(x - _width(line, size) / 2, box.left)
    place = Rect(left, y - 0.8 * size, box.right - left, 1.6 * size)
    return Prose(place, line, size, ink, bold=True, align=0.5)
