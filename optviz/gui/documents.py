"""Opening and saving experiments, the recent files, and the state kept between launches."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, QTimer, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from optviz.core.errors import InputError
from optviz.experiment import files
from optviz.experiment.model import Experiment, View
from optviz.gui.session import Session

FILTER = "Experiments (*.toml);;All files (*)"
MOST_RECENT = 8
FIRST_EXAMPLE = "rosenbrock"


class Documents(QObject):
    changed = Signal()
    """The file's name, or whether it differs from what is on screen."""

    def __init__(self, session: Session, window: QWidget, folder: Path | None) -> None:
        """`folder` is where settings and the last state are kept; with None, nothing is."""
        super().__init__(window)
        self._session, self._window, self._folder = session, window, folder
        self.settings = (
            QSettings(str(folder / "settings.ini"), QSettings.Format.IniFormat, self)
            if folder
            else None
        )
        self.path: Path | None = None
        self._saved: Experiment | None = None
        self._recent: list[str] = []
        self._autosave = QTimer(self, singleShot=True, interval=700)
        self._autosave.timeout.connect(self.keep_state)
        for signal in (session.edited, session.moved):
            signal.connect(self._schedule)
        session.edited.connect(self.changed)
        if self.settings:
            self._recent = [
                path for path in str(self.settings.value("recent", "")).split("\n") if path
            ]

    @property
    def recent(self) -> list[Path]:
        return [Path(path) for path in self._recent]

    @property
    def modified(self) -> bool:
        """Whether the file lacks an edit. Looking around does not count as one."""
        return self._saved is not None and replace(self._saved, view=View()) != replace(
            self._session.experiment, view=View()
        )

    def restore(self) -> None:
        """The state at the last quit or crash, or else a good first example."""
        experiment = Experiment.of_example(FIRST_EXAMPLE)
        if self._folder and self.settings:
            with suppress(InputError):
                experiment = files.load(self._folder / "last.toml")
                if path := str(self.settings.value("file", "")):
                    self._saved, self.path = files.load(Path(path)), Path(path)
        self._session.open(experiment)

    def start_from(self, experiment: Experiment, path: Path | None = None) -> None:
        """Open an experiment; a lesson opens at its first page, unless it was saved at another."""
        on_a_page = any(experiment.at_page(i) == experiment for i in range(len(experiment.pages)))
        if experiment.pages and not on_a_page and experiment.view == View():
            experiment = experiment.at_page(0)
        self._belong_to(path, experiment if path else None)
        self._session.open(experiment)

    def open(self, path: Path | None = None) -> None:
        if path is None:
            name, _ = QFileDialog.getOpenFileName(
                self._window, "Open an experiment", self.folder(), FILTER
            )
            path = Path(name) if name else None
        if path:
            self.start_from(files.load(path), path)

    def save(self, ask: bool = False) -> bool:
        experiment, path = self._session.snapshot(), self.path
        if self._session.python_problem and not experiment.problem.objective:
            raise InputError("A Python function cannot be saved: experiment files hold no code.")
        if ask or path is None:
            path = ask_to_save(
                self._window,
                "Save the experiment",
                path or Path(self.folder(), self.stem + ".toml"),
                FILTER,
            )
        if path:
            files.save(experiment, path)
            self._belong_to(path, experiment)
        return path is not None

    @property
    def stem(self) -> str:
        """A name for files made from the experiment."""
        experiment = self._session.experiment
        parts = [
            experiment.problem.example or "experiment",
            *(run.method or "" for run in experiment.runs[:1]),
        ]
        return self.path.stem if self.path else "-".join(filter(str.strip, parts))

    def folder(self) -> str:
        return str(self.recent[0].parent) if self.recent else ""

    def _belong_to(self, path: Path | None, saved: Experiment | None) -> None:
        self.path, self._saved = path and path.resolve(), saved
        if self.path:
            self._recent = list(dict.fromkeys([str(self.path), *self._recent]))[:MOST_RECENT]
        self._schedule()
        self.changed.emit()

    def _schedule(self) -> None:
        if not self._autosave.isActive():
            self._autosave.start()

    def keep_state(self) -> None:
        self._autosave.stop()
        if self._folder and self.settings:
            with suppress(InputError, OSError):  # a read-only home must not get in the way
                self._folder.mkdir(parents=True, exist_ok=True)
                files.save(self._session.snapshot(), self._folder / "last.toml", durable=False)
            self.settings.setValue("recent", "\n".join(self._recent))
            self.settings.setValue("file", str(self.path or ""))


def ask_to_save(parent: QWidget, title: str, suggested: Path, kinds: str) -> Path | None:
    """The dialog adds the extension itself, so that it can ask before replacing that file."""
    dialog = QFileDialog(parent, title, str(suggested), kinds)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suggested.suffix)
    chosen = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    return chosen
