"""Opening and saving experiments, the recent files, and the state kept between launches."""

import json
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QSettings, QTimer, Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QFileDialog, QWidget

from optviz.core.errors import InputError
from optviz.core.tabular.reading import SUFFIXES, is_table_file
from optviz.core.tabular.table import Table
from optviz.experiment import files
from optviz.experiment.model import Experiment, View
from optviz.gui.commands import Commands, Entry
from optviz.state import recovery
from optviz.state.document import File
from optviz.state.draft import Draft
from optviz.state.session import Session

FILTER = "Experiments (*.toml);;All files (*)"
TABLE_PATTERNS = " ".join(f"*{suffix}" for suffix in SUFFIXES)
OPEN_FILTER = f"Experiments and tables (*.toml {TABLE_PATTERNS});;All files (*)"
MOST_RECENT = 8
FIRST_EXAMPLE = "rosenbrock"


class Documents(QObject):
    changed = Signal()
    """The file's name, or whether it differs from what is on screen."""
    text_wanted = Signal()
    """The experiment is about to be saved or left, so what is being typed must go into it now."""
    announced = Signal(str)
    table_chosen = Signal(object)
    """The file that is to be opened, at this path, is a table of data."""

    def __init__(
        self, session: Session, window: QWidget, commands: Commands, folder: Path | None
    ) -> None:
        """`folder` is where settings and the last state are kept; with None, nothing is."""
        super().__init__(window)
        self._session, self._window, self._folder = session, window, folder
        self.settings = (
            QSettings(str(folder / "settings.ini"), QSettings.Format.IniFormat, self)
            if folder
            else None
        )
        self._saved: dict[Path, Experiment] = {}
        """What each file held when it was last opened or saved."""
        self._recent: list[str] = []
        self._autosave = QTimer(self, singleShot=True, interval=700)
        self._autosave.timeout.connect(self.keep_state)
        for signal in (session.solver.started, session.player.moved, session.authoring.changed):
            signal.connect(self._schedule)
        for signal in (session.solver.started, session.viewer.solved, session.authoring.changed):
            signal.connect(self.changed.emit)
        self._autosave.timeout.connect(self.changed)  # a page also keeps the moves of the camera
        if self.settings:
            self._recent = [
                path for path in str(self.settings.value("recent", "")).split("\n") if path
            ]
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
        unsaved = recovery.kept_in(self._folder) if self._folder else []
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
        return [Path(path) for path in self._recent]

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
        saved, present = (replace(e, view=View(notes=e.view.notes)) for e in (saved, present))
        return saved != present

    def restore(self) -> None:
        """The state at the last quit or crash, or else a good first example."""
        draft, file = Draft.ready_made(Experiment.of_example(FIRST_EXAMPLE)), File()
        writing = False
        if self._folder and self.settings:
            with suppress(InputError):
                experiment = files.load(self._folder / "last.toml")
                draft = _recalled(experiment, str(self.settings.value("choices", "")))
                writing = bool(experiment.pages and self.settings.value("writing", ""))
                if unsaved := str(self.settings.value("unsaved", "")):
                    file.recovery = Path(unsaved)
                else:
                    file.original = experiment
                if name := str(self.settings.value("file", "")):
                    self._saved[Path(name)] = files.load(Path(name))
                    file.path = Path(name)
        self._session.editor.open(draft, file)
        if writing:
            self._session.authoring.resume()

    def start_from(self, opened: Experiment | Draft, path: Path | None = None) -> None:
        """Open an experiment. An example goes into the page, if one is being written."""
        scene = opened.experiment if isinstance(opened, Draft) else opened
        if self._session.authoring.writing and not (path or scene.pages):
            self.text_wanted.emit()
            self._session.authoring.take_scene(scene)
        else:
            self._open(opened, path)

    def recover(self, path: Path) -> None:
        """Open a lesson that was left unsaved."""
        self._open(files.load(path), unsaved=path)

    def _open(
        self, opened: Experiment | Draft, path: Path | None = None, unsaved: Path | None = None
    ) -> None:
        """A lesson opens at its first page, unless it was saved at another."""
        self.text_wanted.emit()
        left_unsaved = self._keep_unsaved()
        file = File(recovery=unsaved)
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
        if path:
            files.save(experiment, path)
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
        return str(self.recent[0].parent) if self.recent else ""

    def _note_saved(self, file: File, path: Path, saved: Experiment) -> None:
        file.path = path = path.resolve()
        self._saved[path] = saved
        self._recent = list(dict.fromkeys([str(path), *self._recent]))[:MOST_RECENT]

    def _schedule(self) -> None:
        if not self._autosave.isActive():
            self._autosave.start()

    def _keep_unsaved(self) -> bool:
        """Whether the lesson has unsaved changes, which are now in a file of their own."""
        file = self._session.document.file
        with suppress(InputError, OSError):
            if self._folder and self._session.experiment.pages and self.modified:
                recovery.keep(self._session.editor.snapshot(), file, self._folder)
                return True
            recovery.discard(file)
        return False

    def keep_state(self) -> None:
        self._autosave.stop()
        self._keep_unsaved()
        if self._folder and self.settings:
            with suppress(InputError, OSError):  # a read-only home must not get in the way
                self._folder.mkdir(parents=True, exist_ok=True)
                files.save(
                    self._session.editor.snapshot(), self._folder / "last.toml", durable=False
                )
                # Only now: the file's name must never be kept beside another file's contents.
                self.settings.setValue("file", str(self.path or ""))
                document = self._session.document
                self.settings.setValue("unsaved", str(document.file.recovery or ""))
                self.settings.setValue("writing", "yes" if document.writing else "")
                self.settings.setValue("choices", _choices(document.draft))
            self.settings.setValue("recent", "\n".join(self._recent))


def _choices(draft: Draft) -> str:
    """What a draft knows beyond its experiment, and the problem that this is about."""
    objective, chosen = draft.experiment.problem.objective, files.dumps(_with_data(draft.chosen))
    return json.dumps([objective, chosen, draft.retyped, draft.held_start])


def _with_data(experiment: Experiment, data: Table | None = None) -> Experiment:
    return replace(experiment, problem=replace(experiment.problem, data=data))


def _recalled(experiment: Experiment, choices: str) -> Draft:
    with suppress(InputError, ValueError, TypeError, AttributeError):
        objective, text, retyped, held = json.loads(choices)
        chosen = _with_data(files.loads(text), experiment.problem.data)
        if (objective, len(chosen.runs)) == (experiment.problem.objective, len(experiment.runs)):
            return Draft(experiment, chosen, bool(retyped), held and tuple(map(float, held)))
    return Draft.of(experiment)


def ask_to_save(parent: QWidget, title: str, suggested: Path, kinds: str) -> Path | None:
    """The dialog adds the extension itself, so that it can ask before replacing that file."""
    dialog = QFileDialog(parent, title, str(suggested), kinds)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix(suggested.suffix)
    chosen = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
    dialog.deleteLater()
    return chosen
