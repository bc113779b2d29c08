"""The Lesson panel: a page's text, and the way to the next."""

from functools import partial

from PySide6.QtWidgets import QWidget

from optviz.gui.commands import Commands
from optviz.gui.lessons.text import LessonText
from optviz.gui.widgets.basics import button, column, label, row
from optviz.state.session import Session


class LessonPanel(QWidget):
    def __init__(self, session: Session, commands: Commands) -> None:
        super().__init__()
        self._session = session
        self.text = LessonText("Lesson")
        self.back = button("Back", lambda: self.turn(-1))
        self.forward = button("Next", lambda: self.turn(1))
        self.place = label(muted=True)
        self.setLayout(
            column(
                self.text, row(self.back, None, self.place, None, self.forward, margin=5), spacing=0
            )
        )
        session.lesson.changed.connect(self._show)
        for name, text, by, key in (
            ("next_page", "&Next Page", 1, "Ctrl+Right"),
            ("previous_page", "Pre&vious Page", -1, "Ctrl+Left"),
        ):
            commands.add(
                name,
                text,
                partial(self.turn, by),
                key,
                enabled=lambda: bool(session.experiment.pages),
            )

    @property
    def number(self) -> int:
        return self._session.lesson.number

    def turn(self, by: int) -> bool:
        return self._session.lesson.turn(by)

    def _show(self) -> None:
        if not self._session.lesson.pages:
            return
        page = self._session.lesson.pages[self.number]
        self.text.show_text(page.text, page.title)
        self.place.setText(f"{self.number + 1} of {len(self._session.lesson.pages)}")
        self.back.setEnabled(self.number > 0)
        self.forward.setEnabled(self.number < len(self._session.lesson.pages) - 1)
