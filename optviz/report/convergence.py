"""How quickly a run converged, by several measures."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from optviz.core.arrays import Vector, finite, largest, norm
from optviz.core.errors import InputError
from optviz.core.runner import run
from optviz.core.step import LOWER_BOUND, UPPER_BOUND
from optviz.core.survey.scale import is_surveyable
from optviz.core.text import count, num
from optviz.core.trace import Trace
from optviz.methods import find_method
from optviz.report.optimality import residual
from optviz.report.solution import solution_of

FEW_EVALUATIONS = 300
_FURTHER_DOWN: WeakKeyDictionary[Trace, tuple[float, ...]] = WeakKeyDictionary()
TITLES = {
    "error": "Error in f",
    "gradient": "Gradient",
    "step": "Step length",
    "violation": "Violation",
    "bounds": "Bounds on f*",
    "condition": "Conditioning",
}
MOST_POINTS = 600


class Series(NamedTuple):
    name: str
    rows: Vector
    """The iteration numbers."""
    values: Vector


def measures_for(traces: Sequence[Trace]) -> list[str]:
    absent = set()
    if not traces[0].problem.constraints:
        absent.add("violation")
    if not any(LOWER_BOUND in trace.quantities for trace in traces):
        absent.add("bounds")
    if (
        not any(trace.steps[trace.rows[-1]].merit for trace in traces)
        or traces[0].problem.size > 100
    ):
        absent.add("condition")
    return [measure for measure in TITLES if measure not in absent]


def optimal_value(trace: Trace, others: Sequence[Trace] = ()) -> tuple[float, bool]:
    """What a run's f is measured from, and whether that is an optimum or only the best seen."""
    problem = trace.problem
    optima = [
        problem.objective.value(solution.x)
        for solution in map(solution_of, (trace, *others))
        if solution
    ]
    if trace.status == "optimum":
        return optima[0], True
    if problem.f_star is not None:
        optima.append(problem.f_star)
    elif not optima:
        if trace not in _FURTHER_DOWN:
            _FURTHER_DOWN[trace] = _further_down(trace)
        optima += _FURTHER_DOWN[trace]
    better = [
        f for f in optima if problem.constraints or problem.sign * f <= problem.sign * trace.f
    ]
    return (min(better, key=lambda f: abs(f - trace.f)), True) if better else (trace.f, False)


def _further_down(trace: Trace) -> tuple[float, ...]:
    """The optimal value that a run which stopped short was heading for, if that is quickly found.

    Measured from its own best value, any run would seem to converge quickly at the end.
    """
    problem = trace.problem
    if trace.is_running or trace.status not in ("limit", "stalled") or not is_surveyable(problem):
        return ()
    method = find_method("sqp" if problem.constraints else "bfgs")()
    with suppress(InputError):
        rest = run(problem, method, trace.x, detail=False, allowance=FEW_EVALUATIONS)
        if solution := solution_of(rest):
            return (problem.objective.value(solution.x),)
    return ()


