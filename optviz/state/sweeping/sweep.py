"""A sweep: the same runs solved at value after value of one dial. A window and a film share it."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optviz.core.errors import InputError
from optviz.core.problem import Problem
from optviz.core.text import count, num
from optviz.core.trace import Trace
from optviz.experiment.model import Experiment
from optviz.experiment.solving import build_method, options_of, solve_run
from optviz.experiment.teaching import Slider
from optviz.formula.syntax.tokens import canonical
from optviz.scene.model.stage import Stage
from optviz.scene.model.sweep import Framing, Station, Swept
from optviz.state.draft import Draft
from optviz.state.request import Request, prepared
from optviz.state.solving.solutions import Solution
from optviz.state.sweeping import dials
from optviz.state.sweeping.dials import Dial

Cancelled = Callable[[], bool]

SAMPLES = 7
"""So many values are solved first, to frame the view."""
SMALL_MOVE = 0.03
"""The optimum has not jumped if it moves by less than this share of the view's half-width, …"""
HALVINGS, MOST_OF_IT = 4, 0.7
"""… and has if, after halving the interval so often, this share of the move is still within it."""

_OUTCOMES = {
    "optimum": "optimum in",
    "stationary": "stationary point after",
    "stalled": "stalled after",
    "limit": "unfinished after",
    "infeasible": "infeasible after",
    "diverged": "diverged after",
}


def outcome_of(solution: Solution) -> str:
    trace = solution.trace
    assert trace
    iterations = count(trace.iterations, "iteration")
    limit = solution.run.max_iterations or trace.method.iteration_budget(trace.problem.size)
    if trace.status == "optimum" and trace.iterations >= limit:
        return f"optimum, but ran to the limit of {iterations}"
    return f"{_OUTCOMES[trace.status]} {iterations}"


class Result(NamedTuple):
    """What one value gives."""

    station: Station
    solutions: list[Solution]
    """Empty if it could not be solved."""
    outcome: str
    """Such as "optimum in 12 iterations", or why it could not be solved."""

    @property
    def traces(self) -> list[Trace]:
        return [solution.trace for solution in self.solutions if solution.trace]


class Sweep:
    def __init__(
        self,
        draft: Draft,
        traces: list[Trace],
        dial: Dial,
        python_problem: Problem | None = None,
    ) -> None:
        """`traces` are the draft's. An automatic start stays where it is in those."""
        experiment = draft.experiment
        self.run = min(experiment.view.run, len(traces)) - 1
        self.dial, self._trace, self._python_problem = dial, traces[self.run], python_problem
        runs = zip(experiment.runs, traces, strict=True)
        starts = (tuple(trace.path[0].tolist()) for run, trace in runs if run.start is None)
        automatic = None if experiment.problem.start else next(starts, None)
        self._draft = replace(draft, held_start=draft.held_start or automatic)
        self.of_a_parameter = dials.target_of(dial.name, self._trace)[0] == "parameter"
        self.request = Request(dragging=True, parameters_changed=self.of_a_parameter)

    def moved(self, draft: Draft, value: float) -> Draft:
        """Raises `InputError` if the method refuses the value."""
        experiment = dials.with_value(
            draft.experiment, self.run, self._trace, self.dial.name, value
        )
        return replace(draft.edited(experiment), held_start=self._draft.held_start)

    def passes_through(self, experiment: Experiment, trace: Trace) -> bool:
        """Whether an experiment, solved in `trace`, differs from this one only along the range."""
        now = dials.dial_of(Slider(self.dial.name, 0, 1), trace)
        if now is None or not self.dial.low <= now.value <= self.dial.high:
            return False
        try:
            own = self.moved(self._draft, now.value)
            expected = prepared(own, self.request, self._python_problem)[0]
        except InputError:
            return False
        return _essence(expected, self.run, trace) == _essence(experiment, self.run, trace)

    def framing(self, cancelled: Cancelled) -> Framing:
        """Raises `InputError` if no sample can be solved."""
        values = dict.fromkeys(map(self.dial.value_at, np.linspace(0, 1, SAMPLES).tolist()))
        results = [self._solve(value, cancelled) for value in values]
        view = self._draft.experiment.view
        if not (stages := [Stage(each.traces, view) for each in results if each.solutions]):
            span = f"{self.dial.title} from {num(self.dial.low)} to {num(self.dial.high)}"
            raise InputError(f"With {span} this {results[0].outcome}")
        return Framing(stages)

    def result(
        self, value: float, before: Station | None, framing: Framing, cancelled: Cancelled
    ) -> Result:
        """`before` is the station that the trail has come to."""
        result = self._solve(value, cancelled)
        joined = before is not None and self._is_joined(before, result.station, framing, cancelled)
        return result._replace(station=result.station._replace(joined=joined))

    def swept(self, stations: list[Station], framing: Framing) -> Swept:
        marked = (*self.dial.round_values(), self.dial.high)
        peers = framing.peers if self.of_a_parameter else framing.peers[:1]
        start = framing.model.traces[self.run].path[0]
        return Swept(self.dial.title, tuple(stations), tuple(dict.fromkeys(marked)), start, peers)

    def reading(self, value: float) -> str:
        return f"{self.dial.title} = {num(value, 10)}"

    def _solve(self, value: float, cancelled: Cancelled) -> Result:
        try:
            draft = self.moved(self._draft, value)
            experiment, problem = prepared(draft, self.request, self._python_problem)
            given = experiment.problem.start
            spec = replace(experiment.problem, start=given or draft.held_start)
            solutions = [
                Solution(spec, run, solve_run(problem, run, cancelled, given is not None))
                for run in experiment.runs
            ]
        except InputError as error:
            cause = str(error).partition(". ")[0].removesuffix(".")  # its advice is for one value
            return Result(Station(value, ""), [], f"cannot be solved. {cause}.")
        trace = solutions[self.run].trace
        assert trace
        optimum = trace.verdict.polished if trace.status == "optimum" else None
        outcome = outcome_of(solutions[self.run])
        return Result(Station(value, trace.status, optimum), solutions, outcome)

    def _is_joined(self, a: Station, b: Station, framing: Framing, cancelled: Cancelled) -> bool:
        """A quick move is told from a jump by solving in between."""
        whole = framing.distance(a, b)
        if whole < SMALL_MOVE:
            return True
        for _ in range(HALVINGS):
            if whole == np.inf or (self.dial.whole and b.value - a.value < 2):
                return False
            value = (a.value + b.value) // 2 if self.dial.whole else a.value / 2 + b.value / 2
            middle = self._solve(value, cancelled).station
            a, b = max((a, middle), (middle, b), key=lambda half: framing.distance(*half))
            if (longer := framing.distance(a, b)) < MOST_OF_IT * whole:
                return True
            if longer == np.inf:
                return False
        return False


def _essence(experiment: Experiment, number: int, trace: Trace) -> object:
    """The problem and the runs, however the names in them are spelt."""
    run, problem = experiment.runs[number], experiment.problem
    values = {canonical(name): value for name, value in problem.parameters.items()}
    if run.method:
        try:
            method = build_method(run.method, run.options, bool(trace.problem.constraints))
        except InputError:
            return None
        run = replace(run, method=method.id, options=options_of(method))
    return replace(problem, parameters=values), experiment.with_run(number, run).runs
