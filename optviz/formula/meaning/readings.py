"""What a statement means: which names are unknowns, vectors, parameters or definitions."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from optviz.core import limits
from optviz.core.errors import UnknownParameterError, UnknownsError, suggestion
from optviz.core.text import listed, num, quoted
from optviz.formula.meaning.expanded import Expanded, Task, derived, expand_problem
from optviz.formula.meaning.variables import Uses, choose_variables, needed_unknowns
from optviz.formula.statement.parsed import Formula, Relation
from optviz.formula.syntax import superscripts, tree
from optviz.formula.syntax.names import members, natural
from optviz.formula.syntax.source import FormulaError


@dataclass(frozen=True)
class Meaning:
    expanded: Expanded
    variables: tuple[str, ...]
    notes: tuple[str, ...] = ()

    @property
    def unvalued(self) -> list[str]:
        """The parameters that were given no value."""
        names = self.expanded.names - {*self.variables, *self.expanded.task.values}
        return sorted(names, key=natural)


def meaning_of(task: Task, size: int | None = None) -> Meaning:
    """The likeliest reading, and if possible one with `size` unknowns, as many as a start has."""
    expanded = expand_problem(task)
    likeliest = _likeliest(expanded)
    if size is not None and not task.explicit:
        for other in _with_size(expanded, likeliest, size):
            if len(other.variables) == size:
                return _checked(other)
    return _checked(likeliest)


def _likeliest(expanded: Expanded) -> Meaning:
    notes: list[str] = []
    if defining := _defining(expanded):
        expanded = expand_problem(expanded.task.defining(defining))
        quantities = [name for name in defining if name not in expanded.task.values]
        if quantities:
            notes.append(f"Read as definitions, not constraints: those of {listed(quantities)}.")
    variables = _usual(expanded)
    if not expanded.task.head:
        reasons = needed_unknowns(_uses(expanded), variables)
        variables += reasons
        for reason in dict.fromkeys(reasons.values()):
            names = [name for name in reasons if reasons[name] == reason]
            what = "are read as unknowns" if names[1:] else "is read as an unknown"
            notes.append(f"{listed(names)} {what}, {reason}.")
    return Meaning(expanded, tuple(variables), tuple(notes))


def _with_size(expanded: Expanded, likeliest: Meaning, size: int) -> Iterator[Meaning]:
    """Other readings, the likeliest first."""
    yield likeliest
    findings, usual = expanded.findings, _usual(expanded)
    if findings.doubts or findings.normed:
        lone = [name for name in usual if name == "x"] or usual
        if len(lone) == 1 and 1 < size <= limits.VARIABLES:
            try:
                yield _likeliest(expand_problem(expanded.task.with_length(lone[0], size)))
            except FormulaError:
                return
    if expanded.task.head:
        return
    plain = Meaning(expanded, tuple(usual))
    if all(set(program.inputs) & set(usual) for program in expanded.programs[1:]):
        yield plain
    for base in (likeliest, plain):
        uses = _uses(base.expanded)
        spare = [name for name in base.unvalued if name in base.expanded.free]
        constrained = set().union(*(names for names, _ in uses.constraints))
        in_objective = [name for name in spare if name in uses.objective]
        for more in ([n for n in in_objective if n in constrained], in_objective, spare):
            note = f"The start has {size} numbers, so the unknowns include {listed(more)}."
            yield Meaning(base.expanded, (*base.variables, *more), (*base.notes, note))


def _usual(expanded: Expanded) -> list[str]:
    """The variables by their names alone, before anything else is found to be one."""
    task, free = expanded.task, expanded.free
    vectors = expanded.vectors
    if task.columns and not task.head:
        return sorted(free, key=natural)
    if vectors and not task.head:
        often = Counter(tree.names_in(*(node for _, node in task.parsed.roots)))
        lettered = [name for name in "xyz" if name in vectors]
        chosen = lettered or [max(vectors, key=lambda name: (often[name], name))]
        scalars = [n for n in "xyz" if n in free and n not in expanded.findings.suspects]
        return [entry for name in chosen for entry in vectors[name] if entry in free] + scalars
    return [name for name in choose_variables(free, task.head) if name not in task.values]


def _uses(expanded: Expanded) -> Uses:
    names = [set(program.inputs) & expanded.free for program in expanded.programs]
    equalities = [row.comparison.symbol == "=" for row in expanded.rows]
    return Uses(names[0], list(zip(names[1:], equalities, strict=True)))


def _defining(expanded: Expanded) -> dict[str, Relation]:
    """The constraints, such as p = 15 - 2x, whose left side would otherwise be left at 1."""
    task, usual = expanded.task, _usual(expanded)
    often = Counter(tree.names_in(*(node for _, node in task.parsed.roots)))
    formulas = {name: set(tree.names_in(f.node)) for name, f in task.parsed.definitions.items()}
    found: dict[str, Relation] = {}
    for relation in task.parsed.relations:
        left, symbol, right = relation.comparison
        if symbol != "=" or not isinstance(left, tree.Name) or relation.each:
            continue
        name, number = left.name, tree.is_constant(right)
        taken = name in (*usual, *formulas, *task.defaults, *expanded.vectors)
        if taken or name in ("pi", "e") or (not number and name not in expanded.free):
            continue
        needs = _needed_by(set(tree.names_in(right)), formulas)
        if (number or often[name] > 1) and name not in needs:
            found[name], formulas[name] = relation, set(tree.names_in(right))
    return found


def _needed_by(names: set[str], formulas: Mapping[str, set[str]]) -> set[str]:
    waiting = list(names)
    while waiting:
        more = formulas.get(waiting.pop(), set()) - names
        names |= more
        waiting += more
    return names


def _checked(meaning: Meaning) -> Meaning:
    expanded, variables = meaning.expanded, meaning.variables
    task, findings = expanded.task, expanded.findings
    objective = task.parsed.objective
    assert objective
    source, names = objective.source, expanded.names
    for name in sorted(task.given.keys() - names - {*task.head, *task.defaults, *findings.places}):
        raise UnknownParameterError(
            f"The problem has no parameter called {quoted(name)}.{suggestion(name, names)}", name
        )
    if task.explicit:
        _check_unknowns(expanded)
    _refuse_missing_values(meaning)
    if findings.doubts:
        raise findings.doubts[0]
    unsure = {n: p for n, p in findings.places.items() if n in expanded.free and n not in task.head}
    if not (task.explicit or task.columns):
        superscripts.check_names(unsure, {*names, *task.head})
    if not variables and task.columns:
        cause = (
            "every name is a column or has a value, so there is nothing to fit. "
            "Give the model some unknowns, such as the a and b of y ~ a x + b."
        )
        raise source.error(source.whole, cause)
    if not variables:
        cause = "the formula has no variables. Use some, as in x^2 + y^2."
        raise source.error(source.whole, cause)
    if len(variables) > limits.VARIABLES:
        cause = f"there are {len(variables):,} variables, over the limit of {limits.VARIABLES:,}."
        raise source.error(source.whole, cause)
    for row, program in zip(expanded.rows, expanded.programs[1:], strict=True):
        if not (task.explicit or set(program.inputs).intersection(variables)):
            cause = f"this constraint involves none of the variables ({', '.join(variables[:6])})."
            if program.inputs:
                cause += f" Leave it out, or make {next(iter(program.inputs))} an unknown."
            raise row.relation.source.error(row.relation.comparison.as_written().span, cause)
    return replace(meaning, notes=(*meaning.notes, *_remarks(meaning)))


def _check_unknowns(expanded: Expanded) -> None:
    task, names = expanded.task, expanded.names
    for name in task.head:
        if name in task.given:
            raise UnknownsError(f"{quoted(name)} is named as an unknown, and is given a value too.")
        if not (name in names or name in task.typed_head or members(name, names)):
            raise UnknownsError(
                f"The problem has no name {quoted(name)} to be an unknown.{suggestion(name, names)}"
            )


def _refuse_missing_values(meaning: Meaning) -> None:
    """A vector or a matrix that has no values must not pass for the number 1."""
    expanded, unvalued = meaning.expanded, set(meaning.unvalued)
    task, findings = expanded.task, expanded.findings
    missing = {
        name: place
        for name, place in findings.suspects.items()
        if name in unvalued or (name[0].isupper() and name not in (*task.head, "X"))
    }
    if not expanded.vectors and not findings.doubts and meaning.variables != ("x",):
        missing = {name: place for name, place in missing.items() if name[0].isupper()}
    for name, entries in expanded.vectors.items():
        if unvalued.issuperset(entries):
            missing[name] = findings.places[name]
    for relation in task.parsed.relations:
        pair = _matrix_form(relation)
        if pair and meaning.variables == ("x",) and unvalued.issuperset(pair):
            missing |= {name: findings.places[name] for name in pair}
    if missing:
        names = sorted(missing, key=lambda name: (not name[0].isupper(), name))
        examples = [f"{n} = {'[2 1; 1 3]' if n[0].isupper() else '[1; 2]'}" for n in names[:2]]
        stand = "stand for vectors or matrices, but have" if names[1:] else _ONE
        raise missing[names[0]].error(
            f"{listed(names)} {stand} no values. Add them, as in 'where {', '.join(examples)}'; "
            "a single number needs its value too, and another unknown must be named as one."
        )
    for source, node in task.parsed.roots:
        _refuse_function_without_formula(Formula(source, node), unvalued)


_ONE = "stands for a vector or a matrix, but has"


def _matrix_form(relation: Relation) -> tuple[str, str] | None:
    """The A and the b of Ax <= b."""
    match relation.comparison.left, relation.comparison.right:
        case tree.Chain(
            rank="product", operands=(tree.Name(name=matrix), tree.Name(name="x"))
        ), tree.Name(name=vector) if matrix.isupper() and vector.islower():
            return matrix, vector
    return None


def _refuse_function_without_formula(formula: Formula, unvalued: set[str]) -> None:
    """The f(x) of "minimise f(x)" is not f times x."""
    match formula.node:
        case tree.Chain(rank="product", operands=(tree.Name(name=name) as first, tree.Name())):
            called = formula.source.text[first.span.end :].startswith("(")
            if called and name in unvalued and re.fullmatch(r"[fgh]\d*", name):
                cause = f"{name} reads as a function, but no formula defines it."
                raise formula.source.error(first.span, cause)


def idle_definitions(meaning: Meaning) -> set[str]:
    """Those that serve neither the problem nor a quantity that follows from its answer."""
    task = meaning.expanded.task
    unused = task.parsed.definitions.keys() - meaning.expanded.findings.used
    return unused - _derived_names(meaning) if unused else unused


def _derived_names(meaning: Meaning) -> set[str]:
    """The quantities that follow from the answer, and the names that they need."""
    task, names = meaning.expanded.task, set[str]()
    known = {*meaning.variables, *task.values, *task.parsed.definitions, "pi", "e"}
    for name, formula in derived(meaning.expanded).items():
        if known.issuperset(needed := tree.names_in(formula.node)):
            names.update([name, *needed])
    return names


def _remarks(meaning: Meaning) -> list[str]:
    expanded = meaning.expanded
    task, findings = expanded.task, expanded.findings
    remarks = []
    unused = [n for n in task.parsed.definitions if n not in findings.used]
    unused += [name for name in task.defaults if name not in expanded.names]
    if task.columns:  # a fit is often made for the sake of a quantity that follows from it
        wanted = _derived_names(meaning)
        unused = [name for name in unused if name not in wanted]
    if unused:
        remarks.append(f"Defined, but not used by the objective or a constraint: {listed(unused)}.")
    for name in sorted(expanded.free - set(task.head)):
        if name[0] in "XYZ" and name.lower() in meaning.variables:
            remarks.append(f"{name} and {name.lower()} are different names. Is one a slip?")
    for name, value in task.defaults.items():
        if task.values[name] != value:
            remarks.append(f"{name} = {num(task.values[name])} overrules the text's {num(value)}.")
    if findings.normed and len(meaning.variables) == 1:
        name = meaning.variables[0]
        remarks.append(f"{name} is read as one number. For a vector, add '{name} ∈ R^2'.")
    return remarks
