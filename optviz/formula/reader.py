"""A whole problem read from its formulas."""

import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from numbers import Real

from optviz.core.errors import InputError, StartError, UnknownsError
from optviz.core.function import Function, OfSome
from optviz.core.problem import Constraint, Problem
from optviz.core.survey.scale import measure
from optviz.core.tabular.table import Table
from optviz.core.text import quoted
from optviz.formula.evaluation.compiled import CompiledFunction
from optviz.formula.evaluation.program import DEFAULT_PARAMETER, Budget, Program, constant, expand
from optviz.formula.meaning.expanded import Expanded, Row, Task, derived, expand_problem
from optviz.formula.meaning.readings import idle_definitions, meaning_of
from optviz.formula.rows import fitting
from optviz.formula.rows.columns import column_words, columns_in_reach
from optviz.formula.statement.brackets import as_typed
from optviz.formula.statement.clauses import Statement, read_statement
from optviz.formula.statement.parsed import Formula, parse_statement
from optviz.formula.syntax import latex, tree
from optviz.formula.syntax.names import family_of, natural
from optviz.formula.syntax.parser import parse
from optviz.formula.syntax.plain import plain
from optviz.formula.syntax.source import FormulaError, Source
from optviz.formula.syntax.tokens import NAME, canonical, scan, spelt, too_deep
from optviz.formula.syntax.words import Words


def read_problem(
    objective: str,
    constraints: Sequence[str] = (),
    parameters: Mapping[str, float] | None = None,
    maximize: bool = False,
    unknowns: Sequence[str] = (),
    size: int | None = None,
    data: Table | None = None,
) -> Problem:
    """The problem that a formula or a whole statement poses.

    `size`, the length of a start, may settle which names are unknowns. A parameter that is given
    no value is 1. Names may stand for the columns of `data`.
    Raises `FormulaError` at the first mistake.
    """
    return read_with_rows(objective, constraints, parameters, maximize, unknowns, size, data)[0]


def read_with_rows(
    objective: str,
    constraints: Sequence[str],
    parameters: Mapping[str, float] | None,
    maximize: bool,
    unknowns: Sequence[str],
    size: int | None,
    data: Table | None,
) -> tuple[Problem, list[Row]]:
    """The problem, and where in the text each of its constraints came from."""
    given, explicit = _checked_parameters(parameters or {}), _checked_unknowns(unknowns)
    words, typed = None, objective
    if data is not None:
        fitting.refuse_other_forms(objective, data)
        objective = fitting.without_concentration_brackets(objective, data)
        words = column_words(data, "\n".join([objective, *constraints]), given)
    columns = columns_in_reach(data, objective, "\n".join(constraints))
    statement = read_statement(objective, constraints, {*given, *explicit}, columns)
    if maximize and statement.sense and not statement.sense.maximize:
        cause = "the statement says to minimise, but maximising was asked for too."
        raise Source(objective).error(statement.sense.span, cause)
    with _shallow(Source(objective)):
        task = _task(statement, given, explicit, words)
        if data is not None:
            task = fitting.with_columns(task, data, statement, maximize)
        meaning = meaning_of(task, size)
        if task.columns and not explicit and fitting.e_is_a_coefficient(task, statement.notes):
            head = tuple(sorted([*meaning.variables, "e"], key=natural))
            meaning = meaning_of(
                replace(_task(statement, given, head, words), columns=task.columns), size
            )
        expanded, variables = meaning.expanded, meaning.variables
        task = expanded.task
        used = None if data is None else fitting.data_used(expanded, data, statement.notes)
        compiled = used.function if used else CompiledFunction
        names = sorted(expanded.names - set(variables), key=natural)
        values = {name: task.values.get(name, DEFAULT_PARAMETER) for name in names}
        programs = expanded.programs_with(values) if meaning.unvalued else expanded.programs
        rows = [
            (row, program)
            for row, program in zip(expanded.rows, programs[1:], strict=True)
            if not (explicit and _is_met_already(row, program))
        ]
        assert task.parsed.objective
        values_known, idle = {**task.values, **values}, idle_definitions(meaning)
        problem = Problem(
            compiled(programs[0], variables),
            variables,
            tuple(
                _constraint(row, compiled(program, variables), task.columns)
                for row, program in rows
            ),
            maximize=statement.sense.maximize if statement.sense else maximize,
            parameters=values,
            text=_objective_text(statement),
            formulas=(typed, *constraints),
            latex=latex.fit_pieces(*task.parsed.sides)
            if task.parsed.sides
            else latex.pieces(latex.over_rows(task.parsed.objective.node, task.columns)),
            name=statement.name,
            defined=_quantities(expanded, values_known, variables, statement.name),
            definitions=tuple(
                _definition_latex(name, formula)
                for name, formula in task.parsed.definitions.items()
                if formula.node != task.parsed.objective.node and name not in idle
            ),
            survey=measure,
            unvalued=tuple(meaning.unvalued),
            notes=tuple(dict.fromkeys([*statement.notes, *meaning.notes])),
        )
        if used:
            problem = fitting.with_fit(problem, expanded, used)
        return problem, [row for row, _ in rows]


def read_constraints(texts: Sequence[str], parameters: Mapping[str, float]) -> list[Constraint]:
    """Constraints for an objective that has no formula: x, y, z and x1, x2, … count by position."""
    if not texts:
        return []
    given = _checked_parameters(parameters)
    with _shallow(Source(texts[0], 0)):
        expanded = expand_problem(_task(read_statement(None, texts, given), given, ()))
        programs = expanded.programs
    if expanded.findings.doubts:
        raise expanded.findings.doubts[0]
    result = []
    for row, program in zip(expanded.rows, programs, strict=True):
        source = row.relation.source
        first = 0 if "x[" in source.text or "x0" in program.inputs else 1
        positions = []
        for name in program.inputs:
            if name in ("x", "y", "z"):
                positions.append("xyz".index(name))
            elif family_of(name) == "x" and len(name) < 6:
                positions.append(int(name[1:]) - first)
            else:
                cause = f"with a Python objective, use x, y, z or x1, x2, …, not {quoted(name)}."
                raise source.error(program.places[name], cause)
        read = _constraint(row, CompiledFunction(program, tuple(program.inputs)))
        result.append(replace(read, function=OfSome(read.function, positions)))
    return result


