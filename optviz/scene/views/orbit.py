"""A box seen from any side, projected with numpy, with its floor, ticks and lighting."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from optviz.core.arrays import Array
from optviz.scene.axes import Ticks
from optviz.scene.primitives import (
    BOLD_WIDTH,
    Faces,
    Fill,
    Primitive,
    Rect,
    Strokes,
    Text,
    text_width,
)
from optviz.scene.theme import Style, Theme

_SHADOW = np.array([0.52, 0.63, 0.76])
"""What is left of red, green and blue on a face that the light misses: shadows are cool."""
_MOST_STRETCH = 2.5
"""How much wider than its true shape a stretchy box may be drawn, seen from the side."""


def normals_of(quads: Array) -> Array:
    """Of any length."""
    return np.cross(quads[:, 2] - quads[:, 0], quads[:, 3] - quads[:, 1])


class Orbit:
    """An orthographic view of the cube from −1 to 1, with z up, as large as `rect` allows."""

    def __init__(
        self,
        azimuth: float,
        elevation: float,
        rect: Rect,
        shape: Array | float,
        margin: float,
        stretchy: bool = False,
    ):
        """`shape` has the lengths of the box's sides. A `stretchy` box spreads across a wide
        pane, which looks the same as a flatter box seen from lower down."""
        a, e = math.radians(azimuth), math.radians(elevation)
        self.towards_eye = np.array(
            [math.cos(e) * math.cos(a), math.cos(e) * math.sin(a), math.sin(e)]
        )
        self.right = np.array([-math.sin(a), math.cos(a), 0.0])
        self.up = np.array([-math.sin(e) * math.cos(a), -math.sin(e) * math.sin(a), math.cos(e)])
        self.shape = np.ones(3) * shape
        self._rect, self._centre = rect, rect.centre
        # Sized for the worst azimuth, so that the picture does not breathe as it turns.
        diagonal = math.hypot(*self.shape[:2])
        height = diagonal * abs(math.sin(e)) + self.shape[2] * math.cos(e)
        across = max(rect.width / 2 - 1.9 * margin, 4) / diagonal
        down = min(across, max(rect.height / 2 - margin / 3, 4) / height)
        stretch = 1 + _MOST_STRETCH * math.cos(e) ** 2 if stretchy else 1.0  # none from above
        across = min(across, stretch * down)
        self._to_screen = np.array([across * self.right, -down * self.up]).T * self.shape[:, None]

    def project(self, points: Array) -> Array:
        pixels: Array = self._centre + (points.reshape(-1, 3) @ self._to_screen).reshape(
            *points.shape[:-1], 2
        )
        return pixels

    def nearness(self, points: Array) -> Array:
        return np.asarray(points @ (self.towards_eye * self.shape))

    def slid(self, point: Array, x: float, y: float) -> Array:
        """The point moved to a pixel, in the plane through it that faces the viewer."""
        ways = np.array([self.right, self.up]) / self.shape
        amounts = np.linalg.solve((ways @ self._to_screen).T, [x, y] - self.project(point))
        return np.asarray(point + amounts @ ways)

    def faces(
        self,
        corners: Array,
        normals: Array,
        colours: Array,
        order: Array,
        theme: Theme,
        smooth: bool,
        glassy: bool = False,
    ) -> Faces:
        """Lit quadrilaterals, sorted by increasing `order`. Colours have four channels.

        `glassy` faces are denser where they are seen edge on, which gives a ball its rim.
        """
        back_first = order.argsort(kind="stable")
        normals, lit = normals.T / self.shape[:, None], np.array(colours.T, dtype=float, order="C")
        normals /= np.maximum(np.sqrt((normals * normals).sum(axis=0)), 1e-300)
        light = 0.75 * self.towards_eye + 0.55 * self.up - 0.45 * self.right
        facing = np.abs(light @ normals) / math.hypot(*light)
        if glassy:
            lit[3] *= 1 + 1.3 * (1 - np.abs(self.towards_eye @ normals)) ** 2
        shadow = _SHADOW[:, None] if theme.tinted else _SHADOW.mean()
        lit[:3] *= shadow + facing * (1.03 - shadow)
        inks = np.minimum(lit, 255).astype(np.uint8)
        if not smooth:  # fewer distinct colours are quicker to paint
            inks = inks & 0b11111100 | np.array([[2], [2], [2], [3]], dtype=np.uint8)
        return Faces(self.project(corners.take(back_first, 0)), inks.T[back_first], smooth)

    def walls(self, ticks: Sequence[Ticks], style: Style) -> list[Primitive]:
        """The three sides of the box that are behind its contents, ruled at the ticks."""
        far, theme = [-1.0 if each > 0 else 1.0 for each in self.towards_eye.tolist()], style.theme
        corners, ends = [], []
        for wall, (a, b) in enumerate([(1, 2), (0, 2), (0, 1)]):
            places = [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)]
            corners += [[*place[:wall], far[wall], *place[wall:]] for place in places]
            firsts, seconds = ([-1, 1, *(2 * at - 1 for at, _ in ticks[i])] for i in (a, b))
            places = [*product(firsts, (-1, 1)), *((u, v) for v in seconds for u in (-1, 1))]
            ends += [[*place[:wall], far[wall], *place[wall:]] for place in places]
        sides = zip(self.project(np.reshape(corners, (3, 4, 3))), (0.16, 0.16, 0.3), strict=True)
        return [
            *(
                Fill(side, theme.paper.towards(theme.rule, tint), None, False)
                for side, tint in sides
            ),
            Strokes(self.project(np.array(ends)).reshape(-1, 4), theme.rule),
        ]

    def labels(
        self, ticks: Sequence[Ticks], names: Sequence[str], style: Style, note: str = ""
    ) -> list[Text]:
        """Ticks along the two nearest edges of the floor, and the leftmost upright edge, which
        may have a `note` by its name."""
        near, size = np.where(self.towards_eye > 0, 1.0, -1.0), style.small
        left = min(
            product((-1.0, 1.0), repeat=2), key=lambda corner: float(self.right[:2] @ corner)
        )
        floor = -near[2]
        edges = [(0, near[1], floor), (near[0], 0, floor), (*left, 0)]
        drawn: list[Text] = []
        taken: list[Rect] = []
        for axis in (2, 0, 1):
            edge = np.array(edges[axis])
            outward = (
                self.project(edge * [1, 1, 0]) - self._rect.centre
                if axis < 2
                else np.array([-1.0, 0])
            )
            outward = outward / (np.linalg.norm(outward) or 1.0)
            widest = max((text_width(label, size) for _, label in ticks[axis]), default=0.0)
            named = [(0.5, names[axis], 1.9 * size + widest * abs(outward[0]))]
            if axis == 2:
                named = [(1 + 1.4 * size / self._upright(size), names[axis], 0.6 * size)]
            wanted = [*named, *((share, text, 0.8 * size) for share, text in ticks[axis])]
            points = np.tile(edge, (len(wanted), 1))
            points[:, axis] = [2 * share - 1 for share, _, _ in wanted]
            across, down = outward.tolist()
            for (_, label, gap), (x, y) in zip(wanted, self.project(points).tolist(), strict=True):
                is_name = label is names[axis]
                width = text_width(label, 1.1 * BOLD_WIDTH * size if is_name else size)
                reach = gap + abs(across) * width / 2
                x, y = x + across * reach, y + down * reach
                x = min(max(x, self._rect.left + width / 2 + 2), self._rect.right - width / 2 - 2)
                if is_name:
                    y = min(max(y, self._rect.top + size), self._rect.bottom - size)
                place = Rect(x - width / 2 - 2, y - 0.6 * size, width + 4, 1.2 * size)
                whole = self._rect.top <= place.top and place.bottom <= self._rect.bottom
                if whole and not any(map(place.overlap, taken)):
                    taken.append(place)
                    colour = style.theme.text if is_name else style.theme.muted
                    drawn.append(
                        Text(x, y, label, size * (1.1 if is_name else 1), colour, 0.5, is_name)
                    )
            if axis == 2 and note and taken:
                place = self._note_place(taken[0], text_width(note, size), size)
                taken.append(place)
                x, y = place.centre.tolist()
                drawn.append(
                    Text(x, y, note, size, style.theme.text, 0.5, False, style.theme.paper)
                )
        return drawn

    def _upright(self, least: float) -> float:
        """The length of an upright edge, in pixels."""
        return max(2 * abs(float(self._to_screen[2, 1])), least)

    def _note_place(self, name: Rect, width: float, size: float) -> Rect:
        """Above the upright axis's name, or else to its right."""
        if name.top - 1.5 * size < self._rect.top:
            return Rect(name.right + 0.5 * size, name.top, width, name.height)
        left = max(name.centre[0] - width / 2, self._rect.left + 0.6 * size)
        return Rect(left, name.top - 1.4 * size, width, name.height)
