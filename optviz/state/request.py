"""A request to solve the document's draft, and the problem and runs that it comes to."""

from dataclasses import dataclass, replace

from optviz.core.problem import Problem
from optviz.core.trace import Trace
from optviz.experiment.model import Experiment, RunSpec
from optviz.experiment.problems import build_problem
from optviz.experiment.solving import spec_of
from optviz.state.draft import Draft
from optviz.state.repair import usable_start, with_defined_starts


@dataclass(frozen=True)
class Request:
    dragging: bool = False
    released: bool = False
    """Whether it only completes what a drag has put on show."""
    parameters_changed: bool = False
    opened: bool = False
    """Whether the view and the cursor are to be those that the experiment names."""
    play: bool = False


def prepared(
    draft: Draft, request: Request, python_problem: Problem | None
) -> tuple[Experiment, Problem]:
    experiment, spec = draft.experiment, draft.experiment.problem
    if python_problem and not spec.objective:
        problem = replace(python_problem, start=spec.start, maximize=spec.maximize)
    else:
        experiment = draft.fitted().experiment
        if request.parameters_changed and not draft.retyped:
            experiment = with_defined_starts(experiment, draft.chosen)
        problem = build_problem(experiment.problem)
    if experiment.problem.start is None:
        problem = replace(problem, start=usable_start(problem, draft.held_start or problem.start))
    return experiment, problem


def held_to_its_method(run: RunSpec, on_show: Trace) -> RunSpec:
    """During a drag, Automatic stays with its last choice."""
    if run.method is None:
        return replace(spec_of(on_show), start=run.start, max_iterations=run.max_iterations)
    return run
