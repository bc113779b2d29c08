"""Pinning notes and arrows to the landscape, and dragging, editing and deleting them there."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QMenu

from optviz.core.arrays import Array
from optviz.core.errors import InputError
from optviz.experiment.teaching import Coordinates, Note
from optviz.gui.commands import Commands
from optviz.gui.landscape.mouse import DRAG_THRESHOLD
from optviz.gui.landscape.widget import Landscape
from optviz.gui.widgets.fields import LiveLine
from optviz.scene.layout.handles import Handle, dragged_to, handle_at
from optviz.scene.layout.panes import Pane
from optviz.scene.overlay.notes import Part, PlacedNote, part_at
from optviz.state.navigation import tidy
from optviz.state.session import Session

ARROW = 110.0, 70.0
"""How far across and up, in pixels, a new arrow begins from its point."""
FIELD_WIDTH = 220
_WORDING, _DRAGGING = "wording a note", "dragging a note"
_LEFT, _RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton


class _Found(NamedTuple):
    pane: Pane
    placed: PlacedNote
    part: Part


class _Hold(NamedTuple):
    found: _Found
    note: Note
    """As it was when the drag began."""
    at: QPointF


class _Field(LiveLine):
    left = Signal()

    def event(self, event: QEvent) -> bool:
        """Escape ends the typing, and nothing else that is going on."""
        if isinstance(event, QKeyEvent) and event.key() == Qt.Key.Key_Escape:
            event.accept()
            if event.type() == QEvent.Type.KeyPress:
                self.left.emit()
            return True
        return super().event(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() not in (
            Qt.FocusReason.PopupFocusReason,
            Qt.FocusReason.ActiveWindowFocusReason,
        ):
            self.left.emit()


def _pane_at(landscape: Landscape, at: QPointF) -> Pane | None:
    panes = landscape.picture.panes if landscape.picture else ()
    return next((pane for pane in panes if pane.projection.rect.contains(at.x(), at.y())), None)


def point_under(
    pane: Pane, x: float, y: float, near: Coordinates | None = None
) -> Coordinates | None:
    """What a pixel leaves open is taken from `near`, or else from the middle of the plot."""
    view = pane.projection
    anchor = view.plane.point(view.box.centre) if near is None else np.array(near, dtype=float)
    picked = dragged_to(view, Handle(0, anchor), x, y)
    return None if picked is None else tidy(picked, view)


class NoteHandles(QObject):
    """It sees the landscape's mouse events first, and keeps those that are about a note."""

    def __init__(self, session: Session, landscape: Landscape, commands: Commands) -> None:
        super().__init__(landscape)
        self._session, self._landscape, self._commands = session, landscape, commands
        self._notes = session.notes
        self._hold: _Hold | None = None
        self._dragged = False
        self._right_press: QPointF | None = None
        self._mouse: QPointF | None = None
        self._worded: int | None = None
        """The note whose words are being typed."""
        self.menu = QMenu(landscape)
        self.field = _Field("Note", "The note's words", self._word)
        self.field.setParent(landscape)
        self.field.hide()
        for signal in (self.field.left, self.field.returnPressed):
            signal.connect(self._end_wording)
        session.document.changed.connect(lambda request: self._close_field())
        session.document.rewritten.connect(self._follow)
        landscape.installEventFilter(self)
        for name, text, arrow, key in (
            ("pin_note", "Pin a &Note", False, "Ctrl+M"),
            ("pin_arrow", "Pin an Arro&w", True, "Ctrl+Shift+M"),
        ):
            commands.add(name, text, partial(self.pin, arrow), key, enabled=self._is_free)
        commands.add(
            "clear_notes",
            "Remo&ve All Notes",
            self._notes.clear,
            "Ctrl+Shift+X",
            enabled=lambda: bool(self._notes.all) and self._is_free(),
        )

    def _is_free(self) -> bool:
        busy = self._landscape.presenting or self._session.viewer.predicting
        return self._session.stage is not None and not busy

    def pin(self, arrow: bool, at: QPointF | None = None) -> None:
        """Where the mouse is, or else in the middle of the plot."""
        self._end_wording()
        if not (picture := self._landscape.picture):
            return
        if at is None:
            at = self._mouse
        if at is None or not (pane := _pane_at(self._landscape, at)):
            pane = picture.panes[0]
            at = QPointF(*pane.projection.rect.centre.tolist())
        point, tail = point_under(pane, at.x(), at.y()), None
        if point is None:
            raise InputError("A note needs a place on the surface. Right-click where it is to go.")
        if arrow:
            tail = self._tail_for(pane, at, point)
        self._session.editor.end_gesture()
        self._begin_wording(self._notes.pin(Note(point, tail=tail), _WORDING), at)

    def _tail_for(self, pane: Pane, at: QPointF, point: Coordinates) -> Coordinates:
        """Towards the middle of the plot, and nearer if that is off the surface."""
        across, down = np.where(pane.projection.rect.centre > [at.x(), at.y()], 1, -1) * ARROW
        tails = (
            point_under(pane, at.x() + share * across, at.y() + share * down, point)
            for share in (1.0, 0.6, -0.6, 0.3)
        )
        return next(filter(None, tails), point)

    # The words

    def _begin_wording(self, number: int, at: QPointF) -> None:
        field, area = self.field, self._landscape.rect()
        self._worded = number
        field.show_text(self._notes.all[number].text)
        field.resize(FIELD_WIDTH, field.sizeHint().height())
        left = min(max(at.x() - FIELD_WIDTH / 2, 0), area.width() - FIELD_WIDTH)
        top = at.y() + 2.5 * field.height()
        if top > area.height() - field.height():
            top = at.y() - 3.5 * field.height()
        field.move(round(left), round(top))
        field.show()
        field.setFocus()
        field.selectAll()

    def _edit(self, number: int, at: QPointF) -> None:
        self._session.editor.end_gesture()
        self._begin_wording(number, at)

    def _word(self, text: str) -> None:
        if self._worded is not None:
            self._notes.change(self._worded, _WORDING, text=text)

    def _end_wording(self) -> None:
        """A note with neither words nor an arrow goes."""
        if (number := self._worded) is not None:
            self._close_field()
            note = self._notes.all[number]
            if not (note.text.strip() or note.tail):
                self._notes.remove(number, _WORDING)
            self._session.editor.end_gesture()

    def _close_field(self) -> None:
        self._worded = None
        if self.field.hasFocus():
            self._landscape.setFocus()
        self.field.hide()

    def _follow(self) -> None:
        if self._worded is not None and self._worded < len(self._notes.all):
            self.field.show_text(self._notes.all[self._worded].text)
        else:
            self._close_field()

    # The mouse

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Leave:
            self._mouse = None
        if not isinstance(event, QMouseEvent) or not (self._hold or self._is_free()):
            return False
        match event.type():
            case QEvent.Type.MouseButtonPress:
                return self._press(event)
            case QEvent.Type.MouseMove:
                return self._move(event)
            case QEvent.Type.MouseButtonRelease:
                return self._release(event)
            case QEvent.Type.MouseButtonDblClick if found := self._find(event.position()):
                self._edit(found.placed.number, event.position())
                return True
        return False

    def _find(self, at: QPointF) -> _Found | None:
        """A note's point gives way to a handle at the same place, such as the start."""
        session, picture = self._session, self._landscape.picture
        wanted = self._landscape.guess or self._landscape.asks_for_a_click
        if wanted or not (self._notes.all and picture and session.stage):
            return None
        for pane, notes in zip(picture.panes, picture.notes, strict=False):
            if not pane.projection.rect.contains(at.x(), at.y()):
                continue
            handle = handle_at(session.stage, pane, session.playback.t, at.x(), at.y())
            for placed in reversed(notes):
                part = part_at(placed, at.x(), at.y(), pane.projection.style)
                is_known = placed.number < len(self._notes.all)
                if part and is_known and (part == "words" or not handle):
                    return _Found(pane, placed, part)
        return None

    def _press(self, event: QMouseEvent) -> bool:
        at = event.position()
        self._right_press = at if event.button() == _RIGHT else None
        if event.button() == _LEFT and not event.modifiers() and (found := self._find(at)):
            self._end_wording()
            self._session.editor.end_gesture()
            self._hold = _Hold(found, self._notes.all[found.placed.number], at)
            self._dragged = False
        return self._hold is not None

    def _move(self, event: QMouseEvent) -> bool:
        at = self._mouse = event.position()
        if hold := self._hold:
            self._dragged |= (at - hold.at).manhattanLength() > DRAG_THRESHOLD
            if self._dragged:
                self._drag(hold, at - hold.at)
            return True
        if not event.buttons() and self._find(at):
            self._landscape.setCursor(Qt.CursorShape.SizeAllCursor)
            return True
        return False

    def _drag(self, hold: _Hold, by: QPointF) -> None:
        """Either end of an arrow moves alone, and its shaft moves both."""
        (pane, placed, part), note = hold.found, hold.note
        changes = {}

        def moved(pixel: Array, point: Coordinates | None) -> Coordinates | None:
            return point_under(pane, pixel[0] + by.x(), pixel[1] + by.y(), point)

        if note.tail is None or part in ("point", "line"):
            changes["at"] = moved(placed.tip, note.at)
        if placed.tail is not None and part != "point":
            tail = placed.box.centre if placed.box else placed.tail
            changes["tail"] = moved(tail, note.tail)
        if all(changes.values()):
            self._notes.change(placed.number, _DRAGGING, **changes)

    def _release(self, event: QMouseEvent) -> bool:
        at, pressed = event.position(), self._right_press
        hold, self._hold, self._right_press = self._hold, None, None
        if hold:
            self._session.editor.end_gesture()
        elif pressed is not None and math.hypot(*(at - pressed).toTuple()) <= DRAG_THRESHOLD:
            self._offer(at, event)
        return hold is not None

    def _offer(self, at: QPointF, event: QMouseEvent) -> None:
        menu, pane = self.menu, _pane_at(self._landscape, at)
        self._end_wording()
        menu.clear()
        if found := self._find(at):
            number, note = found.placed.number, self._notes.all[found.placed.number]
            menu.addAction("&Edit the Words", partial(self._edit, number, at))
            if note.tail is None:
                tail = self._tail_for(found.pane, QPointF(*found.placed.tip.tolist()), note.at)
                menu.addAction("Add an &Arrow", partial(self._notes.change, number, tail=tail))
            elif note.text:
                menu.addAction("Remove the &Arrow", partial(self._notes.change, number, tail=None))
            menu.addAction("&Delete the Note", partial(self._notes.remove, number))
        elif pane and point_under(pane, at.x(), at.y()):
            menu.addAction("Pin a &Note Here", partial(self.pin, False, at))
            menu.addAction("Pin an &Arrow Here", partial(self.pin, True, at))
        if pane:
            menu.addSeparator()
            menu.addActions([self._commands["clear_notes"], self._commands["capture"]])
            menu.popup(event.globalPosition().toPoint())
