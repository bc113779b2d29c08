"""Values written on a few of the contours, each in a gap in its line.

They go where contours cross a lattice of lines that is fixed to the ground. So when the camera
moves a value stays where it was, for as long as there is room for it there.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from optviz.core.arrays import Array, Mask, Vector
from optviz.scene.model.sampling import slack
from optviz.scene.overlay.lettering import Room, Words, upright
from optviz.scene.primitives import Colour, text_width
from optviz.scene.theme import Theme
from optviz.scene.views.contours import ContourProjection

Indices = NDArray[np.intp]

MOST_VALUES = 7
LEAST_CONTRAST = 6.5
"""WCAG's ratio, with a margin over its 4.5 for a tint that a mark may lay on top."""
_APART = 3.6
"""Type sizes between one value and the next."""
_TRIES = 10
"""Places that are tried for each value."""
_ALONG = np.linspace(-1, 1, 130)


def contour_values(projection: ContourProjection, anchor: Vector, room: Room) -> list[Words]:
    """The lattice runs through `anchor`, in the plane's coordinates. The values take up `room`."""
    levels, viewport, size = projection.levels, projection.viewport, projection.style.small
    clear = [i for i, level in enumerate(levels.shown) if level.opacity == 1]
    if not clear:
        return []
    texts = [levels.label(level, viewport.sign) for level in levels.shown]
    which, places, ranks = _crossings(projection, anchor, np.array(clear))
    widths = np.array([text_width(text, size) for text in texts])[which]
    angles, fits = _lie_of_the_line(projection, which, places, widths)
    pixels = projection.place(places)
    from_anchor = np.hypot(*(places - projection.box.normalised(anchor).clip(-1, 1)).T)
    order = np.argsort(ranks + np.abs(angles) / 60 + 0.1 * from_anchor, kind="stable")
    order, grounds = order[fits[order]], projection.box.centre + projection.box.half * places
    chosen: list[int] = []
    written = []
    for i in sorted(clear, key=lambda i: _awkwardness(texts[i], levels.shown[i].room)):
        for place in order[which[order] == i][:_TRIES].tolist():
            if any(math.dist(pixels[place], pixels[other]) < _APART * size for other in chosen):
                continue
            at, backing = tuple(grounds[place].tolist()), _ground(projection, i, grounds[place])
            ink = _quiet_ink(projection.style.theme, backing)
            function = viewport.drawn_function
            words = Words(texts[i], at, float(angles[place]), ink, backing, subject=function)
            if room.holds(text := words.drawn(projection)):
                room.take([text])
                chosen.append(place)
                written.append(words)
                break
        if len(written) == MOST_VALUES:
            break
    return written


def _awkwardness(text: str, room: float) -> tuple[float, bool]:
    """Contours with most room are written on first; and of those with as much, every other one."""
    return -round(math.log2(room)), text.partition("e")[0].rstrip("0")[-1:] in tuple("1379")


def _heights(projection: ContourProjection, normalised: Array) -> Array:
    u = projection.box.centre + projection.box.half * normalised
    values = projection.viewport.drawn_function.values(
        projection.plane.spread([u[..., 0], u[..., 1]])
    )
    return np.broadcast_to(values, u.shape[:-1])


def _crossings(
    projection: ContourProjection, anchor: Vector, wanted: Indices
) -> tuple[Indices, Array, Array]:
    """For each crossing: which level, where in the box, and how minor its lattice line is."""
    box, lines, ranks = projection.box, [], []
    for axis, (middle, half) in enumerate(zip(box.middle, box.halves, strict=True)):
        spacing = 2.0 ** math.floor(math.log2(half / 1.5))
        offset = (middle - anchor[axis]) / spacing
        for k in range(math.ceil(offset - half / spacing), math.ceil(offset + half / spacing)):
            across = np.full(len(_ALONG), (k - offset) * spacing / half)
            lines.append(np.roll(np.column_stack([across, _ALONG]), axis, axis=1))
            ranks.append(0 if k == 0 else 1 + 1 / (k & -k))
    points = np.array(lines).reshape(-1, len(_ALONG), 2)
    heights, values = _heights(projection, points), projection.levels.values[wanted]
    above = heights > values[:, None, None]
    level, line, i = np.nonzero(above[..., 1:] != above[..., :-1])
    share = (values[level] - heights[line, i]) / (heights[line, i + 1] - heights[line, i])
    places = points[line, i] + np.nan_to_num(share)[:, None] * (
        points[line, i + 1] - points[line, i]
    )
    return wanted[level], places, np.array(ranks)[line]


def _lie_of_the_line(
    projection: ContourProjection, which: Indices, places: Array, widths: Array
) -> tuple[Array, Mask]:
    """The contour's angle at each place, and whether it is straight and alone enough there."""
    size, values = projection.style.small, projection.levels.values
    pixel = np.array([2 / projection.rect.width, -2 / projection.rect.height])
    around = _heights(projection, places + np.vstack([np.diag(pixel), -np.diag(pixel)])[:, None])
    slope = (around[:2] - around[2:]).T / 2
    steepness = np.hypot(*slope.T)
    uphill = np.nan_to_num(slope / steepness[:, None])
    along = uphill[:, ::-1] * [1, -1]
    reach, side = along * (widths / 2 + 0.3 * size)[:, None], 0.7 * size * uphill
    probes = _heights(projection, places + pixel * np.array([reach, -reach, 0 * side, side, -side]))
    level, bounds = values[which], np.concatenate([[-np.inf], values, [np.inf]])
    straight = (np.abs(probes[:3] - level) < 0.3 * size * steepness).all(axis=0)
    alone = (level < probes[3]) & (probes[3] < bounds[which + 2])
    alone &= (bounds[which] < probes[4]) & (probes[4] < level)
    return upright(along), straight & alone


def _ground(projection: ContourProjection, level: int, at: Vector) -> Colour:
    """The colour on either side of a contour."""
    theme, viewport = projection.style.theme, projection.viewport
    colour = theme.shade(float(projection.levels.shades[level : level + 2].mean()))
    constraints = viewport.problem.constraints if viewport.constraints else ()
    least = slack(constraints, projection.plane.spread(list(at[:, None])))
    if least is None or least.min() >= 0:
        return colour
    return colour.towards(theme.veil._replace(alpha=255), theme.veil.alpha / 255)


@lru_cache(maxsize=256)
def _quiet_ink(theme: Theme, ground: Colour) -> Colour:
    """As near to the muted ink as can still be read."""
    inks = (theme.muted.towards(theme.text, share / 5) for share in range(5))
    return next(
        (ink for ink in inks if _contrast(ink, ground) >= LEAST_CONTRAST), theme.inks["ink"]
    )


def _contrast(*colours: Colour) -> float:
    light = ((np.array(colours)[:, :3] / 255 + 0.055) / 1.055) ** 2.4 @ [0.2126, 0.7152, 0.0722]
    return float((light.max() + 0.05) / (light.min() + 0.05))
