"""Checks a run's working as a student would: each line must follow from the ones before."""

import numpy as np

from optviz.core.working import Source
from optviz.report.working.formulas import functions_of, tree_of, value_of
from optviz.report.working.iterations import steps_of_iteration, working_at
from optviz.report.working.notations import LATEX

ROUNDING = 1e-8


def check_working(trace, iterations=8):
    """Recompute the first iterations, outer and inner, and return how many lines were computed."""
    earlier = {False: {}, True: {}}
    left = {False: iterations + 1, True: 2 * iterations}
    seen, count = set(), 0
    labels = {False: _labels(trace.method), True: _labels(trace.method.inner_method)}
    for index, step in enumerate(trace.steps):
        inner = bool(step.inner)
        if index in seen or left[inner] <= 0:
            continue
        left[inner] -= 1
        steps = steps_of_iteration(trace, index)
        seen.update(steps)
        lines = working_at(trace, index)
        if any(trace.steps[i].depth <= trace.method.top for i in steps):
            assert lines, f"step {index} has no working"
        for line in lines:
            labels_here = labels[bool(trace.steps[line.step].inner)]
            assert line.worked.line in labels_here, f"step {line.step}: {line.text()}"
            count += check_line(trace, line, earlier[inner])
        earlier[inner] |= {
            line.worked.symbol: line.worked.value for line in lines if line.worked.symbol
        }
    return count


def _labels(method):
    return {code.label for code in method.pseudocode()} if method else set()


def check_line(trace, line, earlier):
    worked, step = line.worked, trace.steps[line.step]
    where = f"step {line.step}: {line.text()}"
    line.written(LATEX)
    if worked.source is Source.CARRIED:
        assert worked.formula in earlier, f"{where}: no earlier iteration gave {worked.formula}"
        assert np.allclose(worked.value, earlier[worked.formula], ROUNDING, 0), where
    if worked.source not in (Source.COMPUTED, Source.DECIDED):
        return 0
    on_merit = step.merit and (step.inner or step.depth > trace.method.top)
    minimised = step.merit if on_merit else trace.problem.minimised
    value = value_of(tree_of(worked.formula), line.known, functions_of(trace.problem, minimised))
    if worked.source is Source.DECIDED:
        assert bool(value) == worked.value, where
    elif np.isfinite(worked.value).all():
        assert np.size(value) == np.size(worked.value), where
        size = np.abs(worked.value).max(initial=0.0)
        error = np.abs(np.subtract(value, worked.value, dtype=float))
        assert (error <= ROUNDING * size + 1e-13).all(), f"{where}, not {value}"
    return 1
