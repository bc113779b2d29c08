"""The pages of a lesson, solved and staged, for checking what they say."""

from dataclasses import replace

import numpy as np

from optviz.experiment.files import lesson
from optviz.experiment.solving import solve_experiment
from optviz.scene.model.stage import Stage


class Scene:
    """A page as the window would show it. `moment` is its first step and `end` its last."""

    def __init__(self, experiment):
        self.experiment = experiment
        self.page = experiment.pages[experiment.page]
        self.question = self.page.question
        self.traces = solve_experiment(experiment)
        self.stage = Stage(self.traces, experiment.view)
        self.stops = self.page.stops(self.stage.timeline.length)
        self.moment, self.end = self.at(self.stops[0]), self.at(self.stops[-1])
        self.trace, self.step = self.moment.trace, self.moment.step
        self.history = self.trace.history
        self.moves = [row["move"] for row in self.history]
        self.steps = np.diff(self.trace.path, axis=0)

    def at(self, cursor):
        return self.stage.moment(cursor)

    @property
    def hessian(self):
        """At the end of the run."""
        return self.trace.problem.objective.hessian(self.trace.x)

    @property
    def choice(self):
        """The words of the right answer."""
        return self.question.choices[self.question.answer - 1]


def pages(name):
    whole = lesson(name)
    return [Scene(whole.at_page(number)) for number in range(len(whole.pages))]


def with_parameters(scene, **parameters):
    """The page's run after its sliders have been moved."""
    problem = replace(scene.experiment.problem, parameters=parameters)
    return solve_experiment(replace(scene.experiment, problem=problem))[0]


def with_run(scene, method=None, **changes):
    run = scene.experiment.runs[0]
    run = replace(run, method=method, options={}) if method else replace(run, **changes)
    return solve_experiment(scene.experiment.with_run(0, run))[0]


def column(scene, name):
    return [row.get(name) for row in scene.history]


def cosine(a, b):
    return a @ b / np.linalg.norm(a) / np.linalg.norm(b)
