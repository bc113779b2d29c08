"""SciPy's nearest counterpart of each method, given the same compiled functions."""

import numpy as np
from scipy import optimize

from optviz.core.arrays import Matrix, Vector
from optviz.core.method import Family, Method
from optviz.core.problem import Problem
from optviz.scene.geometry import Box

BY_ID = {
    "nelder-mead": "Nelder-Mead",
    "regular-simplex": "Nelder-Mead",
    "newton": "trust-exact",
    "damped-newton": "trust-exact",
    "newton-cg": "Newton-CG",
    "trust-region": "trust-ncg",
    "lbfgs": "L-BFGS-B",
}
BY_FAMILY = {Family.DIRECT: "Powell", Family.VARIABLE_METRIC: "BFGS"}
"""SciPy has no steepest descent and no fixed rates, so they meet its far quicker CG."""
TOLERANCE = 1e-8


def scipy_path(method: Method, problem: Problem, start: Vector, box: Box) -> Matrix:
    """The points that SciPy visits. A global search is held to `box`."""
    path = [start]

    def note(x: Vector, *_: object, **__: object) -> None:
        path.append(np.array(x))

    def minimize(name: str, **given: object) -> None:
        optimize.minimize(problem.value, start, method=name, tol=TOLERANCE, callback=note, **given)

    name = BY_ID.get(method.id) or BY_FAMILY.get(method.family, "CG")
    if problem.constraints:
        minimize("SLSQP", jac=problem.gradient, constraints=_constraints(problem))
    elif method.family is Family.ONE_VARIABLE:
        optimize.minimize_scalar(
            lambda x: note([x]) or problem.value(path[-1]),
            (start[0], start[0] + 0.1),
            method="golden" if method.id in ("golden-section", "fibonacci") else "brent",
        )
    elif method.id == "annealing":
        optimize.dual_annealing(problem.value, box.corners.T, x0=start, rng=0, callback=note)
    elif method.family is Family.GLOBAL:
        optimize.differential_evolution(problem.value, box.corners.T, rng=0, callback=note)
    elif method.id in ("gauss-newton", "levenberg-marquardt"):
        squares = problem.minimised.sum_of_squares()
        optimize.least_squares(lambda x: note(x) or squares.residuals(x), start, method="lm")
    elif name in ("Nelder-Mead", "Powell"):
        minimize(name)
    elif name.startswith(("trust", "Newton")):
        minimize(name, jac=problem.gradient, hess=problem.hessian)
    else:
        minimize(name, jac=problem.gradient)
    return np.array(path)


def _constraints(problem: Problem) -> list[dict[str, object]]:
    return [
        {
            "type": "eq" if is_equality else "ineq",
            "fun": c.function.value,
            "jac": c.function.gradient,
        }
        for c, is_equality in zip(problem.constraints, problem.equalities, strict=True)
    ]
