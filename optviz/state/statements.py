"""Changes to a problem that a form makes on the user's behalf."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from optviz.catalogue import examples
from optviz.core.errors import InputError
from optviz.core.problem import Problem
from optviz.experiment.model import ProblemSpec
from optviz.experiment.problems import build_problem
from optviz.formula.rows.columns import columns_in_reach
from optviz.formula.statement.fields import as_fields
from optviz.formula.syntax.tokens import canonical


def shared_out(text: str, before: ProblemSpec | None = None) -> dict[str, Any]:
    """A statement that was entered over the problem `before`, shared out among the fields."""
    data = before.data if before else None
    fields = as_fields(text, columns_in_reach(data, text))
    if fields is None:
        return {}
    constraints = (*staying(text, before), *fields.constraints) if before else fields.constraints
    changes: dict[str, Any] = {"objective": fields.objective, "constraints": constraints}
    if fields.maximize is not None:
        changes["maximize"] = fields.maximize
    if fields.unknowns and not _are_usual(fields.unknowns, ProblemSpec(**changes, data=data)):
        changes["unknowns"] = fields.unknowns
    if before and before.parameters:  # a slider must not overrule a number that was just entered
        with suppress(InputError):
            read = build_problem(ProblemSpec(**changes, data=data))
            if stated := {n: v for n, v in read.parameters.items() if n not in read.unvalued}:
                changes["parameters"] = stated
    return changes


def staying(text: str, before: ProblemSpec) -> tuple[str, ...]:
    """The constraints that remain when `text` is entered as the objective.

    A statement is a whole problem, so it replaces them. They stay if it has none of its own and
    repeats the old objective, or adds to that with a definition, or if they were typed ahead of
    it, over an example.
    """
    fields = as_fields(text, columns_in_reach(before.data, text))
    if fields is None:
        return before.constraints
    typed_ahead = not before.objective.strip() or _has_example_objective(before)
    only_defines = all(line.startswith("where ") for line in fields.constraints)
    old = before.objective.strip()
    goes_on = old in text if fields.constraints else old == fields.objective
    if not (only_defines and (typed_ahead or goes_on)):
        return ()
    defined = {line.partition("=")[0].strip() for line in fields.constraints}
    return tuple(c for c in before.constraints if c.partition("=")[0].strip() not in defined)


def _has_example_objective(spec: ProblemSpec) -> bool:
    """Whether the objective is still an example's, under constraints that are not."""
    same = [each for each in examples().values() if each.objective == spec.objective]
    return bool(same) and all(tuple(each.constraints) != spec.constraints for each in same)


def _are_usual(unknowns: tuple[str, ...], spec: ProblemSpec) -> bool:
    try:
        named = build_problem(replace(spec, unknowns=unknowns))
        return named.variables == build_problem(spec).variables
    except InputError:
        return False


def with_unknowns_of(problem: Problem, spec: ProblemSpec) -> ProblemSpec:
    """The description of `problem`, which names the unknowns only if the text would give others."""
    usual = _are_usual(problem.variables, replace(spec, start=None))
    return spec if usual else replace(spec, unknowns=problem.variables)


def switched(name: str, spec: ProblemSpec, problem: Problem, value: float) -> dict[str, Any]:
    """A parameter made an unknown, or an unknown made a parameter that is held at `value`."""
    values = {key: v for key, v in spec.parameters.items() if canonical(key) != name}
    if name not in problem.variables:
        return {"unknowns": (*problem.variables, name), "parameters": values}
    unknowns = tuple(each for each in problem.variables if each != name)
    with suppress(InputError):  # the text may define it
        if name not in build_problem(replace(spec, unknowns=unknowns, start=None)).unvalued:
            return {"unknowns": unknowns, "parameters": values}
    return {"unknowns": unknowns, "parameters": {**values, name: value}}
