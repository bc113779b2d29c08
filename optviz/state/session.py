"""The parts of one window's state, joined.

The editor changes the document, the solver solves it, the viewer puts the solution on the stage,
and the player moves the cursor through it.
"""

from optviz.core.trace import Trace
from optviz.experiment.model import Experiment
from optviz.scene.model.stage import Stage
from optviz.state.clock import Clock
from optviz.state.document import Document
from optviz.state.editor import Editor
from optviz.state.playback import Playback
from optviz.state.player import Player
from optviz.state.signals import Signal
from optviz.state.solving.jobs import JobQueue
from optviz.state.solving.solver import Solver
from optviz.state.sweeping.sweeper import Sweeper
from optviz.state.teaching.authoring import Authoring
from optviz.state.teaching.lesson import Lesson
from optviz.state.teaching.notes import Notes
from optviz.state.viewer import Viewer


class Session:
    def __init__(self, jobs: JobQueue, clock: Clock, ahead: JobQueue) -> None:
        """`ahead` solves the next value of a slider that is playing."""
        self.document = Document()
        self.solver = Solver(self.document, jobs, clock)
        self.player = Player(clock)
        self.viewer = Viewer(self.document, self.solver, self.player)
        self.editor = Editor(self.document, self.solver, self.viewer)
        self.lesson = Lesson(self.document, self.editor, self.viewer)
        self.authoring = Authoring(self.document, self.viewer, self.lesson, clock)
        self.notes = Notes(self.document, self.viewer)
        self.sweeper = Sweeper(self.document, self.solver, self.viewer, ahead, clock)
        self.crashed: Signal[Exception] = Signal()
        """Some work in the background met a fault of the program's own."""
        self.solver.crashed.connect(self.crashed.emit)
        self.sweeper.crashed.connect(self.crashed.emit)

    # What nearly every observer reads

    @property
    def experiment(self) -> Experiment:
        return self.document.experiment

    @property
    def stage(self) -> Stage | None:
        return self.viewer.stage

    @property
    def trace(self) -> Trace | None:
        return self.viewer.trace

    @property
    def playback(self) -> Playback:
        return self.player.playback
