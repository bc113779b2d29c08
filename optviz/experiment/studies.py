"""Studies: several methods run on several problems, beside the papers' figures."""

import tomllib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.resources import files
from typing import Any

from optviz.catalogue import find_example
from optviz.core.errors import InputError, suggestion
from optviz.core.text import quoted
from optviz.experiment.batch import Job, Outcome, run_jobs
from optviz.experiment.model import Experiment, ProblemSpec, RunSpec
from optviz.methods import METHODS


def _with_variant(name: str, variant: str) -> str:
    return f"{name}, {variant}" if variant else name


@dataclass(frozen=True)
class Entrant:
    method: str
    variant: str = ""
    """What sets it apart from other entrants with the same method."""
    options: Mapping[str, object] = field(default_factory=dict)
    max_iterations: int | None = None
    published: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """The paper's figures by each task's `key`, or under "all" for the total."""

    @property
    def label(self) -> str:
        return _with_variant(METHODS[self.method].name, self.variant)


@dataclass(frozen=True)
class Task:
    problem: str
    variables: int | None = None
    start: Sequence[float] | None = None
    variant: str = ""
    """What sets it apart from other tasks with the same problem."""

    @property
    def key(self) -> str:
        return _with_variant(self.problem, self.variant)

    @property
    def label(self) -> str:
        return _with_variant(find_example(self.problem).title, self.variant)

    @property
    def size(self) -> int:
        return self.variables or len(find_example(self.problem).start)

    @property
    def f_star(self) -> float:
        return find_example(self.problem).f_star

    @property
    def spec(self) -> ProblemSpec:
        spec = ProblemSpec.of_example(self.problem, self.variables)
        return replace(spec, start=tuple(map(float, self.start))) if self.start else spec


@dataclass(frozen=True)
class Study:
    id: str
    title: str
    about: str
    entrants: tuple[Entrant, ...]
    tasks: tuple[Task, ...]
    accuracy: float | None = None
    """A run this near to f*, and to feasibility, counts as solved whatever its verdict."""
    totals: bool = False
    """Whether to report each entrant's total, and not each run."""
    shown: Sequence[str] = ("status", "f", "iterations", "evaluations", "labour")
    """The figures that the table has room for."""

    def up_to(self, variables: int | None) -> Study:
        tasks = tuple(task for task in self.tasks if variables is None or task.size <= variables)
        if not tasks:
            least = min(task.size for task in self.tasks)
            raise InputError(f"The smallest problem of {self.id} has {least} variables.")
        return replace(self, tasks=tasks)

    def experiment(self, entrant: Entrant, task: Task) -> Experiment:
        run = RunSpec(entrant.method, entrant.options, None, entrant.max_iterations)
        return Experiment(task.spec, (run,))


def run_study(
    study: Study, progress: Callable[[float], None], cancelled: Callable[[], bool] = lambda: False
) -> list[list[Outcome]]:
    """An outcome for each entrant and, within that, each task."""
    jobs = []
    for task in study.tasks:
        for entrant in study.entrants:
            experiment = study.experiment(entrant, task)
            error = entrant.published.get(task.key, {}).get("error")
            jobs.append(Job(experiment.problem, experiment.runs[0], error and task.f_star + error))
    finished: dict[int, Outcome] = {}
    for group in run_jobs(jobs, 1 + len(jobs) // 150, cancelled):
        finished.update(group)
        progress(len(finished) / len(jobs))
    width = len(study.entrants)
    return [[finished[i] for i in range(first, len(jobs), width)] for first in range(width)]


@cache
def built_in_studies() -> dict[str, Study]:
    text = files("optviz.catalogue").joinpath("studies.toml").read_text(encoding="utf-8")
    return {entry["id"]: _study(**entry) for entry in tomllib.loads(text)["study"]}


def _study(
    entrants: list[dict[str, Any]],
    tasks: list[dict[str, Any]],
    sizes: Sequence[int] = (),
    options: Mapping[str, object] | None = None,
    **described: Any,
) -> Study:
    every = [
        Entrant(**{**e, "options": {**(options or {}), **e.get("options", {})}}) for e in entrants
    ]
    sized = [Task(**task, variables=size) for size in (None, *sizes) for task in tasks]
    return Study(**described, entrants=tuple(every), tasks=tuple(sized))


def find_study(name: str) -> Study:
    studies = built_in_studies()
    if name not in studies:
        raise InputError(
            f"There is no study {quoted(name)}.{suggestion(name, studies)} "
            f"The studies are: {', '.join(studies)}."
        )
    return studies[name]
