"""The commands that open the large dialogs, each of which is made when it is first wanted."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QApplication, QWidget

from optviz.experiment.model import Experiment
from optviz.exporters.film import Film
from optviz.exporters.settings import Settings
from optviz.gui.commands import Commands
from optviz.gui.dialogs.export import ExportDialog
from optviz.gui.dialogs.gallery import Gallery
from optviz.gui.dialogs.study import StudyDialog
from optviz.gui.documents import Documents
from optviz.state.draft import Draft
from optviz.state.session import Session

COPIED_SIZE = (1920, 1080)


class Launcher(QObject):
    announced = Signal(str)
    opened = Signal()
    """An experiment has been opened from a dialog."""

    def __init__(
        self, window: QWidget, session: Session, documents: Documents, commands: Commands
    ) -> None:
        super().__init__(window)
        self._window, self._session, self._documents = window, session, documents
        self.gallery: Gallery | None = None
        self.export: ExportDialog | None = None
        self.study: StudyDialog | None = None

        def solved() -> bool:
            return session.stage is not None and not session.solver.unfinished

        commands.add("examples", "&Examples…", self.open_gallery, "Ctrl+G")
        commands.add("studies", "S&tudies…", self.open_studies, "Ctrl+U")
        commands.add("export", "E&xport…", self.open_export, "Ctrl+E", enabled=solved)
        commands.add(
            "copy_picture", "Copy the &Picture", self._copy_picture, "Ctrl+Shift+C", enabled=solved
        )

    def open_gallery(self) -> None:
        if not self.gallery:
            self.gallery = Gallery(self._window)
            self.gallery.picked.connect(
                lambda example: self._start_from(Experiment.of_example(example))
            )
        self.gallery.open_in(self._session.viewer.theme)

    def open_studies(self) -> None:
        if not self.study:
            self.study = StudyDialog(self._window, self._session)
            self.study.opened.connect(self._start_from)
        self.study.show()
        self.study.raise_()
        self.study.activateWindow()

    def open_export(self) -> None:
        if not self.export:
            self.export = ExportDialog(self._window, self._session)
            self.export.exported.connect(self.announced)
        self.export.open_for(Path(self._documents.folder(), self._documents.stem))

    def _copy_picture(self) -> None:
        """The export that needs no dialog."""
        session = self._session
        if stage := session.stage:
            theme, title = session.viewer.theme.name, session.solver.shown.title
            film = Film(stage, Settings(COPIED_SIZE, theme=theme, title=title))
            QApplication.clipboard().setImage(film.image(session.playback.stop))
            self.announced.emit("Copied the picture.")

    def _start_from(self, experiment: Experiment) -> None:
        self._documents.start_from(Draft.ready_made(experiment))
        self._window.activateWindow()
        self.opened.emit()
