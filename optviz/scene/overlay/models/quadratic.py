"""Which picture of a quadratic model suits a view.

On a slice it is restricted to the slice, as the function under it is.
"""

from optviz.core.arrays import finite
from optviz.core.marks import Quadratic
from optviz.scene.overlay.models.bowl import Bowl, TrustedPatch
from optviz.scene.overlay.models.figure import Figure
from optviz.scene.overlay.models.flat import Contours, Parabola, TrustedContours
from optviz.scene.overlay.models.level_surfaces import (
    ContoursOnAPlane,
    LevelSurface,
    NestedSurfaces,
    TrustedSurface,
)
from optviz.scene.overlay.sheet import Sheet
from optviz.scene.views.curve import CurveProjection
from optviz.scene.views.surface import SurfaceProjection


def draw_quadratic(sheet: Sheet, model: Quadratic) -> None:
    projection = sheet.projection
    if isinstance(projection, CurveProjection):
        kind: type[Figure] = Parabola
    elif isinstance(projection, SurfaceProjection):
        kind = TrustedPatch if model.radius else Bowl
    elif len(projection.box.half) == 2:
        kind = TrustedContours if model.radius else Contours
    else:
        kind = TrustedSurface if model.radius else LevelSurface
        if model.held_by is not None and projection.plane.is_whole:
            kind = ContoursOnAPlane
        elif model.stopped_at is not None and not model.radius:
            kind = NestedSurfaces
    figure = kind(sheet, model)
    if finite(figure.local.hessian) and finite(figure.local.gradient):
        figure.draw()
