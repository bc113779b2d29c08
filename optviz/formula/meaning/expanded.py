"""A whole problem in single numbers, once it is known how long its unknown vectors are."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from optviz.core import limits
from optviz.formula.evaluation.program import Budget, Program, constant, expand
from optviz.formula.meaning import algebra
from optviz.formula.meaning.algebra import Array, described
from optviz.formula.meaning.scalars import Scalars
from optviz.formula.meaning.scope import Findings, IsVector, Scope, whole
from optviz.formula.statement.clauses import TOO_MANY_CONSTRAINTS
from optviz.formula.statement.parsed import Formula, Parsed, Relation
from optviz.formula.syntax import tree
from optviz.formula.syntax.names import members
from optviz.formula.syntax.relations import Comparison
from optviz.formula.syntax.source import FormulaError

MOST_VECTORS = 8
MOST_QUANTITIES = 12


@dataclass(frozen=True)
class Task:
    """The formulas, and all that the user has said about their names."""

    parsed: Parsed
    given: Mapping[str, float]
    typed_head: tuple[str, ...] = ()
    explicit: tuple[str, ...] = ()
    """Unknowns that were named outside the text, which overrule its head."""
    lengths: Mapping[str, int] = field(default_factory=dict)
    defaults: Mapping[str, float] = field(default_factory=dict)
    """The numbers that the text defines. They are parameters, which `given` may overrule."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """The column of data that each of some names stands for."""

    @property
    def head(self) -> tuple[str, ...]:
        return self.explicit or self.typed_head

    @cached_property
    def values(self) -> dict[str, float]:
        return {**self.defaults, **self.given}

    def with_length(self, name: str, length: int) -> Task:
        return replace(self, lengths={**self.lengths, name: length})

    def defining(self, relations: Mapping[str, Relation]) -> Task:
        """With these constraints as definitions, and every defined number as a parameter."""
        formulas = {name: Formula(r.source, r.comparison.right) for name, r in relations.items()}
        definitions, defaults = {}, dict(self.defaults)
        for name, formula in {**self.parsed.definitions, **formulas}.items():
            if tree.is_constant(formula.node) and not formula.arguments:
                defaults[name] = constant(formula.source, formula.node, {})
                if not abs(defaults[name]) < float("inf"):
                    raise formula.source.error(formula.node.span, "this is not a finite number.")
            elif name not in self.given:
                definitions[name] = formula
        gone = set(map(id, relations.values()))
        kept = tuple(relation for relation in self.parsed.relations if id(relation) not in gone)
        return replace(
            self,
            parsed=replace(self.parsed, relations=kept, definitions=definitions),
            defaults=defaults,
        )


class Row(NamedTuple):
    """One constraint on single numbers."""

    relation: Relation
    comparison: Comparison
    apart: bool
    """Whether it is one entry of the relation, and so has no text of its own."""


@dataclass(frozen=True)
class Expanded:
    task: Task
    objective: Formula | None
    rows: list[Row]
    quantities: dict[str, Formula]
    """The definitions that are single numbers."""
    vectors: Mapping[str, tuple[str, ...]]
    findings: Findings

    def programs_with(self, values: Mapping[str, float]) -> list[Program]:
        """The objective's, if there is one, and then each row's."""
        formulas = [Formula(row.relation.source, row.comparison.difference()) for row in self.rows]
        budget, head = Budget(), frozenset([*self.task.head, *self.task.columns])
        return [
            expand(formula.source, formula.node, values, head, budget)
            for formula in (*filter(None, [self.objective]), *formulas)
        ]

    @cached_property
    def programs(self) -> list[Program]:
        return self.programs_with(self.task.values)

    @cached_property
    def names(self) -> set[str]:
        """Every unknown and every parameter."""
        entries = {name for vector in self.vectors.values() for name in vector}
        used = {name for program in self.programs for name in program.places}
        used -= self.task.columns.keys()
        return used | self.findings.sizes | (entries - self.task.parsed.definitions.keys())

    @cached_property
    def free(self) -> set[str]:
        """The names that could be unknowns."""
        sizes = {name for program in self.programs for name in program.sizes}
        return self.names - self.task.values.keys() - sizes - self.findings.sizes


def expand_problem(task: Task) -> Expanded:
    """Read every unknown as one number, and begin again whenever one proves to be a vector."""
    scope = _scope(task)
    for name, length in task.lengths.items():
        scope = _with_vector(task, scope, name, length)
    while True:
        try:
            expanded = _expanded(task, scope)
            for name, entries in _families(task, expanded).items():
                try:
                    wider = replace(scope, vectors={**scope.vectors, name: entries})
                    expanded, scope = _expanded(task, wider, on_trial=True), wider
                except FormulaError:  # as in (x - x1)^2 + (x - x2)^2, where x is one number
                    continue
            return expanded
        except IsVector as found:
            scope = _with_vector(task, scope, found.name, found.length)


def derived(expanded: Expanded) -> dict[str, Formula]:
    """The definitions that no formula uses, and that are single numbers."""
    task, found = expanded.task, {}
    scope = replace(_scope(task), vectors=expanded.vectors)
    for name, formula in list(task.parsed.definitions.items())[:MOST_QUANTITIES]:
        if name not in expanded.findings.used and not formula.arguments:
            with suppress(FormulaError, IsVector):
                if not isinstance(value := Scalars(scope).of_formula(formula), Array):
                    found[name] = Formula(formula.source, value)
    return found


def _scope(task: Task) -> Scope:
    nodes = list(tree.walk(*(node for _, node in task.parsed.roots)))
    names = [node.name for node in nodes if isinstance(node, tree.Name)]
    exponents = [node.exponent for node in nodes if isinstance(node, tree.Power)]
    raised_to_t = sum(isinstance(each, tree.Name) and each.name == "T" for each in exponents)
    known = (*task.columns, *task.values, *task.head, *task.parsed.definitions)
    literals = [node for node in nodes if isinstance(node, tree.Literal)]
    return Scope(
        task.parsed.definitions,
        task.values,
        task.head,
        {},
        frozenset(names),
        frozenset(
            e.name for each in literals for e in tree.children(each) if isinstance(e, tree.Name)
        ),
        power_of_t="T" in known or names.count("T") > raised_to_t,
        numpy=bool(re.search(r"\b(?:np|numpy)\.|\*\*|\bdef |\w\[0\]|[\w)] ?@", _text(task))),
        columns=frozenset(task.columns),
    )


def _text(task: Task) -> str:
    return "\n".join({source.text for source, _ in task.parsed.roots})


def _with_vector(task: Task, scope: Scope, name: str, length: int) -> Scope:
    source = task.parsed.roots[0][0]
    if length > limits.VARIABLES:
        cause = f"{name} has {length:,} entries, over the limit of {limits.VARIABLES:,} variables."
        raise source.error(source.whole, cause)
    if len(scope.vectors) >= MOST_VECTORS:
        cause = f"there are more unknown vectors than the limit of {MOST_VECTORS}."
        raise source.error(source.whole, cause)
    if length < 2 or not scope.is_free(name):
        return scope
    first = 0 if scope.numpy and f"{name}[" in _text(task) else 1
    entries = tuple(f"{name}{first + i}" for i in range(length))
    return replace(scope, vectors={**scope.vectors, name: entries})


def _families(task: Task, expanded: Expanded) -> dict[str, tuple[str, ...]]:
    """Each bare name, such as x or x_i, that stands beside x1 and x2."""
    found = {}
    free, in_objective = expanded.free, expanded.programs[0].places if expanded.objective else {}
    for name in sorted(name for name in free if not name[-1].isdigit())[:50]:
        family = "x" if name == "xi" else whole(name)
        entries = members(family, expanded.names)
        several = len(entries) > 1 or (name not in in_objective and entries == [f"{family}1"])
        if several and free.intersection(entries) and family not in expanded.vectors:
            found[family] = tuple(entries)
    return dict(list(found.items())[:MOST_VECTORS])


def _expanded(task: Task, scope: Scope, on_trial: bool = False) -> Expanded:
    scalars, parsed = Scalars(scope), task.parsed
    value = scalars.of_formula(parsed.objective) if parsed.objective else None
    rows: list[Row] = []
    for relation in parsed.relations:
        comparisons, apart = scalars.of_relation(relation)
        rows += [Row(relation, comparison, apart) for comparison in comparisons]
        if len(rows) > limits.CONSTRAINTS:
            raise relation.source.error(relation.source.whole, TOO_MANY_CONSTRAINTS)
    objective = None
    if parsed.objective and isinstance(value, Array):
        source, node, _ = parsed.objective
        mistake = source.error(
            node.span,
            f"the objective is {described(value)}, and must be one number. "
            "Take its norm, as in ||Ax - b||^2, or its sum(…).",
        )
        if on_trial:
            raise mistake
        scalars.findings.doubts.append(mistake)  # a matrix with no values may be the real cause
        objective = Formula(source, algebra.total(node.span, algebra.entries(value)))
    elif parsed.objective and value is not None and not isinstance(value, Array):
        objective = Formula(parsed.objective.source, value)
    quantities = dict(list(scalars.quantities().items())[:MOST_QUANTITIES])
    return Expanded(task, objective, rows, quantities, scope.vectors, scalars.findings)
