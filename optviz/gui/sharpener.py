"""Sharpening the landscape of a long table, off the window's thread, when the view is at rest."""

from collections.abc import Hashable, Sequence
from functools import partial

from PySide6.QtWidgets import QWidget

from optviz.gui.worker import Worker
from optviz.scene.geometry import Box
from optviz.scene.layout.panes import Pane, ground_in_view
from optviz.scene.model.sketch import Sharpened, Sketch, sharpened
from optviz.scene.model.slices import Slice
from optviz.scene.model.stage import Stage
from optviz.state.session import Session
from optviz.state.solving.jobs import Job


def _work(stage: Stage, plane: Slice, box: Box, job: Job) -> Sharpened:
    """The stage keeps the whole table alive meanwhile."""
    sketch = stage.drawn_problem.objective
    assert isinstance(sketch, Sketch)
    return sharpened(sketch, plane, box, job.cancelled)


class Sharpener:
    def __init__(self, canvas: QWidget, session: Session) -> None:
        self._canvas = canvas
        self._worker = Worker(canvas)
        self._worker.finished.connect(self._adopt)
        self._worker.failed.connect(session.crashed.emit)
        self._wanted: Hashable = None
        self._sharp: Sharpened | None = None
        self._stages: tuple[Stage, Stage] | None = None
        """The last stage that was asked about, and the same with the sharp landscape."""

    def _view(self, stage: Stage, t: float) -> Hashable:
        where = stage.plane(t).key, stage.camera(t), stage.kind, stage.view.side_by_side
        return stage.drawn_problem.objective, where, self._canvas.size().toTuple()

    def best(self, stage: Stage, t: float, pinned: bool) -> Stage:
        """The stage with its sharp landscape, if that has come and is still of what is in view."""
        sharp = self._sharp
        if not sharp or sharp.sketch is not stage.drawn_problem.objective:
            return stage
        same_plane = sharp.grid.plane.key == stage.plane(t).key
        if not (same_plane if pinned else self._view(stage, t) == self._wanted):
            return stage
        if not self._stages or self._stages[0] is not stage:
            self._stages = stage, stage.drawn_with(sharp)
        return self._stages[1]

    def shown(self, stage: Stage, t: float, panes: Sequence[Pane], at_rest: bool) -> None:
        sketch = stage.drawn_problem.objective
        if isinstance(sketch, Sharpened):
            return
        view = self._view(stage, t) if isinstance(sketch, Sketch) else None
        if view == self._wanted:
            return
        self._worker.cancel()
        self._wanted = self._sharp = self._stages = None
        if at_rest and isinstance(sketch, Sketch):
            self._wanted, (plane, box) = view, ground_in_view(panes)
            self._worker.submit(partial(_work, stage, plane, box))

    def _adopt(self, sharp: Sharpened) -> None:
        self._sharp, self._stages = sharp, None
        self._canvas.update()
