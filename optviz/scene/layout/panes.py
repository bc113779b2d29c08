"""How a picture's space is shared between plots, and the projection for each."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optviz.core.marks import Role
from optviz.scene.geometry import Box
from optviz.scene.layout.modelled_curve import ModelledCurve
from optviz.scene.model.sampling import DrawnFunction
from optviz.scene.model.slices import Slice
from optviz.scene.model.stage import Stage
from optviz.scene.primitives import Rect
from optviz.scene.views.contours import ContourProjection
from optviz.scene.views.projection import Motion, Projection, Viewport
from optviz.scene.views.space import SpaceProjection
from optviz.scene.views.surface import SurfaceProjection

SURFACE_ORBIT, SPACE_ORBIT = (-55.0, 44.0), (-22.0, 22.0)
"""Where a solid is seen from at first: high enough to see the slopes that fall away from the eye,
and in space from a side on which planes like x + y + z = 1 are not edge on."""
SOLID_WIDTH = 1.45
"""The widest pane that a box in space can fill, as a multiple of its height."""
LEAST_FOR_SLICES, LEAST_BESIDE_DATA = 0.26, 0.205
"""The share of the width that the slices keep, however narrow the picture, and in a fit."""
LOW_STRIP = 2.7
"""A picture so many times as wide as high has the solid and its slices in one row."""
BESIDE_ONE, BESIDE_SEVERAL = 1.3, 1.5
"""How wide a picture must be, for its height, to have a fit's data beside one plot, or
beside several or a slice. A narrower one has them below."""
DATA_BESIDE, DATA_BELOW = 0.5, 0.52
"""The data's share of the picture, …"""
DATA_BESIDE_SEVERAL = {"space": 0.45, "both": 0.38}
"""… which is less where a solid must share the rest with other plots."""


class Pane(NamedTuple):
    """One plot within a picture."""

    projection: Projection
    runs: Sequence[int]
    chosen: Sequence[int]
    """Which of the camera's coordinates it shows."""


def orbit_of(stage: Stage) -> tuple[float, ...]:
    return stage.view.orbit or (SPACE_ORBIT if stage.kind == "space" else SURFACE_ORBIT)


def landscape_and_data(stage: Stage, rect: Rect) -> tuple[Rect, Rect]:
    several = stage.kind in ("both", "space") or (stage.view.side_by_side and len(stage.traces) > 1)
    several = several or stage.problem.size > stage.dimensions
    if rect.width >= (BESIDE_SEVERAL if several else BESIDE_ONE) * rect.height:
        share = DATA_BESIDE_SEVERAL.get(stage.kind, DATA_BESIDE)
        landscape = rect.inset(0, 0, share * rect.width, 0)
        return landscape, rect.inset(landscape.width, 0, 0, 0)
    landscape = rect.inset(0, 0, 0, DATA_BELOW * rect.height)
    return landscape, rect.inset(0, landscape.height, 0, 0)


def ground_in_view(panes: Sequence[Pane]) -> tuple[Slice, Box]:
    """The first plot's plane, and a box in it that holds all that the plots show."""
    boxes = [pane.projection.box for pane in panes if pane.chosen == panes[0].chosen]
    return panes[0].projection.plane, Box.around(np.vstack([box.corners for box in boxes]))


def share_out(stage: Stage, t: float, viewport: Viewport, turning: bool = False) -> list[Pane]:
    """`viewport` is for a single plot that fills the space. If its only motion is a solid's
    `turning`, the flat plots beside that are still."""
    flat_motion = Motion.STILL if turning else viewport.motion
    everyone, every_axis, body = range(len(stage.traces)), range(stage.dimensions), viewport.frame
    if stage.view.side_by_side and len(stage.traces) > 1:
        panes = []
        for run, cell in enumerate(_cells(body, len(stage.traces))):
            own = replace(
                viewport,
                frame=cell,
                drawn_function=stage.drawn_function(stage.timeline.moment(run, t), alone=True),
            )
            panes.append(Pane(_projection(stage, own, t, run), [run], every_axis))
        return panes
    if stage.kind == "both":
        small, left = (
            replace(viewport.style, scale=0.88 * viewport.style.scale),
            body.inset(0, 0, 0.56 * body.width, 0),
        )
        flat = replace(viewport, frame=left, style=small)
        solid = replace(flat, frame=body.inset(left.width, 0, 0, 0), orbit=orbit_of(stage))
        return [
            Pane(projection, everyone, every_axis)
            for projection in (
                ContourProjection(replace(flat, motion=flat_motion)),
                SurfaceProjection(solid),
            )
        ]
    if stage.kind == "space":
        return _space_with_slices(stage, viewport, t, flat_motion)
    return [Pane(_projection(stage, viewport, t, stage.run), everyone, every_axis)]


