"""The parts of a statement sorted into its objective, its constraints and its definitions."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from optviz.core import limits
from optviz.core.errors import InputError
from optviz.core.text import quoted
from optviz.formula.statement import labels, sets
from optviz.formula.statement.brackets import has_relation, outermost
from optviz.formula.statement.cutting import Section
from optviz.formula.statement.layout import Layout, Part, lay_out
from optviz.formula.statement.sense import Sense
from optviz.formula.syntax.source import Source
from optviz.formula.syntax.spelling import Spelling
from optviz.formula.syntax.tokens import NAME, canonical
from optviz.formula.syntax.vocabulary import FUNCTIONS

TOO_MANY_CONSTRAINTS = f"there are more constraints than the limit of {limits.CONSTRAINTS}."
_PROSE = re.compile(
    r"(?<![^\s,])(?:the|is|are|of|that|must|be|find|than|at|least|most|all|between)(?= +\w)"
)


class Clause(NamedTuple):
    source: Source
    spelling: Spelling
    each: sets.Each | None = None
    label: str = ""


class Definition(NamedTuple):
    name: str
    arguments: tuple[str, ...]
    body: Clause
    whole: Clause


@dataclass
class Statement:
    objective: Clause | None = None
    constraints: list[Clause] = field(default_factory=list)
    definitions: dict[str, Definition] = field(default_factory=dict)
    sense: Sense | None = None
    name: str = "f"
    head: tuple[str, ...] = ()
    """The unknowns, as "f(r, h) =" or a subscript of "min" declares them."""
    lengths: dict[str, str] = field(default_factory=dict)
    whole_words: set[str] = field(default_factory=set)
    """Names that would otherwise be read as products: a spreadsheet's AB1, or the Px of Px*x."""
    notes: list[str] = field(default_factory=list)


def read_statement(
    objective: str | None,
    constraints: Sequence[str],
    declared: Collection[str],
    columns: Collection[str] = (),
) -> Statement:
    """`declared` are the names that are known to be unknowns, or have been given values."""
    if len(constraints) > limits.CONSTRAINTS:
        raise InputError(TOO_MANY_CONSTRAINTS.capitalize())
    if sum(map(len, constraints)) > 2 * limits.FORMULA_CHARACTERS and len(constraints) > 1:
        raise InputError(
            "Together the constraints are longer than the limit of "
            f"{2 * limits.FORMULA_CHARACTERS:,} characters."
        )
    sources = [Source(text, i) for i, text in enumerate(constraints)]
    if objective is not None:
        sources.insert(0, Source(objective))
    return _Sorter([(source, lay_out(source)) for source in sources], declared, columns).statement


def objective_among(source: Source, parts: list[Part]) -> Part | None:
    """The part after "minimise"; else one with no relation; else a formula that no other uses."""
    opening = [part for part in parts if part.section is Section.OPENING]
    marked = [part for part in parts if part.section is Section.OBJECTIVE]
    bare = [part for part in opening if not has_relation(part.spelling.text)]
    if marked or bare or len(opening) < 2:
        return next(iter(marked or bare or opening), None)
    text = "\n".join(part.spelling.text for part in parts)
    headed: list[tuple[bool, bool, int, Part]] = []
    for part in opening[: limits.CONSTRAINTS]:
        head = labels.head_of(source, part.spelling)
        if head and re.search("[A-Za-z]", head.body.text) and not has_relation(head.body.text):
            used = labels.mentions(text, head.name) > 1
            headed.append((used, not head.arguments, -len(headed), part))
    return min(headed)[-1] if headed else opening[0]


