"""A shot of a window or a dialog, with the text of each widget that is in sight."""

from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtGui import QFontInfo
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractSpinBox,
    QComboBox,
    QLabel,
    QLineEdit,
    QListView,
    QStyle,
    QStyleOptionComboBox,
    QTableView,
    QToolButton,
    QTreeView,
    QWidget,
)

from optviz.gui.charts.plot import Plot
from optviz.gui.widgets.canvas import Canvas
from optviz.scene.primitives import Rect
from pictures.shot import Shot, Writing, pixels_of, shifted, unfolded

CELL_PADDING = 4
"""Pixels of a cell that its text cannot use: the margin, and one to part it from its neighbour."""
_ALIGNMENT = Qt.ItemDataRole.TextAlignmentRole


def window_shot(name, window):
    shot = Shot(name, pixels_of(window.grab().toImage()))
    for widget in window.findChildren(QWidget):
        painted = widget.viewport() if isinstance(widget, Plot) else widget
        if widget.window() is not window or painted.visibleRegion().isEmpty():
            continue
        corner = widget.mapTo(window, QPoint())
        if isinstance(widget, Canvas | Plot):
            writings = []
            unfolded(widget.primitives(), widget.area, writings, [])
        else:
            writings = _writings(widget) if widget.isEnabled() else []
        shot.writings += [shifted(writing, corner.x(), corner.y()) for writing in writings]
    return shot


def _writings(widget):
    seen = widget.visibleRegion().boundingRect()
    if isinstance(widget, QTableView | QTreeView | QListView):
        texts = _cells(widget)
    elif seen.height() < widget.height():
        return  # partly scrolled away, which the user can undo
    else:
        texts = ((text, box, room & seen) for text, box, room in _own_text(widget))
    size = QFontInfo(widget.font()).pixelSize()
    for text, box, room in texts:
        if any(map(str.isalnum, text)):
            yield Writing(text, Rect(*box.getRect()), Rect(*room.getRect()), size)


def _line(widget, text, room):
    width = widget.fontMetrics().horizontalAdvance(text)
    return text, QRect(room.left(), room.top(), max(width, room.width()), room.height()), room


def _own_text(widget):
    """Its text, the box that this needs, and the room that it has."""
    room = widget.contentsRect()
    if isinstance(widget, QLabel):
        if widget.wordWrap():
            width, height = widget.width(), widget.heightForWidth(widget.width())
        else:
            width, height = widget.sizeHint().width(), widget.fontMetrics().height()
        needed = QRect(0, 0, max(width, widget.width()), max(height, widget.height()))
        yield widget.text(), needed, widget.rect()
    elif isinstance(widget, QToolButton):
        if widget.icon().isNull():
            yield _line(widget, widget.text().replace("&", ""), room)
    elif isinstance(widget, QAbstractButton):
        yield _line(widget, widget.text().replace("&", ""), room.adjusted(2, 2, -2, -2))
    elif isinstance(widget, QComboBox) and not widget.isEditable():
        option = QStyleOptionComboBox()
        widget.initStyleOption(option)
        field = widget.style().subControlRect(
            QStyle.ComplexControl.CC_ComboBox, option, QStyle.SubControl.SC_ComboBoxEditField
        )
        yield _line(widget, widget.currentText(), field)
    elif isinstance(widget, QLineEdit):
        frame = 0 if isinstance(widget.parent(), QAbstractSpinBox | QComboBox) else 2
        text = widget.text() or widget.placeholderText()
        yield _line(widget, text, room.adjusted(frame, frame, -frame, -frame))


def _cells(view):
    """The cells in sight. One that the edge of the view cuts sideways has lost its digits."""
    port, model = view.viewport(), view.model()
    down = range(0, port.height(), view.fontMetrics().height())
    across = range(0, port.width(), 12)
    rows = {view.indexAt(QPoint(x, y)) for y in down for x in across[:: 1 + len(across) // 12]}
    if not isinstance(view, QListView):
        rows = {i.siblingAtColumn(c) for i in rows for c in range(model.columnCount())}
    for index in sorted(i for i in rows if i.isValid()):
        cell, text = view.visualRect(index), str(index.data() or "")
        whole = cell.top() >= 0 and cell.bottom() < port.height()
        if not (whole and cell.intersects(port.rect())):
            continue
        if isinstance(view, QListView) and view.wordWrap():
            text = max(text.split() or [""], key=len)
        width = view.fontMetrics().horizontalAdvance(text) + CELL_PADDING
        room = cell & port.rect()
        if isinstance(view, QTableView):
            box = QRect(cell.left(), cell.top(), width, cell.height())
            side = model.headerData(index.column(), Qt.Orientation.Horizontal, _ALIGNMENT)
            if side and side & Qt.AlignmentFlag.AlignRight:
                box.moveRight(cell.right())
        else:
            box = QRect(cell.left(), cell.top(), max(width, room.width()), cell.height())
        if box.intersects(port.rect()):
            yield text, box.translated(port.pos()), room.translated(port.pos())
