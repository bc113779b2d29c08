"""What the pictures of a quadratic model share: its form over the view, and its pens."""

import math

import numpy as np

from optviz.core.arrays import Array, Vector, largest, norm
from optviz.core.marks import Quadratic
from optviz.scene.geometry import clipped, joined
from optviz.scene.overlay.labels import Label
from optviz.scene.overlay.models.conics import conic
from optviz.scene.overlay.models.trusted import Trusted, trusted_part
from optviz.scene.overlay.sheet import Sheet
from optviz.scene.primitives import Dash, Dots, Fill, Strokes
from optviz.scene.views.projection import Projection

LOUD, QUIET = 1.5, 0.7
"""The widths of the model's main line and of its lesser ones, in widths of its pen."""
TINT = 0.13
"""The opacity of the inside of a bowl."""
INNER_RINGS = (2 / 3, 1 / 3)
"""The sizes of the inner contours, as shares of the one through the centre."""
RING = 8.5
"""The radius of the stationary point's ring, which must show round an iterate that lands in it."""
LEAST_NAMED = 9.0
"""A bowl is named if it is this many type sizes across, on average. A name would hide a smaller."""
FAR = 8.0
"""In half-widths of the view. Rings round a point so far off would all miss the view."""
_CORNER = 1.5
"""A little over the distance from the middle of a view to its corners."""


class Figure:
    """All points are in the view's own coordinates, which run from −1 to 1."""

    def __init__(self, sheet: Sheet, model: Quadratic) -> None:
        self.sheet, self.model, self.projection = sheet, model, sheet.projection
        plane, box, self.style = self.projection.plane, self.projection.box, self.projection.style
        self.ink = self.style.theme.ink(model.role)
        self.local = model.restricted(plane.point(box.centre), box.half[:, None] * plane.axes)
        """The model less its value at the iterate, over the view."""
        self.iterate = self.projection.normalised(model.centre)
        self.middle = self.local.stationary_point()
        self.is_small = False

    def draw(self) -> None:
        raise NotImplementedError

    def rise(self, points: Array) -> Array:
        return self.local.value + self.local.rise(points)

    def contour(self, rise: float) -> list[Array]:
        return conic(self.local, rise - self.local.value, _CORNER)

    def trusted(self) -> Trusted | None:
        plane, box = self.projection.plane, self.projection.box
        return trusted_part(self.model, plane.point(box.centre), box.half[:, None] * plane.axes)

    def inner_rises(self) -> list[float]:
        """Levels from the iterate's down to a minimum, across a saddle, or down a trough."""
        if self.middle is None or largest(self.middle - self.iterate) > FAR:
            slope = norm(self.local.gradient + self.local.hessian @ self.iterate)
            return [-0.12 * slope, -0.24 * slope]
        depth, curvatures = float(self.rise(self.middle)), self.local.curvatures()
        if curvatures[0] < 0 < curvatures[-1]:
            return [depth / 2, depth, 3 * depth / 2]
        return [depth * (1 - share * share) for share in INNER_RINGS]

    def segments(self, curves: list[Array]) -> Array:
        """The pixel segments of curves."""
        return self.projection.trace_out(*pieces_in_view(curves, len(self.iterate)))[0]

    def stroke(
        self, segments: Array, weight: float, opacity: float, dash: Dash | None = None
    ) -> None:
        if not len(segments):
            return
        pen = self.style.theme.pen(self.model.role)
        width = weight * pen.width * self.style.scale
        self.sheet.add(Strokes(segments, self.ink.faded(opacity), width, dash or pen.dash))
        if weight == LOUD:
            self.sheet.steer_labels_from(segments[:, :2])

    def named_rim(self, curve: Array, name: str) -> None:
        segments = self.segments([curve])
        self.stroke(segments, LOUD, 1.0)
        self.sheet.name_curve(segments, name, self.ink)

    def tint(self, outline: Array) -> None:
        """Fill the bowl, given the pixels round it."""
        if len(outline) < 3:
            return
        (x, y), (next_x, next_y) = outline.T, np.roll(outline, -1, axis=0).T
        self.is_small = abs(x @ next_y - y @ next_x) / 2 < (LEAST_NAMED * self.style.large) ** 2
        if self.style.theme.tinted:
            self.sheet.add(Fill(outline, self.ink.faded(TINT)))

    def target(self) -> Array:
        """The model's stationary point as a row, or no row if it is out of view."""
        point = self.model.stationary_point()
        rows = np.zeros((0, len(self.iterate)))
        if point is not None:
            rows = self.projection.normalised(point[None])
        return np.asarray(rows[np.abs(rows).max(axis=1) <= 1])

    def mark_target(self, pixels: Array, away: Array | None = None) -> None:
        """The ring lies among the lines, so that the head of the step's arrow is drawn over it."""
        signs = self.projection.viewport.sign * self.model.curvatures()
        kind = "minimum" if signs.min() > 0 else "maximum" if signs.max() < 0 else "saddle"
        for at in pixels:
            size, paper = RING * self.style.scale, self.style.theme.paper
            self.sheet.add(Dots(at[None], self.ink, size, "ring", paper))
            self.sheet.reserve_discs(at[None], RING)
            if not self.is_small:
                self.sheet.label(Label(at, f"model's {kind}", self.ink, away, minor=True))

    def onwards(self, pixels: Array) -> Array | None:
        """The side of the stationary point that is away from the step."""
        behind = self.projection.pixels(self.model.centre[None])
        return pixels[0] - behind[0] if len(pixels) and len(behind) else None


def models_the_backdrop(model: Quadratic, projection: Projection) -> bool:
    """A model of a penalised function has no place among the heights of f."""
    shown = projection.viewport.drawn_function.function.value(model.centre)
    return math.isclose(shown, model.value, rel_tol=1e-9, abs_tol=1e-300)


def pieces_in_view(curves: list[Array], dimensions: int, reach: float = 1.0) -> tuple[Array, Array]:
    """The starts and ends of the curves' straight pieces, as far as they are in view."""
    pieces = np.vstack([np.zeros((0, 2 * dimensions)), *map(joined, curves)])
    pieces = pieces[np.isfinite(pieces).all(axis=1)]
    return clipped(pieces[:, :dimensions], pieces[:, dimensions:], reach)


def conjugate_radii(model: Quadratic, middle: Vector, towards: Vector, height: float) -> Array:
    """Conjugate radii of the ellipsoid that is `height` above the stationary point, one to a row.

    The first points at `towards`.
    """
    curvatures, directions = np.linalg.eigh(model.hessian)
    lengths = np.sqrt((2 * height / curvatures).clip(0))
    on_sphere = np.nan_to_num((towards - middle) @ directions * np.sqrt(np.abs(curvatures)))
    turned = np.linalg.svd(on_sphere[None])[2]
    return np.asarray(np.copysign(1, turned[0] @ on_sphere) * turned @ (directions * lengths).T)
