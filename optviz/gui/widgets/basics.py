"""Labels, buttons and layouts, made the same way everywhere."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QAction, QPalette
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from optviz.gui.widgets.wheel import guard_against_wheel

Item = QWidget | QLayout | None
"""None is stretchable space."""


def configured[W: QWidget](widget: W, **properties: object) -> W:
    """Set Qt properties by name. Constructors do this too, but their types omit inherited ones."""
    for name, value in properties.items():
        getattr(widget, f"set{name[0].upper()}{name[1:]}")(value)
    return widget


def label(
    text: str = "", wrap: bool = False, muted: bool = False, bold: bool = False, scale: float = 1.0
) -> QLabel:
    """A label whose text is always plain text, whoever typed it."""
    made = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=wrap)
    made.setText(text)
    if muted:
        made.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    if bold or scale != 1:
        font = made.font()
        font.setBold(bold)
        font.setPointSizeF(font.pointSizeF() * scale)
        made.setFont(font)
    if wrap:
        made.setMinimumWidth(40)
    return made


class Message(QLabel):
    """An error in its place, which takes no room while there is none."""

    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        self.setForegroundRole(QPalette.ColorRole.BrightText)
        self.setMinimumWidth(40)
        self.hide()

    def say(self, text: str) -> None:
        self.setText(f"⚠ {text[:1].upper()}{text[1:]}" if text else "")
        self.setVisible(bool(text))


def button(text: str, pressed: Callable[[], object], tip: str = "") -> QPushButton:
    made = QPushButton(text, autoDefault=False)
    made.setToolTip(tip)
    made.clicked.connect(lambda: pressed())
    return made


def tool(action: QAction) -> QToolButton:
    made = QToolButton(autoRaise=True)
    made.setDefaultAction(action)
    return made


def combo(
    name: str, choices: dict[str, str], chosen: Callable[[str], object], narrow: bool = False
) -> QComboBox:
    """`choices` maps values to their texts. `chosen` hears of the user's choices only."""
    made = configured(QComboBox(), accessibleName=name, toolTip=name)
    for value, text in choices.items():
        made.addItem(text, value)
    made.activated.connect(lambda: chosen(made.currentData()))
    guard_against_wheel(made)
    if narrow:
        made.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        made.setMinimumWidth(70)
    return made


def choose(box: QComboBox, value: object) -> None:
    box.setCurrentIndex(max(0, box.findData(value)))


def _filled(layout: QBoxLayout, items: tuple[Item, ...], margin: int, spacing: int) -> QBoxLayout:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(spacing)
    for item in items:
        if item is None:
            layout.addStretch()
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)
    return layout


def row(*items: Item, margin: int = 0, spacing: int = 5) -> QBoxLayout:
    return _filled(QHBoxLayout(), items, margin, spacing)


def column(*items: Item, margin: int = 0, spacing: int = 5) -> QBoxLayout:
    return _filled(QVBoxLayout(), items, margin, spacing)


def holding(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def clear(layout: QLayout) -> None:
    for _ in range(layout.count()):
        if (item := layout.takeAt(0)) and (widget := item.widget()):
            widget.hide()
            widget.deleteLater()


class Scrolling(QScrollArea):
    """A form that scrolls up and down, and never sideways."""

    def __init__(self) -> None:
        super().__init__()
        configured(self, widgetResizable=True, frameShape=QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setMinimumWidth(19 * self.fontMetrics().height())

    def setWidget(self, widget: QWidget) -> None:
        """Controls that come later must guard themselves against the wheel, as `combo`s do."""
        super().setWidget(widget)
        guard_against_wheel(widget)

    def viewportEvent(self, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize and (content := self.widget()):
            # Qt does not always narrow the form when the scroll bar appears.
            content.setMaximumWidth(self.viewport().width())
        return super().viewportEvent(event)

    def spare_height(self) -> int:
        """Negative if some of the form is out of sight."""
        content, room = self.widget(), self.viewport().size()
        if content is None:
            return 0
        wanted = max(content.heightForWidth(room.width()), content.minimumSizeHint().height())
        return room.height() - wanted