def _projection(stage: Stage, viewport: Viewport, t: float, run: int) -> Projection:
    if stage.dimensions == 1:
        return ModelledCurve(viewport, stage, t)
    if stage.kind in ("contours", "both"):
        return ContourProjection(viewport)
    viewport = replace(viewport, orbit=orbit_of(stage))
    if stage.kind == "surface":
        return SurfaceProjection(viewport)
    # Through a minimum the level surface is a point. So a subproblem's minimiser gets the
    # objective's, and the end of an unconstrained run gets one that suits the box.
    moment = stage.timeline.moment(run, t)
    if not moment.step.inner:
        viewport = replace(viewport, drawn_function=DrawnFunction(viewport.problem.minimised))
    at_minimum = moment.finished and not stage.problem.constraints
    through = stage.sliced_through(moment)
    level = None if at_minimum else viewport.drawn_function.function.value(through)
    alone = stage.view.side_by_side
    grounded = [trace.path[0] for trace in ([moment.trace] if alone else stage.traces)]
    if moment.finished:
        grounded.append(moment.step.x)
    modelled = Role.QUADRATIC in stage.step_roles and Role.QUADRATIC not in stage.hidden
    return SpaceProjection(viewport, level, grounded, faint=modelled and not moment.finished)


def _solid_and_slices(body: Rect, least: float) -> tuple[Rect, list[Rect]]:
    """The solid takes all the room that it can use, and the three slices share what is left."""
    if body.width < 1.15 * body.height:
        main = body.inset(0, 0, 0, min(0.28 * body.height, body.width / 3))
        third = body.width / 3
        return main, [body.inset(i * third, main.height, (2 - i) * third, 0) for i in range(3)]
    if body.width > LOW_STRIP * body.height:
        main = body._replace(width=1.2 * body.height)
        third = (body.width - main.width) / 3
        return main, [body.inset(main.width + i * third, 0, (2 - i) * third, 0) for i in range(3)]
    width = min(SOLID_WIDTH * body.height, (1 - least) * body.width)
    main, rest = body.inset(0, 0, body.width - width, 0), body.inset(width, 0, 0, 0)
    if rest.width < 0.75 * rest.height:
        third = rest.height / 3
        return main, [rest.inset(0, i * third, 0, (2 - i) * third) for i in range(3)]
    across, down = rest.width / 2, rest.height / 2
    return main, [
        rest.inset(0, 0, 0, down),
        rest.inset(0, down, across, 0),
        rest.inset(across, down, 0, 0),
    ]


def _space_with_slices(
    stage: Stage, viewport: Viewport, t: float, flat_motion: Motion
) -> list[Pane]:
    least = LEAST_BESIDE_DATA if stage.problem.fit else LEAST_FOR_SLICES
    (main, cells), everyone = _solid_and_slices(viewport.frame, least), range(len(stage.traces))
    through, small = (
        stage.sliced_through(stage.moment(math.ceil(t))),
        replace(viewport.style, scale=0.82 * viewport.style.scale),
    )
    solid = replace(viewport, frame=main, style=small if stage.problem.fit else viewport.style)
    panes = [Pane(_projection(stage, solid, t, stage.run), everyone, range(3))]
    for pair, cell in zip(([0, 1], [0, 2], [1, 2]), cells, strict=True):
        plane = Slice.of_variables(
            through, [stage.chosen_variables[i] for i in pair], stage.problem.variables
        )
        box = Box.of(viewport.wanted.centre[pair], viewport.wanted.half[pair])
        panes.append(
            Pane(
                ContourProjection(
                    replace(
                        viewport,
                        plane=plane,
                        wanted=box,
                        frame=cell,
                        style=small,
                        motion=flat_motion,
                    )
                ),
                everyone,
                pair,
            )
        )
    return panes


def _cells(rect: Rect, number: int) -> list[Rect]:
    """So many cells, in the grid that makes them most nearly square."""

    def side(columns: int) -> float:
        return min(rect.width / columns, 1.15 * rect.height / math.ceil(number / columns))

    columns = max(range(1, number + 1), key=side)
    width, height = rect.width // columns, rect.height // math.ceil(number / columns)
    return [
        Rect(rect.left + i % columns * width, rect.top + i // columns * height, width, height)
        for i in range(number)
    ]
