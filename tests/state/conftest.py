"""A session with no window: the test decides when work is done, and when time passes."""

from collections import deque
from dataclasses import dataclass

import pytest

from optviz.experiment.model import Experiment, ProblemSpec, RunSpec
from optviz.state.session import Session
from optviz.state.solving.jobs import JobQueue


@dataclass
class Timer:
    clock: Clock
    interval: int
    ring: object
    due: int | None = None

    def start(self):
        self.due = self.clock.milliseconds + self.interval

    def stop(self):
        self.due = None

    @property
    def running(self):
        return self.due is not None


class Clock:
    def __init__(self):
        self.milliseconds, self.timers = 0, []

    def now(self):
        return self.milliseconds / 1000

    def timer(self, milliseconds, ring):
        self.timers.append(Timer(self, milliseconds, ring))
        return self.timers[-1]

    def wait(self, seconds):
        for _ in range(round(1000 * seconds)):
            self.milliseconds += 1
            for timer in self.timers:
                if timer.due == self.milliseconds:
                    timer.start()
                    timer.ring()


class Tasks(deque):
    def finish(self):
        while self:
            self.popleft()()


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def tasks():
    return Tasks()


@pytest.fixture
def jobs(tasks):
    return JobQueue(tasks.append, tasks.append)


@pytest.fixture
def session(jobs, clock, tasks):
    """With a bowl, solved by Nelder and Mead's method."""
    session = Session(jobs, clock, JobQueue(tasks.append, tasks.append))
    bowl = ProblemSpec("(x - 1)^2 + 4y^2", start=(3.0, 2.0))
    session.editor.open(Experiment(bowl, (RunSpec("nelder-mead"),)))
    tasks.finish()
    return session
