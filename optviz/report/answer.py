"""The answer in a teacher's words. The window, the slides and the terminal all show this one."""

import math
import re
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import finite
from optviz.core.problem import Constraint
from optviz.core.survey.others import better_than
from optviz.core.survey.signs import plainest_fit
from optviz.core.tabular.classes import words_in
from optviz.core.tabular.fit import Fit
from optviz.core.text import count, listed, num
from optviz.core.trace import Trace
from optviz.core.verdict.local import is_linear
from optviz.report.estimates import estimate
from optviz.report.notation import (
    expression,
    figure,
    height_name,
    is_number,
    objective_name,
    statement,
    symbol,
)
from optviz.report.solution import Price, Solution, solution_of
from optviz.report.uncertainty import uncertainty_of


class Standing(NamedTuple):
    """How one constraint stands at the answer."""

    statement: str
    active: bool
    state: str
    """Such as "active, shadow price 1.5" or "slack 2"."""
    meaning: str = ""

    def text(self) -> str:
        return f"{self.statement}: {self.state}" + (f". {self.meaning}" if self.meaning else "")


class Answer(NamedTuple):
    heading: str
    variables: tuple[str, ...]
    """Each as "r = 5.419", like the objective and the defined quantities."""
    objective: str
    defined: tuple[str, ...]
    constraints: tuple[Standing, ...]
    caveat: str = ""
    """Why the answer is not quite one to the problem as it was typed, or is not settled."""
    rival: str = ""
    """Another local optimum that was met."""
    data: str = ""
    """For a fit: how many rows were used, and what the ± of its variables means."""

    def lines(self, most: int = 30) -> list[str]:
        """Plain text. Past `most` variables or constraints the rest are counted, not listed."""
        values = [*abridged(self.variables, most), *abridged(self.defined, most)]
        ranked = self.constraints
        if len(ranked) > most:
            ranked = tuple(sorted(ranked, key=lambda each: not each.active))
        rest = [left_out(ranked[most:])] if len(ranked) > most else []
        standings = [each.text() for each in ranked[:most]]
        remarks = filter(None, (self.caveat, self.data, self.rival))
        return [self.heading, ", ".join(values), self.objective, *standings, *rest, *remarks]

    def text(self) -> str:
        return "\n".join(self.lines())


def abridged(values: tuple[str, ...], most: int) -> list[str]:
    rest = len(values) - most
    return [*values[:most], f"and {rest:,} more"] if rest > 0 else list(values)


def left_out(standings: tuple[Standing, ...]) -> str:
    active = sum(each.active for each in standings)
    return f"and {count(len(standings), 'more constraint')}, {active or 'none'} active"


def answer_of(trace: Trace) -> Answer | None:
    """None unless the run reached an optimum: nothing else may look like an answer."""
    if not (solution := solution_of(trace)):
        return None
    problem = trace.problem
    extent = "global" if trace.verdict.is_global else "local"
    heading = f"Answer: a {extent} {'maximum' if problem.maximize else 'minimum'}"
    if problem.unvalued:
        heading += (
            f", with {listed([f'{symbol(name)} = 1' for name in problem.unvalued], 3)} assumed"
        )
    errors, meaning, warning, derived, leeways = uncertainty_of(solution)
    # The residuals tell unknowns apart where f, which squares them, has lost the digits.
    if not finite(errors) and solution.has_equals:
        heading += ", one of many that are equally good"
    elif _caveat(solution):
        heading += ", approached but not attained"
    cautions = problem.fit.cautions if problem.fit else ()
    figures = [each.tolist() for each in (solution.x, errors, leeways) if each is not None]
    return Answer(
        heading,
        tuple(map(estimate, problem.variables, *figures, strict=True)),
        f"{objective_name(problem)} = {figure(solution.value(problem.objective), 6)}",
        tuple(
            estimate(name, solution.value(function), derived.get(name, math.nan))
            for name, function in problem.defined.items()
        ),
        tuple(_standing(solution, i) for i in range(len(problem.constraints))),
        " ".join(filter(None, (*cautions, warning, _doubt_of_the_curve(trace), _caveat(solution)))),
        _rival(trace) or _better_fit(trace) or _plainer_fit(solution),
        f"{_rows_used(problem.fit)} {meaning}".strip() if problem.fit else "",
    )


def _doubt_of_the_curve(trace: Trace) -> str:
    fit = trace.problem.fit
    if fit and fit.outruns_the_rows(trace.x):
        return "The curve swings more often than there are rows, so a slower one may fit as well."
    if fit and fit.is_least_squares and fit.misses_a_pattern(trace.x):
        other = "model" if trace.verdict.is_global else "model or start"
        return f"The residuals show a pattern: another {other} may fit far better."
    return ""


def _rows_used(fit: Fit) -> str:
    missing = f"{fit.left_out:,} left out for a missing value" if fit.left_out else "none left out"
    moved = f", {fit.table.alteration}" if fit.table.moved_rows else ""
    coded = {name: words_in(fit.table.headings.get(name, "")) for name in fit.predictors}
    codes = [f" In {name}, {words[1]} is 1." for name, words in coded.items() if words]
    return f"{count(fit.table.rows, 'row')} used, {missing}{moved}.{''.join(codes)}"


