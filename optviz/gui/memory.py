"""What is kept between launches, in a folder that several windows may be using at once."""

import json
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QLockFile, QSettings

from optviz.core.errors import InputError
from optviz.core.tabular.table import Table
from optviz.experiment import files
from optviz.experiment.model import Experiment
from optviz.state import recovery
from optviz.state.document import Document, File
from optviz.state.draft import Draft

MOST_RECENT = 8


class Recalled(NamedTuple):
    draft: Draft
    file: File
    writing: bool


class Memory:
    """The first window to open has last.toml. Any other keeps its work in a copy of its own."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.settings = QSettings(str(folder / "settings.ini"), QSettings.Format.IniFormat)
        self._last = folder / "last.toml"
        self._locks: dict[str, QLockFile] = {}
        self._is_first = self._claim("last")
        self._last_is_mine = False
        """Whether last.toml holds what this window has shown."""
        self._copy = recovery.new_window_copy(folder)
        self._is_closed = False

    def close(self) -> None:
        """Let another window take over. If this one crashes, Qt sees that its locks are stale."""
        self._is_closed = True
        for lock in self._locks.values():
            lock.unlock()

    def _claim(self, name: str) -> bool:
        """Whether no other window has it. It is then this one's until it closes."""
        if name not in self._locks:
            with suppress(OSError):
                (self.folder / "locks").mkdir(parents=True, exist_ok=True)
            lock = QLockFile(str(self.folder / "locks" / name))
            lock.setStaleLockTime(0)
            if not lock.tryLock(0) and lock.error() == QLockFile.LockError.LockFailedError:
                return False
            self._locks[name] = lock
        return True

    # Recent files

    def recent(self) -> list[Path]:
        self.settings.sync()  # another window may have added some
        return [Path(name) for name in self._text("recent").split("\n") if name]

    def note_recent(self, path: Path) -> None:
        paths = list(dict.fromkeys([path, *self.recent()]))[:MOST_RECENT]
        self.settings.setValue("recent", "\n".join(map(str, paths)))
        self.settings.sync()

    # Unsaved work

    def unsaved(self) -> list[Path]:
        """Lessons, and the work of other windows."""
        copies = [path for path in recovery.window_copies(self.folder) if path != self._copy]
        return [*recovery.kept_in(self.folder), *copies]

    def file_of(self, copy: Path) -> File:
        """Edits go on in a lesson's copy, unless another window is writing to that."""
        is_free = recovery.is_lesson_copy(copy) and self._claim(recovery.token_of(copy))
        return File(recovery=copy if is_free else None)

    def keep_lesson(self, lesson: Experiment, file: File) -> None:
        if not self._is_closed:
            self._claim(recovery.token_of(recovery.keep(lesson, file, self.folder)))

    # The last state

    def recall(self) -> Recalled | None:
        """A second window does not get the first's file, or each would save over the other."""
        try:
            experiment = files.load(self._last)
        except InputError:
            return None
        self._last_is_mine = True
        unsaved, name = self._text("unsaved"), self._text("file")
        file = self.file_of(Path(unsaved)) if unsaved else File(original=experiment)
        file.path = Path(name) if name and self._is_first else None
        writing = bool(experiment.pages and self._text("writing"))
        return Recalled(_recalled(experiment, self._text("choices")), file, writing)

    def keep(self, snapshot: Experiment, document: Document, is_only_copy: bool) -> None:
        """`is_only_copy` says that it has work which is in no other file."""
        if self._is_closed:
            return
        with suppress(InputError, OSError):  # a read-only home must not get in the way
            if self._is_first:
                self._keep_as_last(snapshot, document, is_only_copy)
            elif is_only_copy:
                recovery.keep_window_copy(snapshot, self._copy)
            else:
                self._copy.unlink(missing_ok=True)

    def _keep_as_last(self, snapshot: Experiment, document: Document, is_only_copy: bool) -> None:
        if not self._last_is_mine and self._last.exists() and self._text("only_copy") != "no":
            recovery.set_aside(self._last)
        self._last_is_mine = True
        files.save(snapshot, self._last, durable=False)
        # Only now: the file's name must never be kept beside another file's contents.
        self.settings.setValue("file", str(document.file.path or ""))
        self.settings.setValue("unsaved", str(document.file.recovery or ""))
        self.settings.setValue("writing", "yes" if document.writing else "")
        self.settings.setValue("choices", _choices(document.draft))
        self.settings.setValue("only_copy", "yes" if is_only_copy else "no")

    def _text(self, key: str) -> str:
        return str(self.settings.value(key, ""))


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