class _Sorter:
    def __init__(
        self,
        layouts: list[tuple[Source, Layout]],
        declared: Collection[str],
        columns: Collection[str],
    ) -> None:
        self.statement = Statement()
        self._declared, self._columns = declared, columns
        self._text = "\n".join(p.spelling.text for _, layout in layouts for p in layout.parts)
        others: list[tuple[Source, Part]] = []
        for source, layout in layouts:
            self.statement.notes += layout.notes
            if len(others) + len(layout.parts) > 3 * limits.CONSTRAINTS:
                raise source.error(source.whole, TOO_MANY_CONSTRAINTS)
            if source.constraint is None:
                parts = self._take_objective(source, layout)
            elif layout.sense:
                cause = "this is a whole statement. Give it as the objective."
                raise source.error(layout.sense.span, cause)
            else:
                parts = layout.parts
                if not source.text.strip():  # so that it is reported as empty
                    parts = [Part(Section.CONSTRAINTS, Spelling("", []))]
            others += [(source, part) for part in parts]
        unnumbered = labels.without_numbering([part.spelling for _, part in others])
        for (source, part), spelling in zip(others, unnumbered, strict=True):
            self._add(source, part.section, spelling)
        if self.statement.objective:
            self._take_head_from_definition(self.statement.objective)

    def _take_objective(self, source: Source, layout: Layout) -> list[Part]:
        """Returns the other parts."""
        statement, chosen = self.statement, objective_among(source, layout.parts)
        statement.sense, statement.head = layout.sense, tuple(map(canonical, layout.arguments))
        spelling = chosen.spelling if chosen else Spelling("", [])
        spelling = self._without_equals_sign(source, labels.without_title(spelling))
        head = labels.head_of(source, spelling)
        labelled = head is not None and self._is_label(head, layout.sense is not None)
        if head and labelled:
            spelling, statement.name = head.body, head.name
            statement.head = statement.head or head.arguments
        if layout.sense and not re.search("[<>∈]", flat := outermost(spelling.text)):
            spelling = spelling[flat.rfind("=") + 1 :]  # P = R - C = 20q - q^2
        spelling = labels.without_tag(spelling, self._text, bool(layout.sense), statement.notes)
        statement.objective = self._clause(source, spelling)
        if head and labelled and head.name not in (*self._declared, *statement.head):
            own = statement.objective
            if not labels.mentions(spelling.text, head.name) and self._is_used(head):
                statement.definitions[head.name] = Definition(head.name, head.arguments, own, own)
        at = layout.parts.index(chosen) if chosen else 0
        after = [_after_objective(part) for part in layout.parts[at + 1 if chosen else 0 :]]
        return [*self._conditions_under_sense(layout), *layout.parts[:at], *after]

    def _without_equals_sign(self, source: Source, spelling: Spelling) -> Spelling:
        """A spreadsheet's formula, which reads two things otherwise than mathematics does."""
        if not spelling.text.startswith("="):
            return spelling
        if found := re.search(r"\bLOG(?=\([^,]*$)", spelling.text):
            cause = "LOG is to base 10 in a spreadsheet, and natural elsewhere. Write LOG10 or LN."
            raise source.error(spelling.group(found).whole, cause)
        if found := re.search(r"\b(?:SUM\w*|AVERAGE)\(|:|!", spelling.text):
            cause = "ranges, other sheets and SUM cannot be used. Write out the terms: A1 + A2."
            raise source.error(spelling.group(found).whole, cause)
        self.statement.whole_words.update(re.findall(r"\b[A-Z]{2}\d+\b", spelling.text))
        if found := re.search(r"[=(] *-(\w+)\^2", spelling.text):
            self.statement.notes.append(
                f"-{found[1]}^2 is read as -({found[1]}^2), unlike in a spreadsheet."
            )
        return spelling[1:].replaced(re.compile(";"), ",")

    def _is_label(self, head: labels.Head, has_sense: bool) -> bool:
        """Whether "name =" names the objective, and does not make it an equation."""
        if head.arguments:
            return True
        if labels.mentions(head.body.text, head.name):
            return False
        if has_sense or not re.fullmatch(r"[xy]\d*", head.name):
            return True
        graph = head.name == "y" and labels.mentions(head.body.text, "x") > 0
        return graph and not self._is_used(head)

    def _is_used(self, head: labels.Head, called: bool = False) -> bool:
        """Whether the name stands anywhere but before its own formula."""
        return labels.mentions(self._text, head.name, called) > 1

    def _conditions_under_sense(self, layout: Layout) -> list[Part]:
        """Under "min" stand the unknowns, perhaps with conditions: x, or x ∈ ℝⁿ, or x, y ≥ 0."""
        names: list[str] = []
        conditions = []
        for item in layout.over:
            subject = re.split(r"[<>=∈]", outermost(item.text))[0]
            listed = item.text[: len(subject)].strip("( )")
            if sets.has_names_only(listed):
                names += [canonical(name) for name in listed.split(",")]
            if has_relation(item.text):
                conditions.append(Part(Section.CONSTRAINTS, item))
        self.statement.head = tuple(dict.fromkeys(names)) or self.statement.head
        return conditions

    def _add(self, source: Source, section: Section, spelling: Spelling) -> None:
        statement = self.statement
        titled, spelling = spelling, labels.without_title(spelling)
        spelling = labels.without_tag(spelling, self._text, False, statement.notes)
        label = labels.name_between(titled, spelling)
        spelling, each = sets.without_quantifier(spelling)
        if found := sets.membership(source, spelling, ", ".join(statement.head) or "x"):
            statement.lengths |= found.lengths
            statement.constraints += [
                Clause(source, each_one, each) for each_one in found.relations
            ]
            return
        head = labels.head_of(source, spelling)
        price = head and re.fullmatch("[A-Za-z]([xyz])", head.name)
        if price and re.search(rf"{price[0]}[ *]+{price[1]}\b", self._text):
            statement.whole_words.add(price[0])
        if head and source.constraint is None and self._is_given_number(head):
            section = Section.DEFINITIONS
        if head and has_relation(head.body.text):
            if self._labels_constraint(head):
                spelling = head.body.stripped()
        elif head and not each and self._defines(head, section):
            body, whole = self._clause(source, head.body), Clause(source, spelling)
            statement.definitions[head.name] = Definition(head.name, head.arguments, body, whole)
            return
        statement.constraints.append(
            self._clause(source, spelling)._replace(each=each, label=label)
        )

    def _is_given_number(self, head: labels.Head) -> bool:
        """Whether this is the "c = 4" that a statement adds with no "where"."""
        unknown = head.name in (*self._declared, *self.statement.head, *"xyz")
        number = re.fullmatch(r"[-\d\s./]+(?:e[-+]?\d+)?", head.body.text)
        if not number or len(head.name) > 1 or unknown or head.arguments:
            return False
        return len(re.findall(rf"(?m)^{head.name} *=", self._text)) == 1

    def _labels_constraint(self, head: labels.Head) -> bool:
        """Whether this is the g of "g = x + y <= 1"."""
        if head.name in self._declared or re.fullmatch(r"[xyz]\d*", head.name):
            return False
        return bool(head.arguments) or not self._is_used(head)

    def _defines(self, head: labels.Head, section: Section) -> bool:
        """Among the constraints, only a matrix, a function or a column is at once a definition."""
        body = head.body.text.strip()
        if head.name in self.statement.definitions or head.name.lower() in FUNCTIONS:
            return False
        if labels.mentions(body, head.name):
            return False
        if head.arguments:
            coefficient = head.name in (*self._declared, *self.statement.head, "x", "y", "z")
            if coefficient or not re.search(r"[^\W\d]", body):
                return False
            return section is not Section.CONSTRAINTS or self._is_used(head, called=True)
        if section is not Section.CONSTRAINTS or self._has_a_value_in_each_row(head):
            return True
        is_array = re.match(
            r"[(\s]*(?:(?:as)?array\(\s*)?\[.*[,;\s].*\]|\([-\d\s.,]+,[-\d\s.]+\)|(?:eye|diag|ones)\(",
            body,
        )
        return bool(is_array) and head.name != "x" and not re.search(r"\b[xyz]\d*\b", body)

    def _has_a_value_in_each_row(self, head: labels.Head) -> bool:
        """As the r of "sum(r^2), r = y - a x" has."""
        body = head.body.text
        if head.name in (*self._declared, *self._columns) or re.search("sum|mean", body):
            return False
        return self._is_used(head) and any(labels.mentions(body, name) for name in self._columns)

    def _clause(self, source: Source, spelling: Spelling) -> Clause:
        for word in _PROSE.finditer(spelling.text):
            long = re.search(r"[A-Za-z]{3}", spelling.text[word.start() : word.end() + 4])
            if long and word[0] not in self._declared:
                raise source.error(
                    spelling.group(word).whole,
                    f"{quoted(word[0])} reads as prose. Give only formulas, as in "
                    "max xy subject to x + y = 10.",
                )
        return Clause(source, spelling)

    def _take_head_from_definition(self, objective: Clause) -> None:
        """In "min A(r, h) where A(r, h) = …", the objective has a name and a head after all."""
        statement = self.statement
        found = re.fullmatch(rf"\s*({NAME})\s*(?:\(([^()]*)\))?", objective.spelling.text)
        if found and (definition := statement.definitions.get(canonical(found[1]))):
            statement.name = definition.name
            if not found[2] or tuple(map(canonical, found[2].split(","))) == definition.arguments:
                statement.head = statement.head or definition.arguments


def _after_objective(part: Part) -> Part:
    return part._replace(section=Section.CONSTRAINTS) if part.section is Section.OPENING else part
