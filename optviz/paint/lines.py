"""Segments, each a row (x₁, y₁, x₂, y₂), made ready for a pen: joined, dashed or hatched."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtGui import QPainterPath

from optviz.core.arrays import Array, Mask
from optviz.paint.buffers import path_of

THINNINGS, UNSEEN = 4, 0.04
"""A path is thinned so many times, and moves by less than so many pixels each time."""
DASHES = {
    "dash": (3.6, 2.2),
    "dot": (1.1, 1.5),
    "long": (7.0, 2.0),
    "dash-dot": (4.5, 1.4, 1.1, 1.4),
    "dash-dot-dot": (4.5, 1.3, 1.1, 1.3, 1.1, 1.3),
}
"""Lengths on and off by turns, in widths of the pen."""
HATCH_GAP = 8
"""Pixels along a row from one line of hatching to the next, as in Qt's diagonal pattern."""


def joined_path(segments: Array) -> QPainterPath:
    """Segments as one path, in which those that touch are joined."""
    follows = np.append(False, (np.abs(segments[1:, :2] - segments[:-1, 2:]) < 1e-6).all(axis=1))
    kept = np.column_stack([~follows, np.ones(len(segments), dtype=bool)]).ravel()
    connect = np.column_stack([np.ones(len(segments)), np.append(follows[1:], False)]).ravel()
    points, joins = segments.reshape(-1, 2)[kept], connect[kept].astype(bool)
    for _ in range(THINNINGS):  # a PDF holds a translucent line as its outline, which is large
        needed = ~_needless(points, joins)
        points, joins = points[needed], joins[needed]
    return path_of(np.split(points, np.flatnonzero(~joins[:-1]) + 1))


def _needless(points: Array, joins: Mask) -> Mask:
    """Of every second point, those that lie on the way between their two neighbours."""
    before, here, after = points[:-2:2], points[1:-1:2], points[2::2]
    chord, offset = after - before, here - before
    share = (offset * chord).sum(axis=1) / np.maximum((chord * chord).sum(axis=1), 1e-18)
    miss = np.hypot(*(offset - share.clip(0, 1)[:, None] * chord).T)
    needless = np.zeros(len(points), dtype=bool)
    needless[1:-1:2] = (miss < UNSEEN) & joins[:-2:2] & joins[1:-1:2]
    return needless


def lengthened(segments: Array, pixels: float) -> Array:
    along = segments[:, 2:] - segments[:, :2]
    along *= pixels / np.maximum(np.hypot(along[:, :1], along[:, 1:]), 1e-9)
    return np.asarray(segments + np.concatenate([-along, along], axis=1))


def dashed(segments: Array, pattern: Sequence[float]) -> Array:
    """Dashes that run on from one segment into the next, as Qt's own would not."""
    along = segments[:, 2:] - segments[:, :2]
    lengths = np.hypot(along[:, 0], along[:, 1])
    ends, turns = lengths.cumsum(), np.array(pattern).cumsum()
    changes = (np.arange(0, min(ends[-1], 1e5), turns[-1])[:, None] + turns).ravel()
    cuts = np.sort(np.concatenate([[0], ends, changes[changes < ends[-1]]]))
    starts, stops = cuts[:-1], cuts[1:]
    middles = (starts + stops) / 2
    inked = (turns.searchsorted(middles % turns[-1]) % 2 == 0) & (starts < stops)
    which = ends[:-1].searchsorted(middles[inked])
    back = (ends[which] - np.array([starts[inked], stops[inked]])) / lengths[which]
    first, last = segments[which, 2:] - back[..., None] * along[which]
    return np.concatenate([first, last], axis=1)


def hatching(rings: Sequence[Array]) -> Array:
    """The diagonals on which x + y is a multiple of the gap, where they lie inside the rings."""
    starts = np.vstack(list(rings))
    ends = np.vstack([np.roll(ring, -1, axis=0) for ring in rings])
    first, last = starts.sum(axis=1) / HATCH_GAP, ends.sum(axis=1) / HATCH_GAP
    lowest = np.ceil(np.minimum(first, last))
    counts = (np.ceil(np.maximum(first, last)) - lowest).astype(int)
    edge = np.repeat(np.arange(len(starts)), counts)
    diagonal = lowest[edge] + np.arange(len(edge)) - (np.cumsum(counts) - counts)[edge]
    share = (diagonal - first[edge]) / (last - first)[edge]
    crossings = starts[edge] + share[:, None] * (ends - starts)[edge]
    return np.asarray(crossings[np.lexsort((crossings[:, 0], diagonal))].reshape(-1, 4))
