"""Moving the camera by hand. Each function gives the changes to make to the view."""

from typing import Any

import numpy as np

from optviz.core.arrays import Vector
from optviz.scene.geometry import Box
from optviz.scene.layout.panes import Pane
from optviz.scene.views.contours import ContourProjection
from optviz.scene.views.curve import CurveProjection
from optviz.scene.views.projection import Projection
from optviz.scene.views.space import SpaceProjection
from optviz.scene.views.surface import SurfaceProjection

Changes = dict[str, Any]
FlatProjection = ContourProjection | CurveProjection


def looking_at(box: Box) -> Changes:
    return {"window": (*box.middle, *box.halves), "follow": False}


def _pivot(camera: Box, pane: Pane, x: float, y: float) -> Vector:
    """The point of the camera's space under a pixel, or its centre in a view that orbits."""
    pivot = camera.centre.copy()
    if isinstance(pane.projection, FlatProjection):
        pivot[list(pane.chosen)] = pane.projection.coordinates_at(x, y)
    return pivot


def zoomed(camera: Box, pane: Pane, x: float, y: float, factor: float) -> Changes:
    return looking_at(camera.zoomed(factor, _pivot(camera, pane, x, y)))


def panned(camera: Box, pane: Pane, dx: float, dy: float) -> Changes:
    """The picture moves by so many pixels."""
    projection: Projection = pane.projection
    if isinstance(projection, FlatProjection):
        shift = _pivot(camera, pane, *projection.rect.centre) - _pivot(
            camera, pane, *(projection.rect.centre + np.array([dx, dy]))
        )
    else:
        assert isinstance(projection, SurfaceProjection | SpaceProjection)
        axes = (projection.orbit.project(np.eye(3)) - projection.rect.centre)[: len(camera.middle)]
        shift = -np.linalg.lstsq(axes.T, np.array([dx, dy]), rcond=1e-2)[0] * projection.box.half
    return looking_at(Box.of(camera.centre + shift, camera.half))


def pinched(
    camera: Box, pane: Pane, x: float, y: float, factor: float, dx: float, dy: float
) -> Changes:
    """Zoomed about a pixel, which also moves by so many."""
    shift = np.array(panned(camera, pane, dx, dy)["window"][: len(camera.middle)]) - camera.centre
    closer = camera.zoomed(factor, _pivot(camera, pane, x, y))
    return looking_at(Box.of(closer.centre + factor * shift, closer.half))


def orbited(orbit: tuple[float, ...], dx: float, dy: float) -> Changes:
    azimuth, elevation = orbit
    turned = (azimuth - 0.45 * dx + 180) % 360 - 180
    return {"orbit": (round(turned, 1), round(min(max(elevation + 0.35 * dy, 3.0), 89.0), 1))}


def tidy(x: Vector, projection: Projection) -> tuple[float, ...]:
    """A clicked point without the digits that a pixel cannot tell."""
    digits = 3 - int(np.floor(np.log10(4 * projection.box.half.min())))
    moved = np.abs(projection.plane.axes).sum(axis=0).tolist()
    return tuple(round(v, digits) + 0.0 if m else v for v, m in zip(x.tolist(), moved, strict=True))
