"""Pointing at a constraint's boundary, and dragging it."""

from PySide6.QtCore import QPointF

from optviz.core.arrays import Vector
from optviz.core.errors import InputError
from optviz.gui.landscape.pictured import Pictured
from optviz.report.notation import statement
from optviz.scene.layout.boundaries import boundary_at, draw_lit_boundary
from optviz.scene.layout.panes import Pane
from optviz.scene.layout.picture import Picture
from optviz.scene.primitives import Primitive
from optviz.state.boundary import LEEWAY, HeldBoundary, can_move_boundaries
from optviz.state.session import Session
from optviz.state.signals import Signal


class Boundaries:
    def __init__(self, shown: Pictured, session: Session) -> None:
        self.taken: Signal[()] = Signal()
        self.refused: Signal[str] = Signal()
        self.lit: int | None = None
        self._shown, self._session = shown, session
        self._held: HeldBoundary | None = None
        session.solver.stale_changed.connect(self._dim_if_stale)
        session.viewer.redrawn.connect(self._read_out)

    def at(self, pane: Pane, at: QPointF) -> int | None:
        """The constraint whose boundary could be dragged from there."""
        shown = self._shown
        if shown.guess or shown.asks_for_a_click or not can_move_boundaries(self._session):
            return None
        return boundary_at(pane.projection, at.x(), at.y())

    def light(self, index: int | None) -> str:
        """Returns the words that invite a drag."""
        if index != self.lit:
            self.lit = index
            self._shown.update()
        stage = self._session.stage
        if index is None or not stage:
            return ""
        return f"Drag to move {statement(stage.problem.constraints[index])}"

    def _dim_if_stale(self) -> None:
        if self._session.solver.stale and not self._held:
            self.light(None)

    def take(self, index: int, pane: Pane, at: QPointF) -> bool:
        if self.at(pane, at) != index:
            return False
        try:
            self._held = HeldBoundary(self._session, index, _point(pane, at.x(), at.y()))
        except InputError as error:
            self.light(None)
            self.refused.emit(str(error))
            return False
        self.light(index)
        self.taken.emit()
        return True

    def drag(self, pane: Pane, at: QPointF) -> None:
        assert self._held
        rect = pane.projection.rect
        x, y = min(max(at.x(), rect.left), rect.right), min(max(at.y(), rect.top), rect.bottom)
        beside = [_point(pane, x + LEEWAY, y), _point(pane, x, y + LEEWAY)]
        self._held.move(_point(pane, x, y), beside)
        self._shown.readout_at = x, y
        self._read_out()
        self._shown.update()

    def _read_out(self) -> None:
        if self._held:
            self._shown.readout = self._held.words

    def release(self) -> None:
        self._held = None
        self._shown.readout, self._shown.readout_at = "", None

    def draw(self, picture: Picture | None) -> list[Primitive]:
        if self.lit is None or not (picture and self._session.stage):
            return []
        panes = picture.panes
        return [each for pane in panes for each in draw_lit_boundary(pane.projection, self.lit)]


def _point(pane: Pane, x: float, y: float) -> Vector:
    picked = pane.projection.pick(x, y)
    assert picked is not None
    return picked
