"""Opening and saving experiments, and choosing what to keep of them between launches."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QFileDialog, QWidget

from optviz.core.errors import InputError
from optviz.core.files import WriteError
from optviz.core.tabular.reading import SUFFIXES, is_table_file
from optviz.experiment import files
from optviz.experiment.model import Experiment, View
from optviz.gui.commands import Commands, Entry
from optviz.gui.memory import Memory, Recalled
from optviz.state import recovery
from optviz.state.document import File
from optviz.state.draft import Draft
from optviz.state.session import Session

FILTER = "Experiments (*.toml);;All files (*)"
TABLE_PATTERNS = " ".join(f"*{suffix}" for suffix in SUFFIXES)
OPEN_FILTER = f"Experiments and tables (*.toml {TABLE_PATTERNS});;All files (*)"
FIRST_EXAMPLE = "rosenbrock"


class Documents(QObject):
    changed = Signal()
    """The file's name, or whether it differs from what is on screen."""
    text_wanted = Signal()
    """The experiment is about to be saved or left, so what is being typed must go into it now."""
    announced = Signal(str)
    not_saved = Signal(str)
    """The file could not be written, for this reason. Another might be."""
    table_chosen = Signal(object)
    """The file that is to be opened, at this path, is a table of data."""

    def __init__(
        self, session: Session, window: QWidget, commands: Commands, folder: Path | None
    ) -> None:
        """`folder` is where settings and the last state are kept; with None, nothing is."""
        super().__init__(window)
        self._session, self._window = session, window
        self.memory = Memory(folder) if folder else None
        self.settings = self.memory.settings if self.memory else None
        self._saved: dict[Path, Experiment] = {}
        """What each file held when it was last opened or saved."""
        self._autosave = QTimer(self, singleShot=True, interval=700)
        self._autosave.timeout.connect(self.keep_state)
        for signal in (session.solver.started, session.player.moved, session.authoring.changed):
            signal.connect(self._schedule)
        for signal in (session.solver.started, session.viewer.solved, session.authoring.changed):
            signal.connect(self.changed.emit)
        self._autosave.timeout.connect(self.changed)  # a page also keeps the moves of the camera
        self._add_commands(commands)

    def _add_commands(self, commands: Commands) -> None:
        editor, history = self._session.editor, self._session.document.history
        keys = QKeySequence.StandardKey
        commands.add("open", "&Open…", self.open, keys.Open)
        commands.add_list("recent", "Open &Recent", self._recent_entries)
        commands.add("save", "&Save", self.save, keys.Save)
        commands.add("save_as", "Save &As…", partial(self.save, ask=True), "Ctrl+Shift+S")
        commands.add("undo", "&Undo", editor.undo, keys.Undo, enabled=lambda: history.can_undo)
        redo_keys = keys.Redo, "Ctrl+Shift+Z", "Ctrl+Y"
        commands.add("redo", "&Redo", editor.redo, *redo_keys, enabled=lambda: history.can_redo)
        commands.add(
            "leave_lesson",
            "L&eave the Lesson",
            self._leave_lesson,
            "Ctrl+Shift+W",
            enabled=lambda: bool(self._session.experiment.pages),
        )

    def _recent_entries(self) -> list[Entry]:
        unsaved = self.memory.unsaved() if self.memory else []
        return [
            *(Entry(recovery.describe(path), partial(self.recover, path)) for path in unsaved),
            *(Entry(path.name, partial(self.open, path)) for path in self.recent),
        ]

    @property
    def title(self) -> str:
        if self.path is None:
            title = self._session.experiment.title
            return f"{title or 'Untitled lesson'} (unsaved)" if self.modified else title
        return f"{self.path.name} (edited)" if self.modified else self.path.name

    @property
    def path(self) -> Path | None:
        return self._session.document.file.path

    @property
    def recent(self) -> list[Path]:
        return self.memory.recent() if self.memory else []

    @property
    def modified(self) -> bool:
        """Whether the file lacks an edit. Looking around, or reading a lesson, is not one."""
        document = self._session.document
        saved = self._saved[self.path] if self.path else document.file.original
        present = document.draft.unabridged
        if present.pages:
            return (saved.title, saved.pages) != (present.title, present.pages)
        if self.path is None:
            return False
        return _without_camera(saved) != _without_camera(present)

    def restore(self) -> None:
        """The state at the last quit or crash, or else a good first example."""
        last = self.memory.recall() if self.memory else None
        if last is None:
            last = Recalled(Draft.ready_made(Experiment.of_example(FIRST_EXAMPLE)), File(), False)
        draft, file, writing = last
        if file.path:
            try:
                self._saved[file.path] = files.load(file.path)
            except InputError:
                file.path = None
        self._session.editor.open(draft, file)
        if writing:
            self._session.authoring.resume()

    def start_afresh(self) -> None:
        """With nothing of the last launch, whose file and methods are for another problem."""
        self._open(Draft.ready_made(Experiment.of_example(FIRST_EXAMPLE)))

    def start_from(self, opened: Experiment | Draft, path: Path | None = None) -> None:
        """Open an experiment. An example goes into the page, if one is being written."""
        scene = opened.experiment if isinstance(opened, Draft) else opened
        if self._session.authoring.writing and not (path or scene.pages):
            self.text_wanted.emit()
            self._session.authoring.take_scene(scene)
        else:
            self._open(opened, path)

    def recover(self, path: Path) -> None:
        """Open work that was left unsaved."""
        if self.memory:
            self._open(files.load(path), unsaved=self.memory.file_of(path))

    def _open(
        self, opened: Experiment | Draft, path: Path | None = None, unsaved: File | None = None
    ) -> None:
        """A lesson opens at its first page, unless it was saved at another."""
        self.text_wanted.emit()
        left_unsaved = self._keep_unsaved()
        file = unsaved or File()
        if isinstance(opened, Experiment):
            on_a_page = any(opened.at_page(i) == opened for i in range(len(opened.pages)))
            if opened.pages and not on_a_page and opened.view == View():
                opened = opened.at_page(opened.page)
            opened = Draft.of(opened)
        if path:
            self._note_saved(file, path, opened.experiment)
        elif not unsaved:
            file.original = opened.experiment
        self._session.editor.open(opened, file)
        if left_unsaved:
            self.announced.emit("The lesson that you left unsaved is under File ▸ Open Recent.")

    def _leave_lesson(self) -> None:
        self.text_wanted.emit()
        scene = replace(self._session.editor.snapshot(), pages=(), page=0, title="")
        self._open(replace(self._session.document.draft, experiment=scene))

    def open(self, path: Path | None = None) -> None:
        if path is None:
            name, _ = QFileDialog.getOpenFileName(
                self._window, "Open an experiment", self.folder(), OPEN_FILTER
            )
            path = Path(name) if name else None
        if path and is_table_file(path):
            self.table_chosen.emit(path)
        elif path:
            self.start_from(files.load(path), path)

    def save(self, ask: bool = False) -> None:
        self.text_wanted.emit()
        experiment, path = self._session.editor.to_save(), self.path
        if self._session.document.python_problem and not experiment.problem.objective:
            raise InputError("A Python function cannot be saved: experiment files hold no code.")
        if ask or path is None:
            path = ask_to_save(
                self._window,
                "Save the experiment",
                path or Path(self.folder(), self.stem + ".toml"),
                FILTER,
            )
        if path is None:
            return
        try:
            files.save(experiment, path)
        except WriteError as error:
            self.not_saved.emit(str(error))
            return
        self._note_saved(self._session.document.file, path, experiment)
        self.keep_state()
        self.changed.emit()
        self.announced.emit(f"Saved {self.path}.")

    @property
    def stem(self) -> str:
        """A name for files made from the experiment."""
        experiment = self._session.experiment
        if experiment.pages and not self.path:
            return recovery.file_stem(experiment.title)
        parts = [
            experiment.problem.example or "experiment",
            *(run.method or "" for run in experiment.runs[:1]),
        ]
        return self.path.stem if self.path else "-".join(filter(str.strip, parts))

    def folder(self) -> str:
        return str(recent[0].parent) if (recent := self.recent) else ""

    def _note_saved(self, file: File, path: Path, saved: Experiment) -> None:
        file.path = path = path.resolve()
        self._saved[path] = saved
        if self.memory:
            self.memory.note_recent(path)

    def _schedule(self) -> None:
        if not self._autosave.isActive():
            self._autosave.start()

    def _keep_unsaved(self) -> bool:
        """Whether the lesson has unsaved changes, which are now in a file of their own."""
        file = self._session.document.file
        with suppress(InputError, OSError):
            if self.memory and self._session.experiment.pages and self.modified:
                self.memory.keep_lesson(self._session.editor.snapshot(), file)
                return True
            recovery.discard(file)
        return False

    def _is_only_copy(self) -> bool:
        """Whether there is work on screen that no file, example or lesson's copy has."""
        experiment = self._session.experiment
        if experiment.pages:
            return False
        if self.path:
            return self.modified
        if example := experiment.problem.example:
            with suppress(InputError):
                return _without_camera(experiment) != Experiment.of_example(example)
        return True

    def keep_state(self) -> None:
        self._autosave.stop()
        self._keep_unsaved()
        if self.memory:
            session = self._session
            self.memory.keep(session.editor.snapshot(), session.document, self._is_only_copy())


def _without_camera(experiment: Experiment) -> Experiment:
    return replace(experiment, view=View(notes=experiment.view.notes))


def ask_to_save(parent: QWidget, title: str, suggested: Path, kinds: str) -> Path | None:
    """The dialog adds the extension itself, so that it can ask before replacing that file."""
    dialog = QFileDialog(parent, title, str(suggested), kinds)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suggested.suffix)
    chosen = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    return chosen
