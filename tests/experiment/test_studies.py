"""Studies and their figures."""

import csv
import io
import json

import numpy as np
import pytest
from support import solve

from optviz.experiment.studies import Entrant, Study, Task, built_in_studies, run_study
from optviz.report.study import Results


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
    assert (
        found["cg-fr", "golden, relaxed", "powell-singular"]["iterations"]
        > found["cg-fr", "golden", "powell-singular"]["iterations"]
    )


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
