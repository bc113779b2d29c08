"""What a student must be told to predict an iteration. All of it comes from the working."""

import ast
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Vector
from optviz.core.marks import Point, Role
from optviz.core.trace import Trace
from optviz.core.working import Source
from optviz.report.working.formulas import key_of, keys_in, tree_of
from optviz.report.working.iterations import working_at
from optviz.report.working.lines import WorkedLine
from optviz.report.working.notations import PLAIN
from optviz.report.working.writing import Writer

MOST_VALUES = 7
OUTLINES = frozenset({Role.SIMPLEX, Role.EARLIER, Role.BRACKET, Role.EARLIER_BRACKET})
"""Of the last move's marks, those that still hold. Its points have other names by now."""


class Clues(NamedTuple):
    rules: Sequence[str] = ()
    values: Sequence[str] = ()
    points: Sequence[Point] = ()
    """Those that the values were taken at."""


def clues_to_move(trace: Trace, k: int, up_to: int) -> Clues:
    """The numbers that iteration k decides by, as far as the step `up_to`."""
    lines = [line for line in working_at(trace, trace.rows[k]) if line.step <= up_to]
    decisions = [i for i, line in enumerate(lines) if line.worked.source is Source.DECIDED]
    if up_to == trace.rows[k] and decisions:  # what follows the last decision is its outcome
        lines = lines[: decisions[-1] + 1]
    compared = {
        key
        for line in lines
        if line.worked.source is Source.DECIDED
        for key in keys_in(line.worked.formula)
    }
    values, points = [], []
    for line in lines:
        if not line.worked.symbol or np.size(line.worked.value) > 1:
            continue
        match tree_of(line.worked.symbol):
            case ast.Call(_, [ast.Name(name)]):
                values.append(_stated(line))
                if source := _defining(name, lines):
                    at = np.atleast_1d(np.asarray(source.worked.value, dtype=float))
                    role = Role.VERTEX if _is_carried(source) and len(at) > 1 else Role.TRIAL
                    points.append(Point(at, role, source.symbol(PLAIN)))
            case _ if _key(line) in compared:
                values.append(_stated(line))
    return Clues((), values, points)


def clues_to_point(trace: Trace, k: int) -> Clues:
    """The rule that gives iterate k, and the values that go into it."""
    lines, answer = working_at(trace, trace.rows[k]), trace.path[k]
    reached = next((i for i, line in enumerate(lines) if _is_at(line, answer)), len(lines))
    before = lines[:reached]
    if reached == len(lines) or not _is_a_rule(lines[reached]):
        told = [line for line in before if _is_told(line)]
        return Clues((), [_stated(line) for line in told[:MOST_VALUES]])
    rules, operands = (
        [f"next point = {_formula(lines[reached])}"],
        _operands(lines[reached], before),
    )
    for operand in list(operands):
        # A direction is better worked out than read off, if that takes only a few more values.
        if np.ndim(operand.worked.value) == 1 and _is_a_rule(operand) and _is_named(operand):
            parts = _operands(operand, before[: _place(operand, before)])
            kept = [each for each in operands if each is not operand]
            merged = kept + [part for part in parts if all(part is not each for each in kept)]
            is_clear = len({_key(each) for each in merged}) == len(merged) <= MOST_VALUES
            if parts and is_clear and _needs_no_evaluation(operand):
                rules.append(f"{operand.symbol(PLAIN)} = {_formula(operand)}")
                operands = merged
    return Clues(rules, [_stated(line) for line in operands])


def _key(line: WorkedLine) -> str:
    return key_of(tree_of(line.worked.symbol)) if line.worked.symbol else ""


def _place(line: WorkedLine, lines: Sequence[WorkedLine]) -> int:
    return next(i for i, each in enumerate(lines) if each is line)


def _defining(key: str, lines: Sequence[WorkedLine]) -> WorkedLine | None:
    return next((line for line in reversed(lines) if _key(line) == key), None)


def _is_carried(line: WorkedLine) -> bool:
    return line.worked.source is Source.CARRIED


def _is_told(line: WorkedLine) -> bool:
    return line.worked.source in (Source.GIVEN, Source.CARRIED) and np.ndim(line.worked.value) < 2


def _is_named(line: WorkedLine) -> bool:
    return line.worked.symbol != line.worked.formula


def _is_a_rule(line: WorkedLine) -> bool:
    return line.worked.source is Source.COMPUTED


def _is_at(line: WorkedLine, place: Vector) -> bool:
    value = np.ravel(line.worked.value)
    is_new = bool(line.worked.symbol) and not _is_carried(line) and value.size == place.size
    return is_new and np.allclose(value, place, rtol=1e-12, atol=0)


def _needs_no_evaluation(line: WorkedLine) -> bool:
    functions = ("f", "df", "grad", "hessian")
    return not any(
        isinstance(node, ast.Call)
        and key_of(node.func) in functions
        and key_of(node) not in line.known
        for node in ast.walk(tree_of(line.worked.formula))
    )


def _operands(line: WorkedLine, before: Sequence[WorkedLine]) -> list[WorkedLine]:
    """The lines that give the largest parts of its formula."""

    def found(node: ast.AST) -> Iterator[WorkedLine]:
        if isinstance(node, ast.expr) and (source := _defining(key_of(node), before)):
            yield source
        else:
            for child in node.args if isinstance(node, ast.Call) else ast.iter_child_nodes(node):
                yield from found(child)

    return list({id(each): each for each in found(tree_of(line.worked.formula))}.values())


def _formula(line: WorkedLine) -> str:
    return Writer(PLAIN, {}, line.f.removeprefix("−")).formula(tree_of(line.worked.formula))


def _stated(line: WorkedLine) -> str:
    written = line.written(PLAIN)
    return f"{written.symbol} = {written.result}"
