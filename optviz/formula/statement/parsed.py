"""A statement's formulas as syntax trees."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

from optviz.core import limits
from optviz.formula.statement import tilde
from optviz.formula.statement.clauses import TOO_MANY_CONSTRAINTS, Clause, Definition, Statement
from optviz.formula.statement.sets import Each
from optviz.formula.syntax import precedence, superscripts, tree
from optviz.formula.syntax.literals import with_literals
from optviz.formula.syntax.parser import parse
from optviz.formula.syntax.relations import Comparison, comparisons
from optviz.formula.syntax.source import Source
from optviz.formula.syntax.tokens import Scanned, scan
from optviz.formula.syntax.tree import Node
from optviz.formula.syntax.words import Words


class Formula(NamedTuple):
    source: Source
    node: Node
    arguments: tuple[str, ...] = ()
    """Those of a function that the statement defines."""


class Relation(NamedTuple):
    source: Source
    comparison: Comparison
    alone: bool = False
    """Whether it is all that its line says."""
    each: Each | None = None
    label: str = ""


@dataclass(frozen=True)
class Parsed:
    objective: Formula | None
    relations: tuple[Relation, ...]
    definitions: dict[str, Formula]
    sides: tuple[Node, Node] | None = None
    """The response and the model, if the objective was written as "response ~ model"."""

    @property
    def roots(self) -> list[tuple[Source, Node]]:
        formulas = [*filter(None, [self.objective]), *self.definitions.values()]
        sides = [
            (r.source, side)
            for r in self.relations
            for side in (r.comparison.left, r.comparison.right)
        ]
        return [(formula.source, formula.node) for formula in formulas] + sides


def parse_statement(
    statement: Statement,
    given: Collection[str],
    unknowns: Collection[str],
    columns: Collection[str] | None = None,
) -> Parsed:
    """A definition of an unknown is an equality constraint, or if a number, is set aside.

    `columns` are the words that may stand for data, if there are any.
    Remarks on how the formulas were read are added to the statement's notes.
    """
    definitions = {n: d for n, d in statement.definitions.items() if n not in unknowns}
    constraints = [
        *statement.constraints,
        *(
            d.whole
            for name, d in statement.definitions.items()
            if name in unknowns and _binds(d, statement)
        ),
    ]
    fitted = statement.objective and tilde.sides(statement.objective, columns is not None)
    clauses = [
        *(fitted or filter(None, [statement.objective])),
        *constraints,
        *(definition.body for definition in definitions.values()),
    ]
    scanned = {id(clause): scan(clause.source, clause.spelling) for clause in clauses}
    arguments = [name for definition in definitions.values() for name in definition.arguments]
    known = {*statement.head, *statement.whole_words, *given, *unknowns, *definitions}
    known.update(columns or ())
    words = Words(
        list(scanned.values()),
        [*known, *arguments],
        [name for name, definition in definitions.items() if definition.arguments],
        [clause.each.counter for clause in constraints if clause.each],
    )
    words.imply_letters(list(scanned.values()))

    def node_of(clause: Clause) -> Node:
        return _node(scanned[id(clause)], words, known, statement.notes, columns is not None)

    objective = sides = None
    if fitted:
        sides = node_of(fitted[0]), node_of(fitted[1])
        for side in sides:
            _refuse_condition(Formula(fitted[0].source, side))
        objective = Formula(fitted[0].source, tilde.squared_residuals(*sides))
    elif statement.objective:
        objective = Formula(statement.objective.source, node_of(statement.objective))
        _refuse_condition(objective)
    relations: list[Relation] = []
    for clause in constraints:
        found = comparisons(clause.source, node_of(clause))
        alone = len(found) == 1 and _is_whole_line(clause)
        relations += [
            Relation(clause.source, each, alone, clause.each, clause.label) for each in found
        ]
        if len(relations) > limits.CONSTRAINTS:
            raise clause.source.error(clause.source.whole, TOO_MANY_CONSTRAINTS)
    formulas = {
        name: Formula(definition.body.source, node_of(definition.body), definition.arguments)
        for name, definition in definitions.items()
    }
    return Parsed(objective, tuple(relations), formulas, sides)


def _binds(definition: Definition, statement: Statement) -> bool:
    """A number that the text gives to a name no longer holds once the name is made an unknown."""
    number = re.fullmatch(r"[-\d\s./]+(?:e[-+]?\d+)?", definition.body.spelling.text)
    return not number or definition.name in statement.head


def _node(
    scanned: Scanned, words: Words, known: Collection[str], notes: list[str], has_data: bool
) -> Node:
    superscripts.check_spelling(scanned, known)
    tokens = words.resolve(scanned)
    if has_data:
        tokens = precedence.with_whole_denominators(tokens)
    superscripts.check_numbers(scanned.source, tokens)
    notes += precedence.remarks(scanned.source, tokens)
    return parse(scanned.source, with_literals(scanned.source, tokens))


def _is_whole_line(clause: Clause) -> bool:
    text, span = clause.source.text, clause.spelling.whole
    around = re.sub(r"s\.t\.|\\left", "", text[: span.start] + text[span.end :])
    return not (re.search(r"∈|\bin\b", text) or re.search(r"\w", around))


def _refuse_condition(objective: Formula) -> None:
    node = objective.node
    if isinstance(node, tree.Chain) and tree.is_condition(node):
        raise objective.source.error(
            node.operator_spans[0],
            "this is a constraint, not an objective. Type the function to optimise here, "
            "and add the constraint separately."
            if node.rank == "relation"
            else "the objective must be a single formula; add constraints separately.",
        )
