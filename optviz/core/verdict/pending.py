"""What stands in for the verdict of a run that has not ended."""

import numpy as np

from optviz.core.arrays import Vector
from optviz.core.problem import Problem
from optviz.core.text import num, point
from optviz.core.verdict.outcome import Status, Verdict


def pending(problem: Problem, x: Vector) -> Verdict:
    """It says where the run is, and claims nothing for that point."""
    f = problem.objective.value(x)
    message = f"The run goes on. So far it has come to {point(x)}, where f = {num(f)}."
    unknown = np.zeros(len(problem.constraints))
    return Verdict(Status.RUNNING, message, x, f, problem.violation(x), unknown, x)
