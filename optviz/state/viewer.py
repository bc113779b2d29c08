"""What is on show: the solver's traces, staged as the document's view asks, in a theme."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from optviz.core.marks import Role
from optviz.core.method import Family
from optviz.core.trace import Trace
from optviz.experiment.model import ProblemSpec
from optviz.scene.geometry import Box
from optviz.scene.model.stage import Stage
from optviz.scene.model.steady import keep_the_layout, keep_the_view
from optviz.scene.model.timeline import Timeline
from optviz.scene.theme import LIGHT, Theme
from optviz.state.document import Document
from optviz.state.player import Player
from optviz.state.request import Request
from optviz.state.signals import Signal
from optviz.state.solving.solver import Solver

_CAMERA = ("window", "orbit", "data_window")


class Viewer:
    def __init__(self, document: Document, solver: Solver, player: Player) -> None:
        self.solved: Signal[()] = Signal()
        """A new solution is on the stage. Held back during a drag."""
        self.redrawn: Signal[()] = Signal()
        """The same, but never held back."""
        self.viewed: Signal[()] = Signal()
        """The stage is new: it has other runs, or another view of them."""
        self.themed: Signal[()] = Signal()
        self.stage: Stage | None = None
        self.theme = LIGHT
        self.predicting = False
        """Whether the student is guessing the next step, so that nothing may give it away."""
        self._document, self._solver, self._player = document, solver, player
        self._landscape: ProblemSpec | None = None
        self._staged: Request | None = None
        self._home_before: Box | None = None
        """The home view that the request on the stage may keep."""
        solver.answered.connect(self._stage_solution)
        solver.settled.connect(self._announce_solution)
        document.rewritten.connect(self._follow_notes)

    @property
    def trace(self) -> Trace | None:
        """Of the run that is followed."""
        return self.stage.traces[self.stage.run] if self.stage else None

    @property
    def racing(self) -> bool:
        return self.stage is not None and len(self.stage.traces) > 1

    @property
    def in_mid_drag(self) -> bool:
        """Whether the stage is a drag's or a sweep's, or is still growing out of one."""
        request = self._staged
        if request is None:
            return False
        return request.dragging or (request.released and self._solver.unfinished)

    @property
    def landscape_in_flux(self) -> bool:
        """Whether a drag is changing the function or its slice, so that no picture of it lasts."""
        request = self._solver.request
        sliced = self.stage is not None and self.stage.problem.size > 2
        return request.dragging and (request.parameters_changed or sliced)

    @property
    def cursor(self) -> int | None:
        """The cursor as it is saved, which is None at the end of the run."""
        if self._solver.busy and self._solver.request.opened:
            return self._document.view.cursor
        playback = self._player.playback
        return playback.stop if playback.stop < playback.length else None

    def set_view(self, by_choice: bool = True, **changes: Any) -> None:
        """A change that is not `by_choice` lasts only as long as the problem."""
        document = self._document
        changed = [name for name, value in changes.items() if getattr(document.view, name) != value]
        document.draft = document.draft.viewed(by_choice, **changes)
        if old := self.stage:
            self.stage = new = old.viewed(document.view)
            self._player.load(new.timeline, new.run)
            if new.timeline is not old.timeline:
                self._keep_the_step(old.timeline, new.timeline, new.run)
        if any(name not in _CAMERA for name in changed):
            self.viewed.emit()
        self._player.announce()

    def toggle_layer(self, role: Role) -> None:
        hidden = set(self._document.view.hidden).symmetric_difference([role.name.lower()])
        self.set_view(hidden=tuple(sorted(hidden)))

    def set_theme(self, theme: Theme) -> None:
        self.theme = theme
        self.themed.emit()

    def show_step(self, index: int, run: int | None = None) -> None:
        """Move the cursor to a step of a run, at a finer level of detail if that is needed."""
        if not self.stage:
            return
        if run is None:
            run = self.stage.run
        depth = self.stage.traces[run].steps[index].depth
        if depth > self.stage.timeline.depths[run]:
            self.set_view(by_choice=False, detail=depth.name.lower())
        if run != self.stage.run:
            self.set_view(run=run + 1)
        self._player.seek(self.stage.timeline.time_of(run, index))

    def _follow_notes(self) -> None:
        view, stage = self._document.view, self.stage
        if stage and (stage.view.notes, stage.view.sliders) != (view.notes, view.sliders):
            self.stage = stage.viewed(replace(stage.view, notes=view.notes, sliders=view.sliders))
            self._player.load(self.stage.timeline, self.stage.run)
            self._player.announce()

    def _keep_the_step(self, old: Timeline, new: Timeline, run: int) -> None:
        """When time is counted in another way, the cursor stays on its step, or at the end."""
        if new.stops == old.stops and new.by_evaluations == old.by_evaluations:
            return
        playback = self._player.playback
        if playback.stop >= old.length:
            playback.seek(new.length)
        else:
            playback.seek(new.time_of(run, old.moment(run, playback.stop).index))

    def _stage_solution(self, request: Request) -> None:
        document, playback, earlier = self._document, self._player.playback, self.stage
        size = self._solver.traces[0].problem.size
        if earlier and size == 3 != earlier.problem.size and not request.opened:
            # A flat view that was chosen for another problem would show only a slice of this.
            document.draft = document.draft.viewed(by_choice=True, kind="auto")
        view = document.view
        landscape = replace(self._solver.shown.problem, start=None, parameters={})
        if request.parameters_changed and self._landscape:  # as when a row or a boundary is dragged
            self._landscape = replace(
                self._landscape,
                data=landscape.data,
                objective=landscape.objective,
                constraints=landscape.constraints,
            )
        grows, self._staged = request is self._staged, request
        if not grows:
            same = landscape == self._landscape and not request.opened
            # A global search is framed by its box, in which another method's run would be lost.
            same = same and (
                not earlier or _searches(earlier.traces) == _searches(self._solver.traces)
            )
            self._home_before = earlier.home if earlier and same else None
        home, unfinished = self._home_before, self._solver.unfinished
        if earlier and grows and (unfinished or request.dragging):
            home = earlier.home
        self.stage, self._landscape = Stage(self._solver.traces, view, home), landscape
        if earlier and self.in_mid_drag:
            keep_the_layout(self.stage, earlier)
            # Only an answer that a parameter takes out of view is worth moving the camera for.
            if home and (unfinished or not request.parameters_changed):
                keep_the_view(self.stage, earlier)
        is_being_read = grows and (playback.in_motion or playback.stop < playback.length)
        self._player.load(self.stage.timeline, self.stage.run)
        if not is_being_read:
            self._place_cursor(request)
        self.redrawn.emit()

    def _place_cursor(self, request: Request) -> None:
        experiment, playback = self._document.experiment, self._player.playback
        if request.opened and experiment.view.cursor is not None:
            playback.seek(experiment.view.cursor)
        elif experiment.pages and not request.opened:
            playback.seek(experiment.pages[experiment.page].last_step(playback.length))
        else:
            playback.seek(playback.length)
        if request.play:
            playback.play()

    def _announce_solution(self) -> None:
        self.solved.emit()
        self.viewed.emit()
        self._player.announce()


def _searches(traces: Sequence[Trace]) -> bool:
    return any(trace.method.family is Family.GLOBAL for trace in traces)
