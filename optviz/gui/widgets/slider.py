"""A slider with a box for the exact value."""

import math

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QHideEvent, QWheelEvent
from PySide6.QtWidgets import QSlider, QWidget

from optviz.gui.widgets.basics import configured, row
from optviz.gui.widgets.fields import ValueField, exact

_NOTCHES = 200


class _Slider(QSlider):
    lost = Signal()
    """It was hidden in mid-drag, so the mouse's release will never reach it."""

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # the wheel scrolls the form, and must not change values on its way

    def hideEvent(self, event: QHideEvent) -> None:
        if self.isSliderDown():
            self.lost.emit()


class NumberSlider(QWidget):
    slid = Signal(float, bool)
    """The value, and whether the mouse is still dragging."""
    released = Signal()

    def __init__(self, name: str, low: float, high: float, log: bool = False) -> None:
        super().__init__()
        self._ends, self._log = (low, high), log
        self.slider = configured(
            _Slider(Qt.Orientation.Horizontal),
            maximum=_NOTCHES,
            singleStep=2,
            pageStep=20,
            accessibleName=name,
        )
        self.slider.setMinimumWidth(40)
        self.slider.valueChanged.connect(self._slide)
        self.slider.sliderReleased.connect(self.released)
        # Queued, since a form hides its sliders while it is being rebuilt.
        self.slider.lost.connect(self._let_go, Qt.ConnectionType.QueuedConnection)
        self.box = ValueField(name)
        self.box.setFixedWidth(self.fontMetrics().horizontalAdvance("0.00001") + 12)
        self.setLayout(row(self.slider, self.box, spacing=3))

    def show_value(self, value: float) -> None:
        self.box.show_text(exact(value))
        if self.slider.isSliderDown():
            return
        self._ends = (
            min(self._ends[0], value if value > 0 or not self._log else math.inf),
            max(self._ends[1], value),
        )
        low, high, at = (
            math.log(max(v, 1e-300)) if self._log else v / 2 for v in (*self._ends, value)
        )
        self.slider.blockSignals(True)
        self.slider.setValue(round(_NOTCHES * max((at - low) / (high - low), 0)))
        self.slider.blockSignals(False)

    def _let_go(self) -> None:
        self.slider.setSliderDown(False)

    def _slide(self, notch: int) -> None:
        (low, high), share = self._ends, notch / _NOTCHES
        value = low ** (1 - share) * high**share if self._log else low * (1 - share) + high * share
        self.slid.emit(min(max(float(f"{value:.3g}"), low), high), self.slider.isSliderDown())
