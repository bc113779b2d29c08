"""Studies and their figures."""

import csv
import io
import json
from itertools import product

import numpy as np
import pytest
from support import solve

from optviz.experiment.batch import Outcome
from optviz.experiment.studies import Entrant, Study, Task, built_in_studies, run_study
from optviz.report.study import Results
from optviz.scene.charts.drawing import draw_figure
from optviz.scene.charts.performance_profile import Profile
from optviz.scene.primitives import Dots, Rect, Text
from optviz.scene.theme import LIGHT, Style


def rows(cli, name, size):
    status, output, _ = cli("study", name, "--max-size", size, "--format", "json")
    assert status == 0
    return json.loads(output)["rows"]


def test_hybrid_cg(cli):
    assert len(built_in_studies()["hybrid-cg"].tasks) == 7 * 26
    found = {(row["method"], row["variant"]): row for row in rows(cli, "hybrid-cg", 10)}
    reference, hybrid = found["cg-fr", ""], found["cg-hybrid3", ""]
    assert (reference["labour_ratio"], hybrid["published_labour_ratio"], hybrid["solved"]) == (
        1,
        0.24,
        7,
    )
    tasks = built_in_studies()["hybrid-cg"].up_to(10).tasks
    traces = [solve(task.problem, "cg-hybrid3", tolerance=1e-9) for task in tasks]
    assert hybrid["labour"] == sum(
        t.evaluations.f + t.problem.size * t.evaluations.gradient for t in traces
    )


def test_cleft_overstep(cli):
    ridge = {
        row["method"]: row
        for row in rows(cli, "cleft-overstep", 2)
        if row["problem"] == "nurminski"
    }
    assert ridge["cleft-overstep"]["published_evaluations"] == 210
    assert ridge["cleft-overstep"]["evaluations_to_published_error"] < 400
    assert ridge["steepest-descent"]["f"] == pytest.approx(2, abs=0.01)


def test_huang_family(cli):
    found = {(r["method"], r["variant"], r["problem"]): r for r in rows(cli, "huang-family", 40)}
    for problem in ("kim-quadratic", "powell-singular"):
        row = found["projection", "golden", problem]
        assert row["iterations"] == row["published_iterations"]

    def iterations(method, variant):
        return [row["iterations"] for key, row in found.items() if key[:2] == (method, variant)]

    for method, search in product(("rank-one", "projection", "cg-fr"), ("golden", "dichotomous")):
        assert sum(iterations(method, f"{search}, relaxed")) > sum(iterations(method, search))
        fine, coarse = (found[method, v, "rosenbrock"] for v in (search, f"{search} to 1e-3"))
        assert fine["iterations"] <= 5 < 8 <= coarse["iterations"]
    assert all(row["solved"] for row in found.values() if "H₀" in row["variant"])
    assert iterations("rank-one", "golden, H₀ = −I")[0] == iterations("rank-one", "golden")[0]


def test_kims_table_2_is_a_fixed_step():
    options = {"restart": "n", "line_search": "armijo", "first_step": "1/2048"}
    trace = solve("rosenbrock", "cg-fr", [1.2, 1], max_iterations=10, **options)
    printed = [[1.09668, 1.04297], [1.05065, 1.06344], [1.0423, 1.06739], [1.03475, 1.07086]]
    assert trace.path[[1, 2, 3, 10]] == pytest.approx(np.array(printed), abs=1e-4)


def test_unconstrained_comparison(cli):
    box = [row for row in rows(cli, "unconstrained-comparison", 3) if row["problem"] == "box"]
    failed = [row for row in box if not row["solved"]]
    assert len(box) == 4 * 9
    assert [(row["method"], row["problem_variant"]) for row in failed] == [
        ("powell", f"start {number}") for number in (2, 3, 5, 6, 8, 9)
    ]
    assert all(round(row["f"], 3) == row["published_f"] == 0.076 for row in failed)


def test_inner_methods(cli):
    found = rows(cli, "inner-methods", 3)
    assert len(found) == 4 * 2 and all(row["solved"] for row in found)
    powell, dfp = (
        np.array([row["evaluations"] for row in found if row["variant"] == f"over {name}"])
        for name in ("Powell", "DFP")
    )
    assert (powell > dfp).all()


@pytest.mark.parametrize("study", built_in_studies().values(), ids=built_in_studies())
def test_every_entrant_has_its_own_name_and_symbol(study):
    outcomes = [[Outcome("optimum")] * len(study.tasks)] * len(study.entrants)
    figure = Profile(Results(study, outcomes)).figure(LIGHT)
    drawn = draw_figure(figure, Rect(0, 0, 380, 545), Style(LIGHT, 0.95))
    texts = {each.text for each in drawn if isinstance(each, Text)}
    assert {entrant.label for entrant in study.entrants} <= texts
    symbols = {(each.shape, each.colour) for each in drawn if isinstance(each, Dots)}
    assert len(symbols) == len(study.entrants)
    keys = {task.key for task in study.tasks} | {"all"}
    assert all(set(entrant.published) <= keys for entrant in study.entrants)


def test_constrained_comparison(cli):
    found = rows(cli, "constrained-comparison", 5)
    assert len(found) == 3 * 2 * 4 and all(row["status"] == "optimum" for row in found)
    carried, fresh = (
        sum(r["evaluations"] for r in found if r["variant"].startswith(v))
        for v in ("carried", "fresh")
    )
    assert carried < fresh


def test_exterior_penalties_as_csv(cli):
    status, output, _ = cli("study", "exterior-penalties", "--max-size", 2, "--format", "csv")
    found = {row["variant"]: row for row in csv.DictReader(io.StringIO(output))}
    assert status == 0
    assert float(found["version 3, as printed"]["f"]) == pytest.approx(
        float(found["version 3, as printed"]["published_f"]), abs=1e-4
    )


def test_the_performance_profile():
    study = Study(
        "",
        "",
        "",
        (Entrant("bfgs"), Entrant("nelder-mead")),
        (Task("rosenbrock"), Task("nurminski")),
    )
    results = Results(study, run_study(study, lambda done: None))
    labours = [
        solve("rosenbrock", method).evaluations.labour(2) for method in ("bfgs", "nelder-mead")
    ]
    assert results.profile().tolist() == [[1, np.inf], [labours[1] / labours[0], 1]]
