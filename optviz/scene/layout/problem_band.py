"""The band above a presented landscape, with the problem's formula and the method's name."""

from weakref import ref

from optviz.core.problem import Problem
from optviz.formula.syntax.latex import name_latex
from optviz.scene.layout.prose_size import latex_width
from optviz.scene.model.stage import Stage
from optviz.scene.primitives import Cached, Formula, Panel, Primitive, Prose, Rect, Text, text_width
from optviz.scene.theme import Style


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


def problem_band(stage: Stage, scene: Rect, unit: float, style: Style, hint: str = "") -> Cached:
    """At the top of the `scene`, with a second row for what does not fit the first.

    A `hint` borrows room from the formula, so that nothing else moves when it comes or goes.
    """
    theme, size, margin = style.theme, 24 * unit, 15 * unit
    name = stage.traces[0].method.title if len(stage.traces) == 1 else ""
    whole_name = text_width(name, 21 * unit)
    name_width = min(whole_name, 0.36 * scene.width)
    room = scene.width - name_width - 3 * margin
    clauses = problem_clauses(stage.problem)
    rows = [r" \quad ".join(clauses)]
    if len(clauses) > 1 and 0.85 * size * latex_width(rows[0]) > room:
        rows = [clauses[0], r" \quad ".join(clauses[1:])]
    first, second = (64 if r"\frac" in rows[0] else 46) * unit, 34 * unit
    rect = scene._replace(height=round(first + second * (len(rows) - 1)))
    hint_width = text_width(hint, 16 * unit) + margin if hint else 0.0
    pill = Rect(
        rect.left + margin + room - hint_width,
        rect.top + first / 2 - margin,
        hint_width,
        2 * margin,
    )
    room -= hint_width + margin if hint else 0.0
    places = [
        Rect(rect.left + margin, rect.top + 3 * unit, room, first - 6 * unit),
        Rect(rect.left + margin, rect.top + first - 4 * unit, rect.width - 2 * margin, second),
    ]
    plain = stage.problem.title or stage.problem.text
    named = Rect(rect.right - margin - name_width, rect.top, name_width, first)
    drawn: list[Primitive] = [
        Panel(rect, theme.window),
        Prose(named, name, 18 * unit, theme.text, bold=True, align=0.5)
        if name_width < whole_name
        else Text(named.right, named.centre[1], name, 18 * unit, theme.text, 1, bold=True),
    ]
    for latex, place in zip(rows, places, strict=False):
        drawn.append(Formula(place, latex, size, theme.text, plain, place.height > 2 * size))
    if not clauses:
        drawn[-1] = Prose(places[0], plain[:200], 18 * unit, theme.text, align=0.5)
    if hint:
        x, y = pill.centre.tolist()
        drawn += [Panel(pill, theme.text, 8 * unit), Text(x, y, hint, 16 * unit, theme.paper, 0.5)]
    return Cached(rect, (ref(stage.traces[0]), name, hint, rect, style), lambda: drawn)
