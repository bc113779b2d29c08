"""The document: the experiment being edited, the file that it belongs to, and its history."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from optviz.core.problem import Problem
from optviz.experiment.model import Experiment, ProblemSpec, RunSpec, View
from optviz.state.draft import Draft
from optviz.state.history import History
from optviz.state.request import Request
from optviz.state.signals import Signal

_BLANK = Experiment(ProblemSpec(""))


@dataclass(eq=False)
class File:
    """What a series of edits belongs to. Opening begins another, and saving gives it a path."""

    path: Path | None = None
    original: Experiment = _BLANK
    """What it held when it was opened without a path, as a built-in lesson is."""
    recovery: Path | None = None
    """Where its lesson is kept for as long as that is unsaved."""


class _State(NamedTuple):
    draft: Draft
    file: File
    writing: bool


class Document:
    """Whatever leaves a state behind is told the `cursor`, so that undoing can return to it."""

    def __init__(self) -> None:
        self.changed: Signal[Request] = Signal()
        """The experiment has to be solved again, in the way that the request says."""
        self.rewritten: Signal[()] = Signal()
        """The pages, the title, the notes or the sliders differ, which needs no solving."""
        self.writing = False
        """Whether the open page takes on every change to the problem, the runs and the view."""
        self._draft = Draft.of(_BLANK)
        self.file = File()
        self.history: History[_State] = History()
        self.python_problem: Problem | None = None
        """A problem that has no formula. It is the one solved while the objective is empty."""

    @property
    def draft(self) -> Draft:
        return self._draft

    @draft.setter
    def draft(self, draft: Draft) -> None:
        self.writing = self.writing and bool(draft.experiment.pages)
        self._draft = draft.kept_in_page() if self.writing else draft

    @property
    def experiment(self) -> Experiment:
        return self.draft.experiment

    @property
    def view(self) -> View:
        return self.experiment.view

    @property
    def run_number(self) -> int:
        """Of the run that is followed, counting from 0."""
        return min(self.view.run, len(self.experiment.runs)) - 1

    @property
    def run(self) -> RunSpec:
        return self.experiment.runs[self.run_number]

    def with_cursor(self, cursor: int | None) -> Draft:
        view = replace(self.view, cursor=cursor)
        return replace(self.draft, experiment=replace(self.experiment, view=view))

    def open(self, draft: Draft, file: File, cursor: int | None) -> None:
        if self.experiment != _BLANK:
            self.history.leaving(self._state(cursor))
        writing = self.writing and file is self.file
        self._enter(_State(draft.all_chosen() if writing else draft, file, writing))

    def edit(self, draft: Draft, request: Request, gesture: str, cursor: int | None) -> None:
        if draft.experiment != self.experiment:
            self.history.leaving(self._state(cursor), gesture)
        self.draft = draft
        self.changed.emit(request)

    def rewrite(self, draft: Draft, gesture: str, cursor: int | None, writing: bool) -> None:
        """An edit that leaves the problem and the runs as they are."""
        if draft.experiment != self.experiment:
            self.history.leaving(self._state(cursor), gesture)
        self.writing = writing
        self.draft = draft
        self.rewritten.emit()

    def undo(self, cursor: int | None) -> None:
        if self.history.can_undo:
            self._return_to(self.history.undo(self._state(cursor)))

    def redo(self, cursor: int | None) -> None:
        if self.history.can_redo:
            self._return_to(self.history.redo(self._state(cursor)))

    def _state(self, cursor: int | None) -> _State:
        return _State(self.with_cursor(cursor), self.file, self.writing)

    def _return_to(self, state: _State) -> None:
        then, now = state.draft.experiment, self.experiment
        same_scene = state.file is self.file and _scene(then) == _scene(now)
        if same_scene and _words(then) != _words(now):
            self.writing = state.writing
            self.draft = state.draft
            self.rewritten.emit()
        else:
            self._enter(state)

    def _enter(self, state: _State) -> None:
        self.file, self.writing = state.file, state.writing
        self.draft = state.draft
        self.changed.emit(Request(opened=True))


def _scene(experiment: Experiment) -> tuple[object, ...]:
    view = replace(experiment.view, cursor=None, notes=(), sliders=())
    return experiment.problem, experiment.runs, view, experiment.page


def _words(experiment: Experiment) -> tuple[object, ...]:
    return experiment.title, experiment.pages, experiment.view.notes, experiment.view.sliders