def series(
    trace: Trace, measure: str, others: Sequence[Trace] = (), part: range | None = None
) -> list[Series]:
    """One series, or two for the bounds, over all the iterations or a `part`. Many are sampled."""
    part = part or range(len(trace.rows))
    problem, total = trace.problem, len(part)
    most = MOST_POINTS if measure in ("error", "step") or problem.objective.cost < 500 else 80
    early = np.arange(min(total, most // 3))
    rows = part.start + np.unique(
        np.concatenate([early, np.linspace(0, total - 1, min(total, most)).round()])
    ).astype(float)
    steps = [trace.steps[trace.rows[int(k)]] for k in rows]
    with np.errstate(all="ignore"):
        if measure == "bounds":
            names = ("upper", "lower") if problem.maximize else ("lower", "upper")
            bounds = [
                [step.numbers.get(q, math.nan) for step in steps]
                for q in (LOWER_BOUND, UPPER_BOUND)
            ]
            found = [
                Series(n, rows, problem.sign * np.array(b, dtype=float))
                for n, b in zip(names, bounds, strict=True)
            ]
            return [each for each in found if np.isfinite(each.values).any()]
        if measure == "error":
            name, values = _errors(trace, [trace.rows[int(k)] for k in rows], others)
        elif measure == "gradient":
            name = "‖∇L‖" if problem.constraints else "‖g‖"
            values = [norm(residual(trace, step)) for step in steps]
        elif measure == "step":
            name = "‖Δx‖"
            values = [
                norm(trace.path[int(k)] - trace.path[int(k) - 1]) if k else math.nan for k in rows
            ]
        elif measure == "violation":
            name, values = "violation", [problem.violation(step.x) for step in steps]
        else:
            hessians = (step.merit.hessian(step.x) if step.merit else None for step in steps)
            name = "cond ∇²P"
            values = [
                float(np.linalg.cond(h)) if h is not None and finite(h) else math.nan
                for h in hessians
            ]
    return [Series(name, rows, np.array(values))]


def _errors(trace: Trace, indices: list[int], others: Sequence[Trace]) -> tuple[str, list[float]]:
    """The error in f. With no optimum to measure from, something that cannot pass for one."""
    best, known = optimal_value(trace, others)
    heights = [trace.objective_at(index) for index in indices]
    if known:
        return "|f − f*|", [abs(f - best) for f in heights]
    if trace.status == "diverged":
        start = trace.objective_at(trace.rows[0])
        return "|f − f at the start|", [abs(f - start) for f in heights]
    if trace.status == "infeasible":
        return "violation", [trace.problem.violation(trace.steps[index].x) for index in indices]
    # The best point is at no distance from itself, which says nothing about its error.
    return "|f − best f|", [math.nan if f == best else abs(f - best) for f in heights]


FAST = 0.01
"""An error that shrinks by this factor is gone in too few iterations to show what its rate is."""


def observed_rate(trace: Trace, measure: str = "distance") -> str:
    """How a measure of error shrank, with its name; empty unless the run shows a clear rate.

    The measure is the distance to the optimum, or else "error", "gradient" or "step".
    """
    if not (solution := solution_of(trace)):
        return ""
    distances = np.linalg.norm(trace.path - solution.x, axis=1)
    size = max(largest(trace.path[0]), largest(solution.x))
    if steps := _steps_to_exactness(distances, 1e-12 * size):
        unit = "subproblem" if trace.method.inner_method else "iteration"
        return f"Exact after {count(steps, unit)}"
    if measure == "distance":
        name, rows, errors = measure, np.arange(len(distances), dtype=float), distances
    else:
        name, rows, errors = series(trace, measure)[0]
    rows, errors = rows[np.isfinite(errors)], errors[np.isfinite(errors)]
    # Below this floor the errors are rounding, which has no rate.
    if measure == "error":
        floor = max(1e-14 * abs(trace.f), 1e-26 * largest(errors[:1]))
    else:
        floor = 1e-13 * (largest(errors[:1]) if measure == "gradient" else size)
    above = int(np.argmax(np.append(errors, 0) <= floor))
    if above < 4 or largest(errors[above:]) > 100 * floor:
        return ""
    rate = _rate(name, rows[:above], np.log(errors[:above]))
    # Raising a penalty makes a linear rate steeper, and a few steps of that look superlinear.
    return "" if trace.method.inner_method and not rate.startswith(("Linear", "Fast")) else rate


def _steps_to_exactness(distances: Vector, floor: float) -> int:
    """The iteration that leaps to the optimum from afar and stays there; 0 if there is none."""
    arrival = int(np.argmax(distances <= floor))
    leaps = arrival > 0 and distances[arrival - 1] > 1e-3 * distances[0]
    return arrival if leaps and largest(distances[arrival:]) <= floor else 0


def _rate(name: str, rows: Vector, logs: Vector) -> str:
    """On a log scale, linear convergence is a straight line, and superlinear bends ever down."""
    drops = -np.diff(logs) / np.diff(rows)
    third_last, second_last, last = drops[-3:]
    doubling = 1.5 * third_last < second_last < 3.2 * third_last and 1.7 < last / second_last < 2.4
    if doubling and last > 3:
        return f"Quadratic in {name}"
    if len(logs) < 5:
        return ""
    late = rows >= min(rows[-1] / 2, rows[-5])
    if (slope := _steady_slope(rows[late], logs[late])) is not None:
        ratio = math.exp(slope)
        if ratio > 0.9 and logs[late][0] - logs[-1] < 0.2 * (logs[0] - logs[-1]):
            return ""  # a crawl that gained nearly everything early has been slowing down
        if ratio < FAST and late.sum() <= 6:  # a superlinear rate may be steady for so long
            return f"Fast: {name} × {num(ratio, 2)} per iteration, over the last {late.sum() - 1}"
        digits = 2 + max(0, int(-math.log10(1 - ratio)))
        return f"Linear: {name} × {num(ratio, digits)} per iteration"
    recent, before = drops[-2:].mean(), drops[-6:-2].mean()
    quickening = recent > 2 * before > 0 and last >= 0.8 * drops[-6:].max()
    if quickening and min(second_last, last) > 1 and third_last > 0.5 and last > 2:
        return f"Superlinear in {name}"
    return ""


def _steady_slope(rows: Vector, logs: Vector) -> float | None:
    """The slope of a line that the points follow downhill, from first to last."""
    line, middle = np.polyfit(rows, logs, 1), len(rows) // 2
    fall = -line[0] * (rows[-1] - rows[0])
    first = np.polyfit(rows[: middle + 1], logs[: middle + 1], 1)[0]
    second = np.polyfit(rows[middle:], logs[middle:], 1)[0]
    scatter = largest(logs - np.polyval(line, rows))
    straight = scatter <= (0.12 if len(rows) >= 10 else 0.04) * fall
    # A bend that is small but smooth is no scatter: a sublinear error, like 1/k, has one.
    is_smooth = largest(logs - np.polyval(np.polyfit(rows, logs, 2), rows)) < 0.2 * scatter
    steady = abs(first - second) <= (0.05 if is_smooth else 0.25) * -line[0]
    return float(line[0]) if fall > 1 and straight and steady else None
