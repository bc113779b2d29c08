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

    def open(self, lesson_id: str) -> None:
        self._documents.start_from(files.lesson(lesson_id))

    def following(self) -> str | None:
        """The id of the lesson after the open one, if that is one of the course."""
        titles = files.lesson_titles()
        pairs = zip(titles.values(), list(titles)[1:], strict=False)
        return next((then for title, then in pairs if self._is_open(title)), None)

    def _is_open(self, title: str) -> bool:
        return bool(self._session.lesson.pages) and title == self._session.experiment.title

    def _entries(self) -> list[Entry]:
        return [
            Entry(f"{number}. {title}", partial(self.open, name), self._is_open(title) or None)
            for number, (name, title) in enumerate(files.lesson_titles().items(), start=1)
        ]
