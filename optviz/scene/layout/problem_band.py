"""The band above a slide's landscape, with the problem's formula and the method's name."""

import re
from functools import lru_cache
from weakref import ref

from optviz.core.problem import Problem
from optviz.formula.syntax.latex import name_latex
from optviz.report.latex_size import displayed_size, terms_of
from optviz.scene.model.stage import Stage
from optviz.scene.primitives import (
    BOLD_WIDTH,
    Cached,
    Formula,
    Panel,
    Primitive,
    Rect,
    Text,
    fitted,
    text_width,
)
from optviz.scene.theme import Style

TYPE, NAME_TYPE, MARGIN = 24, 18, 15
"""On a slide 720 high."""
SNUG, TIGHT = 0.85, 0.74
"""How far the formula shrinks rather than take a second row, and rather than break a clause."""
MOST_ROWS, MOST_OF_THE_HEIGHT = 3, 0.24
_VALUE = re.compile(r"= -?[\d.]+(e[-+]\d+)?(?=,|$)")


def problem_clauses(problem: Problem, most: int = 260) -> list[str]:
    """In LaTeX: the objective, then any constraints, then any definitions and parameters."""
    objective = " ".join(problem.latex)
    if not objective or len(objective) > most:
        return []
    clauses = [rf"\text{{{'max' if problem.maximize else 'min'}}} \;\; {objective}"]
    constraints = r", \;\; ".join(constraint.latex for constraint in problem.constraints)
    if problem.constraints and len(objective) + len(constraints) > most:
        constraints = rf"\text{{{len(problem.constraints)} constraints}}"
    if problem.constraints:
        clauses.append(rf"\text{{subject to}} \;\; {constraints}")
    values = [f"{name_latex(name)} = {value:.6g}" for name, value in problem.parameters.items()][:4]
    if len(r" \quad ".join(clauses)) + sum(map(len, problem.definitions)) <= 1.5 * most:
        values = [*problem.definitions, *values]
    if values:
        clauses.append(r"\text{with} \;\; " + r", \;\; ".join(values))
    return clauses


def problem_band(stage: Stage, scene: Rect, unit: float, style: Style, title: str = "") -> Cached:
    """At the top of the `scene`. It grows, so that a long or tall formula keeps its type size."""
    theme, problem, size, margin = style.theme, stage.problem, TYPE * unit, MARGIN * unit
    inside = scene.inset(margin, 0, margin, 0)
    name = title or (stage.traces[0].method.title if len(stage.traces) == 1 else "")
    name = fitted(name, BOLD_WIDTH * NAME_TYPE * unit, inside.width)
    taken = text_width(name, BOLD_WIDTH * NAME_TYPE * unit) + margin if name else 0.0
    clauses = tuple(problem_clauses(problem))
    rows, named = _rows(clauses, inside.width / size, taken / size)
    heights = [size * _height(row) for row in rows]
    squeeze = min(1.0, MOST_OF_THE_HEIGHT * scene.height / sum(heights))
    edge = max(0.0, (46 * unit - sum(heights)) / 2, 3 * unit)
    rect = scene._replace(height=round(squeeze * sum(heights) + 2 * edge))
    drawn: list[Primitive] = [Panel(rect, theme.window)]
    top, plain = rect.top + edge, problem.title or problem.text
    for number, (latex, height) in enumerate(zip(rows, heights, strict=True)):
        width = inside.width - taken * (number == named)
        place = Rect(inside.left, top, width, squeeze * height)
        top, y = place.bottom, place.centre[1]
        if latex:
            words = "" if number else plain
            drawn.append(Formula(place, latex, size, theme.text, words, r"\frac" in latex))
        elif not number:
            words = fitted(plain, 0.8 * size, width)
            drawn.append(Text(place.left, y, words, 0.8 * size, theme.text))
        if number == named:
            drawn.append(Text(inside.right, y, name, NAME_TYPE * unit, theme.text, 1, bold=True))
    return Cached(rect, (ref(stage.traces[0]), name, rect, style), lambda: drawn)


@lru_cache(maxsize=32)
def _rows(clauses: tuple[str, ...], width: float, name: float) -> tuple[list[str], int]:
    """The formula's rows, and the one that has room for the name. Widths are in type sizes."""
    if not clauses:
        return ([""], 0) if name < width / 2 else (["", ""], 1)
    rows = [r" \quad ".join(clauses)]
    if SNUG * _width(rows[0]) > width - name:
        rows = _broken(clauses[0], width)
        if clauses[1:]:
            rows += _broken(r" \quad ".join(clauses[1:]), width)
    rows = [*rows[: MOST_ROWS - 1], " ".join(rows[MOST_ROWS - 1 :])][: len(rows)]
    roomy = (i for i, row in enumerate(rows) if not name or SNUG * _width(row) <= width - name)
    named = next(roomy, len(rows))
    return rows + [""] * (named == len(rows)), named


def _broken(latex: str, width: float) -> list[str]:
    if TIGHT * _width(latex) <= width:
        return [latex]
    first, *terms = terms_of(latex)
    rows = [first]
    for term in terms:
        if SNUG * _width(rows[-1] + term) <= width:
            rows[-1] += term
        else:
            rows.append(r"\quad " + term)
    return rows


def _width(latex: str) -> float:
    """A parameter's value counts the same whatever it is, so that a slider moves no row."""
    return displayed_size(_VALUE.sub("= 0.0", latex))[0]


def _height(latex: str) -> float:
    """Of its row, in type sizes. Beside a full fraction, a sum has its limits above and below."""
    has_limits = r"\frac" in latex and r"\sum_" in latex
    return max(displayed_size(latex)[1], 3.0 if has_limits else 1.3) + 0.15
