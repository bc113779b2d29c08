"""The trail that the optimum leaves during a sweep, and the value that the sweep has come to."""

from collections.abc import Iterator, Sequence

import numpy as np

from optviz.core.arrays import Matrix, Vector
from optviz.core.text import apart
from optviz.scene.geometry import clipped
from optviz.scene.model.sweep import Swept
from optviz.scene.overlay.labels import Label
from optviz.scene.overlay.marks import Drawing
from optviz.scene.primitives import BOLD_WIDTH, Primitive, Rect, Strokes, Text, fitted
from optviz.scene.views.curve import CurveProjection
from optviz.scene.views.projection import Projection

WIDTH = 3.4
SPOT = 0.02
"""A stretch that stays within this share of the view's half-width is a single spot."""
LABEL_GAP = 3.0
"""The least distance between two labelled places, in type sizes."""
MOST_LABELS = 8
_Place = tuple[list[float], Vector, Matrix | None]
"""A value or a range of them, its point, and the piece of the trail that it is on."""


def draw_swept(
    swept: Swept, projection: Projection, iterate: Vector, taken: Sequence[Rect], worded: bool
) -> list[Primitive]:
    """Its labels keep off the `iterate`, and off the rectangles that are `taken`."""
    drawing, style = Drawing(projection), projection.style
    ink, stretches = style.theme.inks["red"], swept.stretches()
    places: list[_Place] = []
    for values, points in stretches:
        if np.ptp(projection.normalised(points), axis=0).max() > SPOT:
            segments = _segments(projection, points)
            drawing.add(Strokes(segments, ink, WIDTH * style.scale, halo=style.theme.halo))
            drawing.steer_labels_from(segments[:, :2])
            places += _round_places(swept, values, points)
        elif len(stretches) > 1:
            places.append((list(dict.fromkeys(values[[0, -1]].tolist())), points[0], None))
    labelled: list[Vector] = []
    for ends, point, along in places:
        for at in _pixels(projection, point[None]):
            has_room = all(np.hypot(*(at - other)) > LABEL_GAP * style.large for other in labelled)
            if worded and has_room and len(labelled) < MOST_LABELS:
                labelled.append(at)
                text = f"{swept.symbol} = {' to '.join(apart(*ends))}"
                drawing.label(Label(at, text, ink, _side(projection, along)))
            if has_room or along is None:
                drawing.markers(at[None], np.zeros(1, dtype=bool), ink, 4.5, "diamond")
    drawing.keep_clear(np.array([swept.start, iterate]), 7)
    drawing.avoid(*taken)
    return [drawing.finished(drawing.label_offsets())]


def draw_headline(words: str, projection: Projection) -> Text:
    rect, style = projection.rect, projection.style
    size, theme = 1.1 * style.large, style.theme
    words = fitted(words, BOLD_WIDTH * size, rect.width - 2 * size)
    x, y = rect.left + 1.8 * size, rect.top + size
    return Text(x, y, words, size, theme.text, bold=True, backing=theme.paper)


def _round_places(swept: Swept, values: Vector, points: Matrix) -> Iterator[_Place]:
    """Where the stretch begins, and each marked value on it."""
    first, last = values[[0, -1]].tolist()
    for value in (first, *(each for each in swept.marked if first < each <= last)):
        point = np.array([np.interp(value, values, coordinate) for coordinate in points.T])
        after = max(1, int(np.searchsorted(values, value)))
        yield [value], point, points[after - 1 : after + 1]


def _pixels(projection: Projection, points: Matrix) -> Matrix:
    """On a graph, earlier optima are not on the present curve, so they lie along its foot."""
    pixels = projection.pixels(points)
    if isinstance(projection, CurveProjection):
        pixels[:, 1] = projection.rect.bottom - 0.8 * projection.style.large
    return pixels


def _segments(projection: Projection, points: Matrix) -> Matrix:
    if isinstance(projection, CurveProjection):
        pixels = _pixels(projection, points)
        return np.hstack([pixels[:-1], pixels[1:]])
    normalised = projection.normalised(points)
    return np.vstack(projection.trace_out(*clipped(normalised[:-1], normalised[1:])))


def _side(projection: Projection, piece: Matrix | None) -> Vector:
    """Across the trail, and above it rather than below."""
    ends = np.zeros((0, 2)) if piece is None else _pixels(projection, piece)
    if len(ends) < 2 or (ends[0] == ends[1]).all():
        return np.array([0.0, -1.0])
    across, down = ends[1] - ends[0]
    return np.array([down, -across] if across >= 0 else [-down, across])
