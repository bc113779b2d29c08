"""Small tables for a slide. None of them tells of a step that is still to come."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from optviz.core.text import num
from optviz.report.columns import columns, for_reading
from optviz.report.optimality import facts
from optviz.scene.model.stage import Stage
from optviz.scene.overlay.legend import fitted_name
from optviz.scene.primitives import Dots, Panel, Primitive, Rect, Text, text_width
from optviz.scene.theme import RUN_SHAPES, Style

LEAST_TYPE = 10
LEADING, GAP = 1.55, 0.9
"""In units of the type size: a row's height, and the space between columns."""
TYPE = 1.15
"""The size of type, in proportion to that of a plot's ticks."""
MOST_ROWS = 12


def draw_iterations(stage: Stage, stop: int, rect: Rect, style: Style) -> list[Primitive]:
    """The latest iterations. Where room is short, the counts and the variables go first."""
    moment = stage.moment(stop)
    trace, size = moment.trace, max(LEAST_TYPE, round(TYPE * style.small))
    indices = trace.down_to(trace.method.top)
    done = len(indices) if moment.finished else bisect_right(indices, moment.index)
    room = min(MOST_ROWS, max(1, int(rect.height / (LEADING * size)) - 1))
    shown = indices[max(0, done - room) : done]
    chosen = [column for column in columns(trace) if column.shown]
    # Widths are judged on the whole run, so that no column comes or goes between steps.
    sample = indices[:: max(1, len(indices) // 24)]
    ems = {
        column.key: _ems([column.heading, *(for_reading(column.cell(i)) for i in sample)])
        for column in chosen
    }
    own = [quantity.key for quantity in reversed(trace.quantities)]
    for spare in (["evaluations"], ["move"], *([key] for key in own[:-1]), trace.problem.variables):
        if 0.9 * size * sum(ems[column.key] for column in chosen) > rect.width:
            chosen = [column for column in chosen if column.key not in spare]
    rows = [[column.heading for column in chosen]]
    rows += [[for_reading(column.cell(index)) for column in chosen] for index in shown]
    least = [ems[column.key] for column in chosen]
    return _table(rows, least, rect, size, style, lit=len(rows) - 1)


def draw_scoreboard(stage: Stage, stop: int, rect: Rect, style: Style) -> list[Primitive]:
    """What each run has reached, and spent, so far."""
    rows = [["", "f", "iterations", "values of f", "gradients", ""]]
    for run, name in enumerate(stage.names):
        moment = stage.timeline.moment(run, stop)
        trace, index = moment.trace, moment.index
        f, k, spent = trace.objective_at(index), trace.iteration_of(index), trace.spent[index]
        if moment.finished:
            f, k, spent = trace.f, trace.iterations, trace.evaluations
        counts = (f"{count:,}" for count in (min(k, trace.iterations), spent.f, spent.gradient))
        rows.append([name, num(f, 3), *counts, trace.status if moment.finished else ""])
    least = [0, 5.5, 0, 0, 0, _ems([trace.status for trace in stage.traces])]
    if rect.width < 44 * style.small:
        rows[0][2:5] = "iter.", "evals", "grads"
        rows, least = [row[:-1] for row in rows], least[:-1]
    size = max(LEAST_TYPE, int(min(TYPE * style.small, rect.height / (LEADING * len(rows)))))
    inside = rect.inset(1.3 * size, 0, 0, 0)
    drawn = [Panel(rect, style.theme.paper), *_table(rows, least, inside, size, style, named=True)]
    for run in range(len(stage.traces)):
        at = np.array([[rect.left + 0.8 * size, rect.top + (run + 1.5) * LEADING * size]])
        drawn.append(
            Dots(at, style.theme.run_ink(run), 0.3 * size, RUN_SHAPES[run % len(RUN_SHAPES)])
        )
    return drawn


def draw_optimality(stage: Stage, stop: int, rect: Rect, style: Style) -> list[Primitive]:
    """Each condition with its numbers, and under it what they mean if there is room."""
    moment, theme = stage.moment(stop), style.theme
    found = facts(moment.trace, None if moment.finished else moment.step)
    inside = rect.inset(0.5 * style.small, 0.2 * style.small, 0.3 * style.small, 0)
    usual = round(TYPE * style.small)
    choices = [(True, size) for size in range(usual, round(0.75 * usual) - 1, -1)]
    choices += [(False, size) for size in range(usual, min(usual, LEAST_TYPE) - 1, -1)]
    for remarks, size in choices:
        words: list[Text] = []
        y = inside.top - 0.9 * size
        for fact in found:
            x, y = inside.left, y + LEADING * size
            runs = [(fact.name, theme.text, True), (fact.value, theme.text, False)]
            runs += [(fact.remark, theme.muted, False)] if remarks else []
            for text, colour, bold in runs:
                fits = text_width(text, size) <= inside.width - size
                for word in [text] if fits else text.split():
                    width = text_width(word, 1.13 * size if bold else size)
                    if word and x > inside.left + size and x + width > inside.right:
                        x, y = inside.left + size, y + 1.25 * size
                    words.append(Text(x, y, word, size, colour, bold=bold))
                    x += width + (0.6 if fits else 0.3) * size
        if y + 0.7 * size <= inside.bottom:
            break
    return [Panel(rect, theme.paper), *(w for w in words if w.y + 0.7 * size <= inside.bottom)]


def _ems(cells: Sequence[str]) -> float:
    return max(text_width(cell, 1.05) for cell in cells) + GAP


def _table(
    rows: Sequence[Sequence[str]],
    least: Sequence[float],
    rect: Rect,
    size: float,
    style: Style,
    lit: int = 0,
    named: bool = False,
) -> list[Primitive]:
    """The first row is of headings. If the rows are `named`, their first cells are set left."""
    theme, pitch = style.theme, LEADING * size
    ems = [max(em, _ems(column)) for em, column in zip(least, zip(*rows, strict=True), strict=True)]
    size = max(min(size, int(rect.width / sum(ems))), min(size, LEAST_TYPE))
    if named:
        ems[0] = min(ems[0], rect.width / size - sum(ems[1:]))
    unit = rect.width / sum(ems)
    drawn: list[Primitive] = [
        Panel(rect, theme.paper),
        Panel(Rect(rect.left, rect.top + pitch, rect.width, 1), theme.rule),
    ]
    if lit:
        band = Rect(rect.left, rect.top + lit * pitch + 1, rect.width, pitch)
        drawn.append(Panel(band, theme.inks["amber"].faded(0.14)))
    for i, row in enumerate(rows):
        y, colour = rect.top + (i + 0.5) * pitch, theme.text if i else theme.muted
        for j, (cell, right) in enumerate(zip(row, accumulate(ems), strict=True)):
            if named and not j:
                name = fitted_name(cell, size, ems[0] * unit)
                drawn.append(Text(rect.left + 0.2 * size, y, name, size, colour))
            else:
                drawn.append(Text(rect.left + unit * right - 0.3 * size, y, cell, size, colour, 1))
    return drawn
