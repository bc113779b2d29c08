"""Making the basin map in the background, and dropping it when it no longer applies."""

from dataclasses import replace

from PySide6.QtCore import QObject

from optviz.core.errors import InputError
from optviz.experiment.basins.grid import Snapshot
from optviz.experiment.basins.mapping import Mapping
from optviz.experiment.model import Experiment
from optviz.experiment.pool import Pool
from optviz.experiment.solving import spec_of
from optviz.gui.commands import Commands
from optviz.gui.landscape import Landscape
from optviz.gui.worker import Worker
from optviz.scene.overlay.basins import BasinMap
from optviz.state import navigation
from optviz.state.session import Session
from optviz.state.solving.jobs import Job

MOST_ITERATIONS = 1000
"""A run that needs more counts as a failure on the map, unless the user has set a limit."""
MOST_PROCESSES = 8
"""They are kept for the next map, and each holds some memory meanwhile."""


class Basins(QObject):
    def __init__(self, session: Session, landscape: Landscape, commands: Commands) -> None:
        super().__init__(landscape)
        self._session, self._landscape = session, landscape
        self._commands = commands
        self._subject: object = None
        self.pool = Pool(MOST_PROCESSES)
        self.worker = Worker(self)
        self.worker.progressed.connect(self._show)
        self.worker.finished.connect(self._show)
        self.worker.closed.connect(self.pool.close)
        self.worker.failed.connect(session.crashed.emit)
        self.worker.idle.connect(commands.refresh)
        session.viewer.viewed.connect(self._check)
        commands.add_switch(
            "basins",
            "&Basin Map",
            self._turn,
            "B",
            checked=lambda: self.map is not None,
            enabled=self._can_be_made,
            button_text="Basins",
        )

    def _can_be_made(self) -> bool:
        stage = self._session.stage
        return stage is not None and stage.problem.size > 1 and not self._session.viewer.predicting

    def _turn(self, on: bool) -> None:
        if on:
            self.start()
        else:
            self.clear()

    @property
    def map(self) -> BasinMap | None:
        return self._landscape.basins

    def start(self) -> None:
        session, landscape = self._session, self._landscape
        if not session.solver.shown.problem.objective:
            raise InputError("A basin map needs a problem that is given by formulas.")
        session.sweeper.stop()
        session.viewer.set_view(
            by_choice=False,
            kind="contours",
            conjugate=False,
            side_by_side=False,
            plane=session.document.view.plane or (1, 2),
        )
        landscape.primitives()
        assert landscape.picture and session.stage and session.trace
        projection, trace = landscape.picture.panes[0].projection, session.trace
        session.viewer.set_view(by_choice=False, **navigation.looking_at(landscape.camera()))
        self._subject = self._present_subject()
        landscape.basins = found = BasinMap(projection.plane, projection.box, trace.method.title)
        named = session.solver.shown.runs[session.stage.run]
        run = named if named.method else spec_of(trace)
        limit = named.max_iterations or min(
            MOST_ITERATIONS, trace.method.iteration_budget(trace.problem.size)
        )
        problem = replace(session.solver.shown.problem, start=None)
        run = replace(run, start=None, max_iterations=limit)

        def work(job: Job) -> Snapshot:
            mapping = Mapping(problem, run, found.starts, job.cancelled)
            return mapping.make(self.pool, job.report)

        self.worker.submit(work)
        self._commands.refresh()

    def clear(self) -> None:
        self.worker.cancel()
        self._landscape.basins = None
        self._landscape.update()
        self._commands.refresh()

    def _present_subject(self) -> object:
        """What the map depends on: everything but the start."""
        experiment: Experiment = self._session.solver.shown
        stage, view = self._session.stage, self._session.document.view
        run = experiment.runs[stage.run if stage else 0]
        return (
            replace(experiment.problem, start=None),
            replace(run, start=None),
            view.kind,
            view.plane,
            view.conjugate,
        )

    def _check(self) -> None:
        if self.map and self._present_subject() != self._subject:
            self.clear()

    def _show(self, found: Snapshot) -> None:
        if self.map:
            self.map.show(found)
            self._landscape.update()
