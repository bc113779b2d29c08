"""A slider with a box for the exact value."""

import math

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QHideEvent, QWheelEvent
from PySide6.QtWidgets import QSlider, QWidget

from optviz.gui.widgets.basics import configured, row
from optviz.gui.widgets.fields import ValueField, exact
from optviz.state.sweeping.dials import is_logarithmic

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
        self.ends, self._log = (low, high), log
        self._usual = self.ends, log
        self._range: tuple[float, float] | None = None
        self._value = low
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

    def set_range(self, ends: tuple[float, float] | None) -> None:
        """One that was chosen, which no value widens. None brings back the usual one."""
        if ends != self._range:
            self._range = ends
            self.ends, self._log = (ends, is_logarithmic(*ends)) if ends else self._usual
            self._place_knob(self._value)

    def show_value(self, value: float) -> None:
        self.box.show_text(exact(value))
        self._place_knob(value)

    def _place_knob(self, value: float) -> None:
        self._value = value
        if self.slider.isSliderDown():
            return
        if not self._range:
            self.ends = (
                min(self.ends[0], value if value > 0 or not self._log else math.inf),
                max(self.ends[1], value),
            )
        low, high, at = (
            math.log(max(v, 1e-300)) if self._log else v / 2 for v in (*self.ends, value)
        )
        self.slider.blockSignals(True)
        self.slider.setValue(round(_NOTCHES * min(max((at - low) / (high - low), 0), 1)))
        self.slider.blockSignals(False)

    def _let_go(self) -> None:
        self.slider.setSliderDown(False)

    def _slide(self, notch: int) -> None:
        (low, high), share = self.ends, notch / _NOTCHES
        value = low ** (1 - share) * high**share if self._log else low * (1 - share) + high * share
        digits = 3 if self._log else 3 + int(math.log10(max(max(-low, high) / (high - low), 1)))
        self.slid.emit(
            min(max(float(f"{value:.{digits}g}"), low), high), self.slider.isSliderDown()
        )
