"""A whole statement shared out among the fields of a form, in the words that were typed."""

import re
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

from optviz.core.errors import InputError
from optviz.formula.statement import labels, sets
from optviz.formula.statement.brackets import has_relation, outermost
from optviz.formula.statement.clauses import objective_among, read_statement
from optviz.formula.statement.cutting import Section
from optviz.formula.statement.layout import Layout, lay_out
from optviz.formula.syntax.source import Source
from optviz.formula.syntax.spelling import Spelling


class Fields(NamedTuple):
    maximize: bool | None
    """None if the text does not say."""
    objective: str
    constraints: tuple[str, ...]
    """One line each, and then the definitions, each after "where"."""
    unknowns: tuple[str, ...] = ()
    """Those written under "min", which has no field to stay in."""


def as_fields(text: str, columns: Collection[str] = ()) -> Fields | None:
    """None if the text is only an objective, or a function from a program, or cannot be parted."""
    source = Source(text)
    try:
        layout = lay_out(source)
        statement = read_statement(text, (), (), columns)
    except InputError:
        return None
    objective = objective_among(source, layout.parts)
    if objective is None or not objective.spelling.text or layout.arguments:
        return None
    at = layout.parts.index(objective)
    constraints = [item for item in layout.over if has_relation(item.text)]
    definitions: list[Spelling] = []
    defined = {each.whole.spelling.whole.start for each in statement.definitions.values()}
    for i, part in enumerate(layout.parts):
        if i != at:
            defines = part.section is Section.DEFINITIONS or part.spelling.whole.start in defined
            (definitions if defines else constraints).append(part.spelling)
    if not (layout.sense or constraints or definitions):
        return None
    usual = ", ".join(statement.head) or "x"
    lines = [_typed(text, each, usual) for each in labels.without_numbering(constraints)]
    lines += [f"where {_typed(text, each, usual)}" for each in definitions]
    formula = objective.spelling
    if outermost(formula.text).count("=") > 1:  # only after "maximise" is a chain the objective
        formula = formula[outermost(formula.text).rindex("=") + 1 :].stripped()
    return Fields(
        layout.sense.maximize if layout.sense else None,
        _typed(text, formula, usual),
        tuple(lines),
        statement.head if _declares(layout) else (),
    )


def as_constraints(text: str) -> tuple[str, ...]:
    """One constraint to a line, if the text breaks its lines otherwise, as LaTeX may."""
    lines = [line for line in text.splitlines() if line.strip()]
    dashed = len(lines) > 2 and all(line.lstrip().startswith("- ") for line in lines)
    broken = dashed or "\\\\" in text or (len(lines) > 1 and not all(map(has_relation, lines)))
    fields = as_fields(f"min 0 subject to\n{text}") if broken else None
    return fields.constraints if fields and fields.objective == "0" else ()


@lru_cache(maxsize=8)
def stated_sense(text: str) -> bool | None:
    """Whether the text says to maximise; None if it says neither."""
    try:
        sense = lay_out(Source(text)).sense
    except InputError:
        return None
    return sense.maximize if sense else None


def _declares(layout: Layout) -> bool:
    return any(sets.has_names_only(re.split("[<>=∈]", item.text)[0]) for item in layout.over)


def _typed(text: str, spelling: Spelling, usual: str) -> str:
    """The text that a part was made from, on one line and without LaTeX's alignment."""
    start, end = spelling.whole
    if spelling.text.startswith("∈"):  # "on [0, 3]"
        return f"{usual} ∈ {text[spelling[1:].stripped().whole.start : end]}"
    start -= len(re.findall(r"(?:\\left)?$", text[max(0, start - 5) : start])[0])
    typed = re.sub(r"(?m)#.*|\.\.\.$", " ", text[start:end].replace("\r", ""))
    if "\\begin" not in typed:
        typed = re.sub(r"&|\\\\|\\q?quad\b", " ", typed)
    if "[" in typed:  # a line break parts the rows of a matrix
        typed = re.sub(r"(?<=[\d\]])[ \t]*\n\s*(?=[-\d\[])", "; ", typed)
    return " ".join(typed.split())
