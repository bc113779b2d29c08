"""Scripts that were written for SciPy, with one argument changed."""

import numpy as np
import pytest
from scipy.optimize import (
    Bounds,
    LinearConstraint,
    NonlinearConstraint,
    OptimizeWarning,
    basinhopping,
    minimize,
    rosen,
    rosen_der,
    rosen_hess,
)

import optviz

START = [-1.2, 1.0]


def shifted(x, a, b=2.0):
    return (x[0] - a) ** 2 + 3 * (x[1] - b) ** 2


@pytest.mark.parametrize(
    ("method", "function", "more"),
    [
        ("BFGS", rosen, {"jac": rosen_der, "tol": 1e-9}),
        ("Nelder-Mead", rosen, {"options": {"maxiter": 1e4}}),
        ("trust-region", rosen, {"jac": rosen_der, "hess": rosen_hess}),
        ("cg-pr", lambda x: (rosen(x), rosen_der(x)), {"jac": True, "options": {"gtol": 1e-8}}),
        (None, shifted, {"args": 1.5, "jac": "3-point"}),
        ("sqp", shifted, {"args": (1, 3), "bounds": [(None, 0), (0, None)]}),
        ("sqp", rosen, {"constraints": {"type": "ineq", "fun": lambda x: 1 - x @ x}}),
        ("sqp", rosen, {"constraints": [LinearConstraint([[1, 1]], ub=1)], "bounds": Bounds(0, 2)}),
        ("sumt", shifted, {"args": 2, "constraints": NonlinearConstraint(lambda x: x @ x, 0, 4)}),
    ],
)
def test_the_answer_is_scipys(method, function, more):
    ours = minimize(function, START, method=optviz.scipy_method(method), **more)
    more = {name: value for name, value in more.items() if name not in ("hess", "options")}
    theirs = minimize(function, START, method="SLSQP", **more | {"tol": 1e-14})
    assert ours.success and ours.status == 0
    assert ours.x == pytest.approx(theirs.x, abs=1e-4)
    assert (ours.fun, ours.nit) == (ours.trace.f, ours.trace.iterations)


@pytest.mark.parametrize("method", ["bfgs", "nelder-mead", None])
@pytest.mark.parametrize("limit", [5, None])
def test_a_callback_sees_each_iterate(method, limit):
    seen, options = [], {"maxiter": limit, "return_all": True}
    result = minimize(
        rosen, START, method=optviz.scipy_method(method), callback=seen.append, options=options
    )
    assert np.array_equal(seen, result.trace.path[1:])
    assert np.array_equal(result.allvecs, result.trace.path)
    assert result.status == (1 if limit else 0)


@pytest.mark.parametrize("method", ["bfgs", None])
def test_a_callback_can_stop_the_run(method):
    def enough(intermediate_result):
        if intermediate_result.fun < 1:
            raise StopIteration

    result = minimize(rosen, START, method=optviz.scipy_method(method), callback=enough)
    assert (result.success, result.status) == (False, 99)
    assert [row["f"] < 1 for row in result.trace.history[-2:]] == [False, True]


def test_options_are_the_methods_own_or_are_warned_of():
    options = {"initial_simplex": np.array([[0, 0], [1, 0], [0, 1]]), "expansion": 3, "adaptive": 1}
    with pytest.warns(OptimizeWarning, match="nelder-mead has no use for these options: adaptive"):
        result = minimize(rosen, START, method=optviz.scipy_method("nelder-mead"), options=options)
    assert result.trace.method.expansion == 3
    assert result.trace.method.simplex == ((0, 0), (1, 0), (0, 1))


def test_it_serves_scipys_own_callers():
    method = {"method": optviz.scipy_method("bfgs")}
    result = basinhopping(lambda x: shifted(x, 1), START, niter=2, minimizer_kwargs=method, rng=0)
    assert result.x == pytest.approx([1, 2], abs=1e-5)


def test_an_unknown_id_is_refused_at_once():
    with pytest.raises(ValueError, match="bfgs"):
        optviz.scipy_method("bgfs")
    with pytest.raises(ValueError, match="nearest here is 'sqp'"):
        optviz.scipy_method("SLSQP")


def test_a_tolerance_can_only_be_tightened():
    method, start = optviz.scipy_method("nelder-mead"), [1.3, 0.7, 0.8, 1.9, 1.2]
    assert minimize(rosen, start, method=method, tol=1e-4).success
    tight = minimize(rosen, START, method=method, options={"xatol": 1e-10, "fatol": 1e-3})
    assert tight.trace.method.tolerance == 1e-10


def test_bounds_that_change_the_method_are_warned_of():
    with pytest.warns(OptimizeWarning, match="bfgs cannot handle bounds") as caught:
        result = minimize(rosen, START, method=optviz.scipy_method("bfgs"), bounds=[(-5, 0.5)] * 2)
    assert result.x == pytest.approx([0.5, 0.25], abs=1e-5) and caught[0].filename == __file__


def test_a_callback_of_two_arguments_stops_by_returning_true():
    method = optviz.scipy_method("bfgs")
    assert minimize(rosen, START, method=method, callback=lambda x, state: state.nit == 3).nit == 3
