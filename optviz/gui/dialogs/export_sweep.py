"""In the export dialog: what a sweep moves, and over what range."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from optviz.formula import read_number
from optviz.gui.widgets.basics import combo, label, row
from optviz.gui.widgets.fields import ValueField, exact
from optviz.state import sliders
from optviz.state.session import Session
from optviz.state.sweeping.dials import Dial, find_dial
from optviz.state.sweeping.sweep import Sweep


class SweepChoice(QWidget):
    changed = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.dials: list[Dial] = []
        self.name = combo("What to sweep", {}, lambda _: self._choose(), narrow=True)
        self.low, self.high = ValueField("Sweep from"), ValueField("Sweep to")
        for field in (self.low, self.high):
            field.setFixedWidth(self.fontMetrics().horizontalAdvance("−0.00001") + 12)
            field.changed.connect(lambda _: self.changed.emit())
        layout = row(self.name, self.low, label("to"), self.high)
        layout.setStretch(0, 1)
        self.setLayout(layout)

    def refill(self) -> None:
        self.dials = sliders.playable(self._session)
        self.name.clear()
        for dial in self.dials:
            self.name.addItem(dial.title, dial.name)
        self._show_range()

    def sweep(self) -> Sweep:
        """Raises `InputError` if the range will not do."""
        session, trace = self._session, self._session.trace
        assert trace
        ends = read_number(self.low.text()), read_number(self.high.text())
        dial = find_dial(self.name.currentData(), session.experiment, trace, ends)
        return session.sweeper.sweep_of(dial)

    def _choose(self) -> None:
        self._show_range()
        self.changed.emit()

    def _show_range(self) -> None:
        if self.dials:
            dial = self.dials[self.name.currentIndex()]
            self.low.setText(exact(dial.low))
            self.high.setText(exact(dial.high))