def _caveat(solution: Solution) -> str:
    """A strict inequality excludes its boundary, and so an answer that lies on it."""
    constraints = zip(solution.problem.constraints, solution.active, strict=True)
    strict = [each for each, active in constraints if active and each.strict]
    if not strict:
        return ""
    signs = sorted({"≤" if each.sides[1] == "<=" else "≥" for each in strict})
    typed = listed([statement(each) for each in strict], 2)
    verb = "was" if len(strict) == 1 else "were"
    # Among equally good points, another may well attain the value.
    what = "point" if solution.has_equals else "value"
    return f"This {what} is only approached: {typed} {verb} read as {listed(signs)}."


def _rival(trace: Trace) -> str:
    found = (re.search(r"Another local \w+ is at .*", note) for note in trace.notes)
    return next((match[0] for match in found if match), "")


def _better_fit(trace: Trace) -> str:
    """A start of the user's own may lead to a false minimum, which would pass for the fit."""
    problem = trace.problem
    if not problem.fit or (x := better_than(problem, trace.x)) is None:
        return ""
    named = [f"{symbol(name)} = {num(at)}" for name, at in zip(problem.variables, x, strict=True)]
    value = f"{objective_name(problem)} ≈ {num(problem.objective.value(x), 3)}"
    return f"A better fit, with {value}, is near {', '.join(abridged(tuple(named), 6))}."


def _plainer_fit(solution: Solution) -> str:
    """A run may cross to a mirror image of the fit, with a width or an amplitude negative."""
    problem, x = solution.problem, solution.x
    if not (problem.fit and problem.fit.response) or problem.fit.classifies:
        return ""
    with np.errstate(all="ignore"):
        plain = plainest_fit(problem.fit, x)
        named = [
            f"{symbol(name)} = {figure(new)}"
            for name, old, new in zip(problem.variables, x, plain, strict=True)
            if figure(old) != figure(new)
        ]
        if not named or problem.violation(plain) > problem.violation(x):
            return ""
        if problem.value(plain) > problem.value(x) + 1e-6 * problem.scale.f:  # as with a ridge
            return ""
    return f"The curve is the same with {listed(named)}."


def message_of(trace: Trace) -> str:
    """The verdict's message, with the same digits as the answer."""
    solution, (opening, at, _) = solution_of(trace), trace.message.partition(" at (")
    if not (solution and at):
        return trace.message
    value = figure(solution.value(trace.problem.objective), 6)
    remarks = trace.message.partition(". ")[2]
    place = ", ".join(map(figure, solution.x[:6].tolist())) + (", …" if len(solution.x) > 6 else "")
    name = height_name(trace.problem)
    return f"{opening} at ({place}), where {name} = {value}. {remarks}".strip()


def _standing(solution: Solution, index: int) -> Standing:
    constraint, price = solution.problem.constraints[index], solution.prices[index]
    typed, name = statement(constraint), objective_name(solution.problem)
    if not solution.active[index]:
        return Standing(typed, False, f"slack {figure(solution.slacks[index])}")
    if solution.at_kink and math.isnan(price.rising):
        why = "The answer is at a kink, where gradients do not give one."
        return Standing(typed, True, "active, shadow price unknown", why)
    if solution.multipliers is None and math.isnan(price.rising):
        why = "No multipliers were found that meet the KKT conditions."
        return Standing(typed, True, "active, no shadow price found", why)
    if math.isnan(price.rising):
        why = "The active constraints are not independent."
        return Standing(typed, True, "active, shadow price not unique", why)
    meaning = _meaning(constraint, price, name, is_linear(solution.problem))
    if math.isinf(price.rising):
        return Standing(typed, True, "active, no shadow price", meaning)
    one_sided = "" if price.rising == price.falling else " (one-sided)"
    return Standing(typed, True, f"active, shadow price {figure(price.rising)}{one_sided}", meaning)


def _meaning(constraint: Constraint, price: Price, name: str, exact: bool) -> str:
    """A linear programme's prices are `exact` until its vertex changes."""
    right = constraint.sides[2]
    side = f"the {expression(right)}" if is_number(right) and right != "0" else "the right side"
    if price.rising == price.falling:
        if not price.rising:
            return f"A small change in {side} leaves {name} {'' if exact else 'almost '}the same."
        return f"{name} {_moves(price.rising, exact)} per unit added to {side}."
    if math.isinf(price.rising):
        return f"Adding to {side} alone leaves no feasible point nearby."
    added = f"{name} {_moves(price.rising, exact)} per unit added to {side}"
    if not price.rising:
        added = f"Adding to {side} gains nothing"
    if math.isinf(price.falling):
        return f"{added}; it cannot be lowered alone."
    if not price.falling:
        return f"{added}; lowering it gains nothing."
    return f"{added}; {name} {_moves(-price.falling, exact)} per unit taken off."


def _moves(rate: float, exact: bool) -> str:
    return f"{'rises' if rate > 0 else 'falls'} by {'' if exact else 'about '}{figure(abs(rate))}"
