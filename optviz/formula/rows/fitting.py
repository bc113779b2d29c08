"""The steps that reading a problem takes when there are data."""

import re
from dataclasses import replace

from optviz.core.problem import Problem
from optviz.core.tabular.table import Table
from optviz.core.text import listed, quoted
from optviz.formula.meaning.expanded import Expanded, Task
from optviz.formula.rows.columns import (
    columns_named,
    may_be_a_fit,
    outside_sums,
    refuse_dropped,
    what_there_is,
)
from optviz.formula.rows.fit import Data, FormulaFit
from optviz.formula.rows.function import RowFunction
from optviz.formula.rows.slips import likely_slips
from optviz.formula.statement.clauses import Statement
from optviz.formula.syntax import tree
from optviz.formula.syntax.plain import plain
from optviz.formula.syntax.source import Source, Span
from optviz.formula.syntax.tree import Node


def refuse_other_forms(objective: str, table: Table) -> None:
    """Ways in which a fit is written elsewhere, each with the way to write it here."""
    source = Source(objective)
    if "~" in objective and (found := re.search(r"±|\+/-|\\pm|\bweights? *=", objective)):
        raise source.error(
            Span(*found.span()),
            "to weigh the rows by a column of errors, divide each residual by it, as in "
            "sum(((y - a x - b)/dy)^2).",
        )
    if found := re.search(r"\b[tT]_?[({]?(?:1/2|½)[)}]? *=", objective):
        raise source.error(Span(*found.span()), "a name cannot hold a fraction. Write t_half =.")
    found = re.match(r" *(\w+) *(=)[^=]", objective)
    if found and found[1] in table.columns and not may_be_a_fit(objective):
        cause = f"{found[1]} is a column. To fit a model to it, write ~ in place of =."
        raise source.error(Span(*found.span(2)), cause)


def without_concentration_brackets(objective: str, table: Table) -> str:
    """A chemist's [S] is the column S. Everything keeps its place, for the sake of errors."""
    return re.sub(
        r"(?<!_)\[(\w+)\]",
        lambda found: f" {found[1]} " if found[1] in table.columns else found[0],
        objective,
    )


def e_is_a_coefficient(task: Task, notes: list[str]) -> bool:
    """As the fifth of a, b, c, d and e is: it stands in a model, and is raised to no power."""
    if "e" in (*task.columns, *task.values, *task.parsed.definitions):
        return False
    nodes = [node for _, root in task.parsed.roots for node in tree.walk(root)]
    bases = {id(node.base) for node in nodes if isinstance(node, tree.Power)}
    raised = [
        id(node) in bases for node in nodes if isinstance(node, tree.Name) and node.name == "e"
    ]
    if all(raised):
        return False
    if any(raised):
        notes.append("e is 2.718 throughout; give an unknown another letter.")
        return False
    notes.append("e is read as an unknown; for 2.718, write exp(1).")
    return True


def with_columns(task: Task, table: Table, statement: Statement, maximize: bool) -> Task:
    """With the names that stand for columns settled."""
    parsed = task.parsed
    assert parsed.objective
    refuse_dropped(table, statement)
    taken = {*task.values, *task.head, *parsed.definitions}
    columns = columns_named(table, parsed, taken, statement.notes)
    source = parsed.objective.source
    if parsed.sides:
        left = parsed.sides[0]
        if maximize or (statement.sense and statement.sense.maximize):
            cause = "'~' makes the squares of the residuals least, so it cannot be maximised."
            raise source.error(parsed.objective.node.span, cause)
        names = tree.names_in(left)
        if names[:1] == ["fit"] and "fit" not in columns:
            raise source.error(left.span, "leave out the word 'fit': y ~ a x + b says it all.")
        if (names or not columns) and {*columns, *parsed.definitions}.isdisjoint(names):
            cause = f"{quoted(plain(left))} is not a column of the data. {what_there_is(table)}"
            raise source.error(left.span, cause)
    elif not columns:
        statement.notes.append(f"The data are not used. {what_there_is(table)}")
    return replace(task, columns=columns)


def data_used(expanded: Expanded, table: Table, notes: list[str]) -> Data | None:
    """The rows and columns that the formulas use, if they use any."""
    assert expanded.objective
    columns = expanded.task.columns
    formulas = [
        expanded.objective[:2],
        *((row.relation.source, row.comparison.difference()) for row in expanded.rows),
    ]
    for source, node in formulas:
        for place in outside_sums(source, node, columns):
            name = place.source.text[slice(*place.span)]
            advice = "Put it inside sum(…) or mean(…)"
            if source.constraint is None:
                advice += ", or fit a model as in y ~ a x + b"
            raise place.error(f"{name} is data, with a value in each row. {advice}.")
    written = {name for program in expanded.programs for name in program.places}
    used = {name: column for name, column in columns.items() if name in written}
    return Data(table, used, notes) if used else None


def with_fit(problem: Problem, expanded: Expanded, data: Data) -> Problem:
    if not isinstance(problem.objective, RowFunction):
        return problem
    assert expanded.objective
    sides = expanded.task.parsed.sides
    fit = FormulaFit(problem.objective, data, problem.sign, sides is not None)
    if sides and fit.response and not fit.predictors and problem.size > 1:
        raise expanded.objective.source.error(
            sides[1].span,
            f"the model uses no column, so {listed(list(problem.variables))} are all unknowns. "
            + what_there_is(data.whole),
        )
    fit.cautions += tuple(likely_slips(expanded.objective.source.text, fit, problem.variables))
    fit.check_enough_rows(int(problem.equalities.sum()))
    if fit.response and fit.observed is not fit.table.columns[fit.response]:
        observed = sides[0] if sides else _observed(expanded.objective.node, data, fit.response)
        fit.observed_as = plain(observed)
    return replace(problem, fit=fit, notes=tuple(dict.fromkeys([*problem.notes, *fit.cautions])))


def _observed(objective: Node, data: Data, response: str) -> Node:
    """The first formula of the data alone that has the response in it."""
    for node in tree.walk(objective):
        columns = [data.names.get(name) for name in tree.names_in(node)]
        if response in columns and None not in columns:
            return node
    return objective
