"""The answer card in the window, where it takes turns with the caption."""

from collections.abc import Hashable, Sequence
from html import escape

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QStackedLayout

from optviz.gui.bars.verdict import Lag
from optviz.gui.widgets.canvas import Canvas
from optviz.scene.layout.answer_card import Card, card_at, card_height
from optviz.scene.model.stage import Stage
from optviz.scene.primitives import Panel, Primitive
from optviz.state.session import Session

MOST = 0.22
"""The share of the window's height that a card may grow to."""


class AnswerCard(Canvas):
    def __init__(self, session: Session, pages: QStackedLayout) -> None:
        """`pages` holds the caption. It keeps room for the card, so the landscape holds still."""
        super().__init__()
        self.setAccessibleName("Answer")
        self.setMinimumSize(0, 0)
        self._session, self._pages = session, pages
        self._card: Card | None = None
        self._concealed = False
        self._setting: Hashable = None
        self._needed = 0.0
        self._lag = Lag(session, self)
        pages.addWidget(self)
        session.player.stepped.connect(self._follow)
        for signal in (session.solver.stale_changed, self._lag.changed, session.viewer.themed):
            signal.connect(self.update)

    def text(self) -> str:
        """All that the card has to say; empty while it is not on show."""
        return self._card.answer.text() if self._card else ""

    @property
    def dimmed(self) -> bool:
        return self._session.solver.stale or self._lag.behind

    def conceal(self, concealed: bool) -> None:
        self._concealed = concealed
        self._follow()

    @property
    def _type_size(self) -> int:
        """The window's own, or more if the window is large."""
        usual = self.fontInfo().pixelSize() + 1
        return round(usual * min(max(self.window().height() / 800, 1.0), 1.4))

    def _follow(self) -> None:
        stage = self._session.stage
        shown = stage and not self._concealed
        self._card = card_at(stage, self._session.playback.t) if stage and shown else None
        if stage:
            self.setMinimumHeight(round(self._room_for(stage)) if shown else 0)
        self._pages.setCurrentIndex(self._pages.indexOf(self) if self._card else 0)
        self.setToolTip(f'<p style="white-space: pre-wrap">{escape(self.text())}</p>')
        self.setAccessibleDescription(self.text())
        self.update()

    def _room_for(self, stage: Stage) -> float:
        """A fit's warnings may need more. That is kept, so a drag or a slider shifts nothing."""
        problem, size = stage.problem, self._type_size
        if (setting := (problem.formulas, self.width(), size)) != self._setting:
            self._setting, self._needed = setting, 0.0
        if problem.fit and self._card and not self._session.solver.dragging:
            self._needed = max(self._needed, self._card.height(self.width(), size))
        return max(card_height(problem, size), min(self._needed, MOST * self.window().height()))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._follow()

    def primitives(self) -> Sequence[Primitive]:
        theme = self._session.viewer.theme
        if not self._card:
            return [Panel(self.area, theme.window)]
        drawn = self._card.draw(self.area, self._type_size, theme)
        return [*drawn, Panel(self.area, theme.window.faded(0.7))] if self.dimmed else drawn