def read_number(text: str) -> float:
    """A finite number, which may be written as a formula such as "pi/2"."""
    try:
        source = Source(text, 0)
        scanned = scan(source, spelt(source))
        node = parse(source, Words([scanned], ()).resolve(scanned))
        value = constant(source, node, {}) if tree.is_scalar(node) else math.nan
    except FormulaError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{quoted(text.strip())} is not a finite number.")
    return value


def read_point(text: str) -> tuple[float, ...]:
    """Numbers parted by commas, semicolons or spaces, in brackets or not."""
    inside = text.strip()
    if re.fullmatch(r"\[.*\]|\{.*\}|\([^()]*(\([^()]*\)[^()]*)*\)", inside, re.DOTALL):
        inside = inside[1:-1]
    separator = next((s for s in ";," if s in inside), None)
    try:
        point = tuple(read_number(part) for part in inside.strip(",; ").split(separator))
    except InputError as error:
        raise StartError(f"In the start, {error} Write it as in -1.2, 1.") from None
    if not point:
        raise StartError("The start is empty. Write it as in -1.2, 1.")
    return point


def _checked_parameters(parameters: Mapping[str, float]) -> dict[str, float]:
    for name, value in parameters.items():
        if isinstance(value, bool) or not isinstance(value, Real) or not abs(value) <= 1.7e308:
            raise InputError(f"The parameter {quoted(str(name))} must be a finite number.")
    return {canonical(str(name)): float(value) for name, value in parameters.items()}


def _checked_unknowns(unknowns: Sequence[str]) -> tuple[str, ...]:
    for name in unknowns:
        if not (isinstance(name, str) and len(name) < 200 and re.fullmatch(NAME, canonical(name))):
            raise UnknownsError(f"{quoted(str(name))} cannot be the name of an unknown.")
    names = tuple(map(canonical, unknowns))
    if len(set(names)) < len(names):
        raise UnknownsError("An unknown is named twice.")
    return names


@contextmanager
def _shallow(source: Source) -> Iterator[None]:
    """Definitions that build on each other can nest deeper than any one formula may."""
    try:
        yield
    except RecursionError:
        raise source.error(source.whole, too_deep()) from None


def _task(
    statement: Statement,
    given: Mapping[str, float],
    explicit: tuple[str, ...],
    columns: Collection[str] | None = None,
) -> Task:
    parsed = parse_statement(statement, given, explicit or statement.head, columns)
    task = Task(parsed, given, statement.head, explicit).defining({})
    for name, length in statement.lengths.items():
        if length.isdecimal() or length in task.values:
            task = task.with_length(name, int(task.values.get(length) or min(float(length), 1e9)))
    return task


def _objective_text(statement: Statement) -> str:
    """As typed; of a whole statement, only its objective."""
    assert statement.objective
    source, spelling = statement.objective[:2]
    if statement.sense or "\n" in source.text.strip() or statement.definitions:
        return as_typed(source.text, spelling.whole)
    return source.text.strip()


def _quantities(
    expanded: Expanded, values: Mapping[str, float], variables: tuple[str, ...], objective: str
) -> dict[str, Function]:
    budget, head = Budget(), frozenset([*expanded.task.head, *expanded.task.columns])
    quantities: dict[str, Function] = {}
    wanted = expanded.quantities | (derived(expanded) if expanded.task.columns else {})
    for name, formula in wanted.items():
        try:
            program = expand(formula.source, formula.node, values, head, budget)
        except FormulaError:  # too much to add to the problem itself, which is within the limits
            break
        if name != objective and program.inputs and set(program.inputs) <= set(variables):
            quantities[name] = CompiledFunction(program, variables)
    return quantities


def _definition_latex(name: str, formula: Formula) -> str:
    arguments = ", ".join(map(latex.name_latex, formula.arguments))
    head = latex.name_latex(name) + (f"({arguments})" if arguments else "")
    return f"{head} = {latex.latex(formula.node)}"


def _is_met_already(row: Row, program: Program) -> bool:
    """A bound on a name that has been made a parameter only has to hold."""
    if program.inputs:
        return False
    room = program.constants.get(program.result, math.nan)
    if not (room == 0 if row.comparison.symbol == "=" else room >= 0):
        cause = "this constraint involves none of the unknowns, and the parameters break it."
        raise row.relation.source.error(row.relation.comparison.as_written().span, cause)
    return True


def _constraint(row: Row, function: Function, columns: Collection[str] = ()) -> Constraint:
    text = row.relation.source.text
    comparison = row.comparison if row.apart else row.relation.comparison
    left, right = (
        plain(side) if row.apart or isinstance(side, tree.Number) else as_typed(text, side.span)
        for side in (comparison.left, comparison.right)
    )
    alone = row.relation.alone and not row.apart
    return Constraint(
        function,
        comparison.symbol == "=",
        text.strip() if alone else f"{left} {comparison.symbol} {right}",
        latex.latex(latex.over_rows(comparison.as_written(), columns)),
        (left, {"<": "<=", ">": ">="}.get(comparison.symbol, comparison.symbol), right),
        strict=comparison.symbol in ("<", ">"),
        label=row.relation.label,
    )
