"""The blocks of a page of working, which the panel, the terminal and each export set."""

from collections.abc import Callable, Iterable, Sequence
from itertools import filterfalse
from typing import Literal, NamedTuple

from optviz.core.step import Depth
from optviz.core.trace import Trace
from optviz.core.working import Source
from optviz.report.scripts import with_scripts
from optviz.report.working.grids import Grid
from optviz.report.working.iterations import steps_of_iteration, working_at
from optviz.report.working.lines import WorkedLine
from optviz.report.working.notations import LATEX

MAXIMISING = "To maximise, the method minimises: f below is your −f."
NO_WORKING = "This step has no arithmetic to show."


class Words(NamedTuple):
    """Plain text. A "rule" is the line of pseudo-code that the lines under it carry out."""

    text: str
    kind: Literal["title", "heading", "prose", "code", "rule", "remark"] = "prose"
    step: int | None = None


class Equation(NamedTuple):
    sides: Sequence[Sequence[str]]
    """LaTeX. It is best broken between its sides, and if need be between the terms of one."""
    text: str
    """All of it as plain text."""
    outcome: str = ""
    """Words that belong to it: a condition's answer."""
    note: str = ""
    step: int | None = None
    blank: bool = False
    """Whether it ends in a rule to write on."""


class Figure(NamedTuple):
    iteration: int | None
    """The last one drawn. None is the landscape and the start, with nothing of the run."""


class Room(NamedTuple):
    """Space to write in."""

    lines: int


class NewPage(NamedTuple):
    pass


type Line = Words | Equation | Grid
type Block = Line | Figure | Room | NewPage


def iteration_blocks(trace: Trace, index: int) -> list[Line]:
    """The iteration that a step belongs to, under its heading."""
    body = under_their_rules(trace, working_at(trace, index), block_of)
    return [Words(heading_at(trace, index), "heading"), *(body or [Words(NO_WORKING, "remark")])]


def heading_at(trace: Trace, index: int) -> str:
    steps = steps_of_iteration(trace, index)
    ends = [i for i in steps if trace.steps[i].depth <= trace.method.top]
    k = trace.iteration_of(ends[0] if ends else steps[0])
    if not trace.steps[index].inner:
        if k > trace.iterations:
            return f"Iteration {k:,}, unfinished"
        return f"Iteration {k:,}" if k else "Start"
    first = steps[0]
    while first > 0 and trace.steps[first - 1].inner:
        first -= 1
    inner = sum(step.depth <= Depth.ITERATION for step in trace.steps[first : steps[0]])
    place = f"inner iteration {inner:,}" if inner else "inner start"
    return f"Iteration {k:,}, {place}" if k else f"Start, {place}"


def under_their_rules(
    trace: Trace, lines: Sequence[WorkedLine], written: Callable[[WorkedLine], Line]
) -> list[Line]:
    """What an iteration carries in stands first; the rest, under its lines of pseudo-code."""

    def stands_first(line: WorkedLine) -> bool:
        return line.worked.source is Source.CARRIED and line.step == lines[0].step

    blocks = _side_by_side([written(line) for line in lines if stands_first(line)])
    rule = None
    for line in filterfalse(stands_first, lines):
        if line.worked.source is not Source.CARRIED and (text := rule_of(trace, line)) != rule:
            rule = text
            blocks += [Words(text, "rule", line.step)] if text else []
        blocks.append(written(line))
    return blocks


def _side_by_side(blocks: list[Line]) -> list[Line]:
    """Values with nothing to explain share a line."""
    values = [block for block in blocks if isinstance(block, Equation) and not block.note]
    if len(values) < 2:
        return blocks
    maths = [" ".join(term for side in value.sides for term in side) for value in values]
    sides = [*([rf"{each},\quad"] for each in maths[:-1]), maths[-1:]]
    shared = Equation(sides, ",   ".join(value.text for value in values), step=values[0].step)
    return [shared, *(block for block in blocks if block not in values)]


def rule_of(trace: Trace, line: WorkedLine) -> str:
    method = (trace.steps[line.step].inner and trace.method.inner_method) or trace.method
    texts = (code.text.strip() for code in method.pseudocode() if code.label == line.worked.line)
    return with_scripts(";  ".join(texts).replace(":; ", ":")) if line.worked.line else ""


def block_of(line: WorkedLine) -> Line:
    if line.grid:
        return line.grid
    symbol, formula, numbers, sign, result, note = line.written(LATEX)
    if line.worked.source is Source.REMARK:
        return Words(note, "remark", line.step)
    if line.worked.source is Source.DECIDED:
        sides = [[*formula[:-1], formula[-1] + r"\,?\quad"], numbers]
        outcome = ", ".join(filter(None, [result, note]))
        return Equation(sides, line.text(), outcome, step=line.step)
    sides = [[symbol], *(equal_to(side) for side in (formula, numbers) if side)]
    return Equation([*sides, [f"{sign} {{{result}}}"]], line.text(), note=note, step=line.step)


def equal_to(terms: Sequence[str]) -> list[str]:
    return [f"= {{{terms[0]}}}", *terms[1:]]


def as_text(blocks: Iterable[Block]) -> str:
    lines = []
    for block in blocks:
        match block:
            case Words(text, "title" | "heading"):
                lines += ["", text]
            case Words(text, "rule" | "code"):
                lines.append(f"  {text}")
            case Words(text, "remark") | Equation(text=text):
                lines.append(f"      {text}")
            case Grid():
                lines += [f"      {row}" for row in block.text.split("\n")]
            case Words(text):
                lines.append(text)
    return "\n".join(lines).lstrip("\n") + "\n"
