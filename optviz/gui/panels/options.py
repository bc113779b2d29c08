"""A form generated from a method's declared options."""

from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QToolButton, QWidget

from optviz.core.method import Method
from optviz.core.options import AUTOMATIC, Setting
from optviz.gui.widgets.basics import choose, clear, column, combo, configured, holding, label
from optviz.gui.widgets.fields import ValueField, exact
from optviz.gui.widgets.play import PlayableRows
from optviz.gui.widgets.slider import NumberSlider
from optviz.state.session import Session
from optviz.state.sweeping.dials import is_numeric, slider_span


class OptionsForm(QWidget):
    changed = Signal(str, object, bool)
    """An option's full name, its value as given, and whether the mouse is still dragging."""
    released = Signal()

    def __init__(self, session: Session, extras: list[tuple[str, QWidget]]) -> None:
        """`extras` are rows of the owner's, which go under the fold."""
        super().__init__()
        self.editors: dict[str, QWidget] = {}
        self.playable = PlayableRows(session, of_options=True)
        self._shape: object = None
        self._common, self._rare, own = (_form() for _ in range(3))
        for name, widget in extras:
            own.addRow(label(name), widget)
        self._folded = holding(column(own, self._rare, spacing=3))
        self.more = configured(QToolButton(), text="More options", checkable=True, autoRaise=True)
        self.more.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.more.toggled.connect(self._unfold)
        self._unfold(False)
        self.setLayout(column(self._common, self.more, self._folded, spacing=3))

    def _unfold(self, shown: bool) -> None:
        self._folded.setVisible(shown)
        self.more.setArrowType(Qt.ArrowType.DownArrow if shown else Qt.ArrowType.RightArrow)

    def show_method(self, method: Method) -> None:
        """The rows are kept if the method has the same options, so that a drag can go on."""
        settings = sorted(method.settings(), key=lambda s: s.path.startswith("inner."))
        shape = method.id, [(s.path, s.option) for s in settings]
        if shape != self._shape:
            focused = next(
                (path for path, editor in self.editors.items() if editor.hasFocus()), None
            )
            self._shape, self.editors = shape, {}
            self.playable.clear()
            clear(self._common)
            clear(self._rare)
            for setting in settings:
                self._add(setting)
            if focused in self.editors:
                self.editors[focused].setFocus()
        for setting in settings:
            _show(self.editors[setting.path], setting)
        self.playable.follow()

    def _add(self, setting: Setting) -> None:
        inner = setting.path.startswith("inner.")
        name = setting.name.replace("_", " ")
        if inner:
            name = f"inner {name}"
        symbol = setting.option.symbol
        title = label(f"{name} {symbol}" if len(name) > 2 else symbol or name)
        title.setWordWrap(len(title.text()) > 14)
        title.setMaximumWidth(7 * self.fontMetrics().height() + 4)
        editor = self.editors[setting.path] = self._editor(setting, name)
        allowed = "" if setting.option.parts or setting.option.choices else setting.option.allowed()
        for widget in (title, editor):
            widget.setToolTip(
                f"{setting.option.help} {allowed and f'It must be {allowed}.'}".strip()
            )
        if is_numeric(setting) and isinstance(editor, NumberSlider | ValueField):
            editor = self.playable.add(setting.path, editor)
        (self._rare if setting.option.rare or inner else self._common).addRow(title, editor)

    def _editor(self, setting: Setting, name: str) -> QWidget:
        declared, value = setting.option, setting.value
        change = partial(self._change, setting.path)
        if declared.parts:
            return combo(
                name,
                {key: part.name for key, part in declared.parts().items()},
                change,
                narrow=True,
            )
        if declared.choices:
            return combo(name, {choice: choice for choice in declared.choices}, change, narrow=True)
        if isinstance(value, bool):
            box = configured(QCheckBox(), accessibleName=name)
            box.clicked.connect(change)
            return box
        if not has_slider(setting):
            field = ValueField(name)
            field.changed.connect(change)
            return field
        slider = NumberSlider(name, *slider_span(setting))
        if declared.automatic:
            slider.box.setFixedWidth(self.fontMetrics().horizontalAdvance(AUTOMATIC) + 12)
        slider.slid.connect(partial(self.changed.emit, setting.path))
        slider.released.connect(self.released)
        slider.box.changed.connect(change)
        return slider

    def _change(self, path: str, value: object) -> None:
        self.changed.emit(path, value, False)


def _form() -> QFormLayout:
    form = QFormLayout(verticalSpacing=3, horizontalSpacing=6)
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return form


def has_slider(setting: Setting) -> bool:
    return isinstance(setting.value, float) and setting.name != "tolerance"


def _show(editor: QWidget, setting: Setting) -> None:
    value = setting.plain_value
    if isinstance(editor, QComboBox):
        choose(editor, value)
    elif isinstance(editor, QCheckBox):
        editor.setChecked(value)
    elif isinstance(editor, NumberSlider):
        editor.show_value(value)
        if setting.is_automatic:
            editor.box.show_text(AUTOMATIC)
    elif isinstance(editor, ValueField):
        editor.show_text(AUTOMATIC if setting.is_automatic else _as_typed(value))


def _as_typed(value: float | tuple[Any, ...]) -> str:
    """A number, a list of numbers, or a list of points."""
    if not isinstance(value, tuple):
        return exact(value)
    return ("; " if value and isinstance(value[0], tuple) else ", ").join(map(_as_typed, value))
