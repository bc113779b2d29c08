"""What the mouse does in the landscape."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QMouseEvent

from optviz.core.marks import Role
from optviz.core.text import num, point
from optviz.gui.landscape.boundaries import Boundaries
from optviz.gui.landscape.camera import Camera
from optviz.gui.landscape.pictured import Pictured
from optviz.scene.geometry import Box
from optviz.scene.layout.handles import Handle, dragged_to, handle_at, iterate_at
from optviz.scene.layout.panes import Pane
from optviz.scene.model.captions import position
from optviz.scene.model.stage import Stage
from optviz.state import navigation
from optviz.state.navigation import FlatProjection
from optviz.state.session import Session

DRAG_THRESHOLD, PRESENTING_THRESHOLD = 4, 24
"""In pixels, how far the mouse goes before a press is a drag."""
POINT_REACH = 9
_BUTTON = Qt.MouseButton


class Tool(Protocol):
    """Something that may take a press of the left button, and then has the mouse to itself."""

    def press(self, at: QPointF, pane: Pane | None) -> bool: ...

    def move(self, at: QPointF) -> None: ...

    def release(self, at: QPointF) -> None: ...


@dataclass
class _Press:
    at: QPointF
    pane: Pane
    camera: Box
    orbit: tuple[float, ...]
    handle: Handle | None
    pans: bool
    boundary: int | None = None
    """The constraint on whose boundary it was made."""
    dragged: bool = False


class Mouse:
    def __init__(self, shown: Pictured, camera: Camera, session: Session) -> None:
        self.tools: list[Tool] = [shown.presenter]
        """Each is offered a press before the landscape is."""
        self._shown, self._camera, self._session = shown, camera, session
        self.boundaries = Boundaries(shown, session)
        self._press: _Press | None = None
        self._tool: Tool | None = None

    @property
    def is_dragging_something(self) -> bool:
        """Other than the camera, which must hold still for it."""
        press = self._press
        return bool(press and press.dragged and (press.handle or press.boundary is not None))

    def let_go(self) -> None:
        """The press was only the first of two fingers, so it neither clicks nor pans."""
        self._press = None

    def pane_at(self, at: QPointF) -> Pane | None:
        panes = self._shown.picture.panes if self._shown.picture else ()
        return next((pane for pane in panes if pane.projection.rect.contains(at.x(), at.y())), None)

    def _handle_at(self, pane: Pane, at: QPointF) -> Handle | None:
        stage = self._session.stage
        return (
            handle_at(stage, pane, self._session.playback.t, at.x(), at.y())
            if stage and not self._shown.guess
            else None
        )

    def press(self, event: QMouseEvent) -> None:
        at, session = event.position(), self._session
        if event.button() == _BUTTON.LeftButton:
            pane = self.pane_at(at)
            self._tool = next((tool for tool in self.tools if tool.press(at, pane)), None)
        if self._tool:
            return
        if role := self._layer_at(at):
            session.viewer.toggle_layer(role)
        if event.button() == _BUTTON.LeftButton and self._shown.picture and not self._shown.guess:
            self._shown.rows.press(self._shown.picture.data, at)
        if pane := self.pane_at(at):
            plain = (
                event.button() == _BUTTON.LeftButton
                and not event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            )
            handle = self._handle_at(pane, at) if plain else None
            self._press = _Press(
                at,
                pane,
                self._camera.box(),
                self._camera.orbit(),
                handle,
                not plain or isinstance(pane.projection, FlatProjection),
                self.boundaries.at(pane, at) if plain and not handle else None,
            )

    def move(self, event: QMouseEvent) -> None:
        at, press = event.position(), self._press
        threshold = PRESENTING_THRESHOLD if self._shown.presenting else DRAG_THRESHOLD
        if self._tool:
            self._tool.move(at)
            return
        if self._shown.rows.is_held:
            if self._shown.rows.is_dragged(at, threshold):
                if self._shown.rows.holds_a_row:
                    self._shown.pinned = self._camera.box()
                self._shown.rows.drag(at)
            return
        if press is None:
            self._hover(at)
            return
        moved = at - press.at
        if moved.manhattanLength() > threshold and not press.dragged:
            press.dragged = True
            held = press.boundary
            if held is not None and not self.boundaries.take(held, press.pane, press.at):
                press.boundary = None
        if not press.dragged:
            return
        self._shown.readout = ""
        if press.handle:
            self._drag_handle(press, press.handle, at)
        elif press.boundary is not None:
            self._shown.pinned = press.camera
            self.boundaries.drag(press.pane, at)
        elif press.pans:
            self._camera.move(navigation.panned(press.camera, press.pane, moved.x(), moved.y()))
        else:
            self._camera.move(navigation.orbited(press.orbit, moved.x(), moved.y()))

    def _drag_handle(self, press: _Press, handle: Handle, at: QPointF) -> None:
        projection = press.pane.projection
        picked = dragged_to(projection, handle, at.x(), at.y())
        if picked is None:
            return
        self._shown.pinned = press.camera  # the picture must hold still under the mouse
        to = navigation.tidy(picked, projection)
        if handle.mark is None:
            self._session.editor.move_start(to, handle.run, dragging=True)
        else:
            self._session.editor.move_vertex(handle.run, handle.mark, handle.vertex, to)

    def release(self, event: QMouseEvent) -> None:
        was_dragging = self.is_dragging_something
        press, self._press = self._press, None
        if tool := self._tool:
            self._tool = None
            tool.release(event.position())
        elif self._shown.rows.release() or was_dragging:
            self.boundaries.release()
            self._shown.pinned = None
            self._session.editor.end_gesture()
            self._shown.update()
        elif press and not press.dragged and event.button() == _BUTTON.LeftButton:
            self._click(press.pane, press.at)

    def _click(self, pane: Pane, at: QPointF) -> None:
        session, stage = self._session, self._session.stage
        picked = pane.projection.pick(at.x(), at.y())
        if not stage:
            return
        if self._shown.guess:
            if picked is not None:
                self._shown.guess(picked, pane)
        elif self._shown.asks_for_a_click:
            if picked is not None:
                session.lesson.reply(navigation.tidy(picked, pane.projection))
        elif self._shown.presenting:
            return  # a lecturer points with the mouse, and some clickers click
        elif (number := self._point_at(pane, at)) is not None:
            self._shown.point_chosen.emit(number)
        elif not self._shown.basins and (
            found := iterate_at(stage, pane, session.playback.t, at.x(), at.y())
        ):
            session.viewer.show_step(found[1], found[0])
        elif picked is not None:
            run = stage.run if stage.run in pane.runs else pane.runs[0]
            start = (
                picked
                if self._shown.basins
                else pane.projection.plane.slid(stage.traces[run].path[0], picked)
            )
            session.editor.move_start(
                navigation.tidy(start, pane.projection), run, play=bool(self._shown.basins)
            )

    def _hover(self, at: QPointF) -> None:
        pane, stage, readout = self.pane_at(at), self._session.stage, ""
        shape = Qt.CursorShape.ArrowCursor
        boundary = None
        if pane and stage:
            shape = (
                Qt.CursorShape.CrossCursor
                if isinstance(pane.projection, FlatProjection)
                else Qt.CursorShape.OpenHandCursor
            )
            if self._handle_at(pane, at):
                shape = Qt.CursorShape.SizeAllCursor
            elif self._can_choose(stage, pane, at):
                shape = Qt.CursorShape.PointingHandCursor
            elif (boundary := self.boundaries.at(pane, at)) is not None:
                shape = Qt.CursorShape.SizeAllCursor
            would_tell = self._shown.asks_for_a_click and not self._session.lesson.outcome
            if not would_tell and (x := pane.projection.pick(at.x(), at.y())) is not None:
                with np.errstate(all="ignore"):
                    f, gradient = (
                        stage.problem.objective.value(x),
                        stage.problem.objective.gradient(x),
                    )
                at_x = position(stage.problem, navigation.tidy(x, pane.projection), 9)
                readout = f"{at_x}    f = {num(f)}"
                if math.isfinite(f):
                    readout += f"    ∇f = {point(gradient, 3, 3)}"
        elif self._layer_at(at) or self._shown.presenter.has_control_at(at):
            shape = Qt.CursorShape.PointingHandCursor
        readout = self.boundaries.light(boundary) or readout
        if self._shown.rows.hover(self._shown.picture.data if self._shown.picture else None, at):
            self._shown.update()
        self._shown.setCursor(Qt.CursorShape.SizeAllCursor if self._shown.rows.can_drag else shape)
        if readout != self._shown.readout:
            self._shown.readout = readout
            self._shown.update()

    def _can_choose(self, stage: Stage, pane: Pane, at: QPointF) -> bool:
        """Whether a click would go to a point of the problem, or to an iterate."""
        if self._shown.presenting or self._shown.guess or self._shown.asks_for_a_click:
            return False
        iterate = iterate_at(stage, pane, self._session.playback.t, at.x(), at.y())
        return self._point_at(pane, at) is not None or iterate is not None

    def _layer_at(self, at: QPointF) -> Role | None:
        layers = self._shown.picture.layers if self._shown.picture else ()
        return next((role for place, role in layers if place.contains(at.x(), at.y())), None)

    def _point_at(self, pane: Pane, at: QPointF) -> int | None:
        stage, view = self._session.stage, pane.projection
        gaps = {
            number: math.dist(pixel, (at.x(), at.y()))
            for number, mark in enumerate(self._shown.marked_points(stage) if stage else ())
            for pixel in view.pixels(mark.at[None])
        }
        near = [number for number, gap in gaps.items() if gap <= POINT_REACH * view.style.scale]
        return min(near, key=gaps.__getitem__, default=None)
