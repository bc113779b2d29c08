"""The built-in lessons, in the order of the course."""

from functools import partial

from optviz.experiment import files
from optviz.gui.commands import Commands, Entry
from optviz.gui.documents import Documents
from optviz.state.session import Session


class Course:
    def __init__(self, session: Session, documents: Documents, commands: Commands) -> None:
        self._session, self._documents = session, documents
        commands.add_list("lessons", "&Lessons", self._entries)
        session.lesson.next_wanted.connect(self.open)

    def open(self, lesson_id: str) -> None:
        self._documents.start_from(files.lesson(lesson_id))

    def _is_open(self, title: str) -> bool:
        return bool(self._session.lesson.pages) and title == self._session.experiment.title

    def _entries(self) -> list[Entry]:
        return [
            Entry(f"{number}. {title}", partial(self.open, name), self._is_open(title) or None)
            for number, (name, title) in enumerate(files.lesson_titles().items(), start=1)
        ]
