"""How quickly a run converged, by several measures."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Vector, finite, largest, norm
from optviz.core.step import LOWER_BOUND, UPPER_BOUND
from optviz.core.text import count, num
from optviz.core.trace import Trace
from optviz.report.optimality import residual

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
        problem.objective.value(t.verdict.polished)
        for t in (trace, *others)
        if t.status == "optimum"
    ]
    if trace.status == "optimum":
        return optima[0], True
    if problem.f_star is not None:
        optima.append(problem.f_star)
    better = [
        f for f in optima if problem.constraints or problem.sign * f <= problem.sign * trace.f
    ]
    return (min(better, key=lambda f: abs(f - trace.f)), True) if better else (trace.f, False)


def series(trace: Trace, measure: str, others: Sequence[Trace] = ()) -> list[Series]:
    """One series, or two for the bounds. A long run is sampled."""
    problem, total = trace.problem, len(trace.rows)
    most = MOST_POINTS if measure in ("error", "step") or problem.objective.cost < 500 else 80
    early = np.arange(min(total, most // 3))
    rows = np.unique(
        np.concatenate([early, np.linspace(0, total - 1, min(total, most)).round()])
    ).astype(float)
    steps = [trace.steps[trace.rows[int(k)]] for k in rows]
    with np.errstate(all="ignore"):
        if measure == "bounds":
            names = ("lower", "upper")[:: int(problem.sign)]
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
            best, known = optimal_value(trace, others)
            name = "|f − f*|" if known else "|f − best f|"
            values = [abs(trace.objective_at(trace.rows[int(k)]) - best) for k in rows]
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


def observed_rate(trace: Trace) -> str:
    """The rate at which the distance to the optimum shrank, over the later part of the run."""
    if trace.status != "optimum":
        return ""
    distances = np.linalg.norm(trace.path - trace.verdict.polished, axis=1)
    floor = 1e-12 * max(largest(trace.path[0]), largest(trace.x), 1e-100)
    errors = distances[: int(np.argmax(np.append(distances, 0) <= floor))]
    if len(errors) < len(distances) and (len(errors) < 2 or errors[-1] > 1e-3 * errors[0]):
        return f"Exact after {count(len(errors), 'iteration')}"
    if len(errors) < 4:
        return ""
    logs = np.log(errors)
    drops, late = -np.diff(logs), logs[len(logs) // 2 - 1 :]
    if drops[-1] > 3 and drops[-1] > 1.7 * drops[-2] > 1.7 * 1.4 * drops[-3] > 0:
        return "Quadratic: the digits double"
    span = max(1, len(drops) // 5)
    recent, before = drops[-span:].mean(), drops[-3 * span : -span].mean()
    early, later = np.array_split(drops, 2)
    quickened = later.mean() > 2.5 * early.mean() and later.std() > 0.1 * later.mean()
    if recent > 1.5 and (recent > 1.6 * before or quickened):
        return "Superlinear: ever faster"
    ratio = math.exp(np.polyfit(np.arange(len(late)), late, 1)[0])
    digits = 2 + max(0, int(-math.log10(max(abs(1 - ratio), 1e-6))))
    return f"Linear: distance × {num(ratio, digits)} per iteration"
