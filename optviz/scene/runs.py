"""One run drawn at one moment: its path, its marks, and at the end its verdict."""

from collections.abc import Sequence

import numpy as np

from optviz.core.arrays import Vector, finite
from optviz.core.marks import Arrow, Mark, Point, Polytope, Role
from optviz.core.step import Depth
from optviz.core.text import point, subscript
from optviz.core.trace import Trace
from optviz.core.verdict.local import Local
from optviz.scene.drawing import Drawing, travel
from optviz.scene.theme import RUN_SHAPES
from optviz.scene.timeline import Moment, tracks

NEED_A_PLANE = {Role.TANGENT, Role.MODEL, Role.HESSIAN, Role.GRADIENT, Role.MEMORY, Role.GUIDE}


def on_a_curve(marks: Sequence[Mark], moment: Moment) -> list[Mark]:
    """With one variable all directions are alike, and the trial points are the story."""
    kept = [mark for mark in marks if mark.role not in NEED_A_PLANE]
    step = moment.step
    if moment.finished or step.search is None or step.depth == Depth.TRIAL:
        return kept
    search = step.search()
    tried = [trial.alpha for trial in search.trials[:8] if trial.alpha != search.accepted]
    return [*(Point(search.origin + a * search.direction, Role.REJECTED) for a in tried), *kept]


def run_names(traces: Sequence[Trace]) -> list[str]:
    """Each run's method and, where two share one, whatever tells them apart."""
    names = []
    for number, trace in enumerate(traces, start=1):
        twins = [t for t in traces if t is not trace and t.method.title == trace.method.title]
        theirs = [{s.path: s.plain_value for s in twin.method.settings()} for twin in twins]
        differences = [
            f"{s.name} = {s.plain_value}"
            for s in trace.method.settings()
            if any(other.get(s.path, s.plain_value) != s.plain_value for other in theirs)
        ][:2]
        if any((twin.path[0] != trace.path[0]).any() for twin in twins):
            differences.append(f"from {point(trace.path[0], 3, 3)}")
        extra = ", ".join(differences) or (f"run {number}" if twins else "")
        names.append(f"{trace.method.title}, {extra}" if extra else trace.method.title)
    return names


def balance(trace: Trace, x: Vector) -> list[Mark]:
    """At a constrained solution, the pull downhill and the active constraints' push back."""
    problem = trace.problem
    local = Local(problem, x)
    pushes = local.multipliers[:, None] * problem.jacobian(x)
    active = np.flatnonzero(local.holding & (local.multipliers != 0))
    if not len(active) or not finite(pushes[active]):
        return []
    pull = Arrow(x, -problem.slope(x), Role.GRADIENT, "∇f" if problem.maximize else "−∇f", True)
    labels = [f"λ{subscript(i + 1)}∇c{subscript(i + 1)}" for i in active]
    return [pull, *(Arrow(x, pushes[i], Role.NORMAL, label, True) for i, label in zip(active, labels, strict=True))]


def first_simplex(trace: Trace) -> Polytope | None:
    return next((mark for mark in trace.marks(0) if isinstance(mark, Polytope)), None)


def final_marks(trace: Trace) -> list[Mark]:
    if simplex := first_simplex(trace):
        return [simplex, *(Point(vertex, Role.VERTEX) for vertex in simplex.vertices[:4])]
    if trace.problem.constraints and trace.status in ("optimum", "stationary"):
        with np.errstate(all="ignore"):
            return balance(trace, trace.verdict.polished)
    return []


def draw_run(
    drawing: Drawing, moment: Moment, marks: Sequence[Mark], depth: Depth, number: int | None = None
) -> None:
    """`number` is the run's place in a race, which gives it its own ink and marker."""
    trace, theme = moment.trace, drawing.lens.style.theme
    racing = number is not None
    ink = theme.run_ink(number) if number is not None else theme.ink(Role.PATH)
    shape = RUN_SHAPES[number or 0]
    main, inner = tracks(trace)
    behind, tip = main.at(moment, travel(moment.phase))
    current = tip
    if inner:
        inner_behind, inner_tip = inner.at(moment, travel(moment.phase))
        faint = (ink if racing else theme.ink(Role.INNER_PATH)).faded(0.4 if racing else 0.7)
        drawing.path(np.vstack([inner.points[:inner_behind], inner_tip]), Role.INNER_PATH, faint)
        current = inner_tip if depth > Depth.OUTER else tip
    drawing.path(np.vstack([main.points[:behind], tip]), Role.PATH, ink)
    if drawing.shows(Role.PATH):
        drawing.dots(main.points[max(0, behind - 3000) : behind], ink, 4.2 if inner else 3.1, shape)
    if racing:
        marks = [mark for mark in marks if isinstance(mark, Polytope) and mark.role is Role.SIMPLEX]
    drawing.marks(marks, moment.phase, ink if racing else None)
    announce = not racing and (moment.finished or (moment.index == 0 and not marks))
    drawing.dots(main.points[:1], ink, 7, "ring", "start" if announce else "")
    if not moment.finished:
        drawing.dots(current[None], ink, 6 if racing else 5, shape)
    elif trace.status == "optimum":
        name = "maximum" if trace.problem.maximize else "minimum"
        drawing.dots(trace.x[None], ink if racing else theme.inks["red"], 9, "star", "" if racing else name)
    else:
        last = trace.steps[trace.rows[-1]].x
        drawing.dots(last[None], ink if racing else theme.inks["red"], 7, "cross", "" if racing else trace.status)
