"""The basin map's short cuts, against following and judging every run; and its processes."""

import os
import subprocess
import sys

import numpy as np
import psutil
import pytest

from optviz.experiment.basins.mapping import Mapping
from optviz.experiment.basins.minima import FAILED, Minima
from optviz.experiment.basins.runs import ends_of
from optviz.experiment.batch import Job, outcomes
from optviz.experiment.model import ProblemSpec, RunSpec
from optviz.experiment.problems import build_problem
from optviz.experiment.solving import solve_run


def starts_within(half):
    centres = half * ((2 * np.arange(64) + 1) / 64 - 1)
    return np.stack(np.meshgrid(centres, centres, indexing="ij"), axis=-1)


def in_full(spec, method, starts, limit=1000):
    """Each run's minimum, or NaNs."""
    jobs = [Job(spec, RunSpec(method, {}, tuple(x), limit)) for x in starts.tolist()]
    return np.array([o.x if o.status == "optimum" else (np.nan, np.nan) for o in outcomes(jobs)])


def share_alike(found, expected):
    return np.isclose(found, expected, atol=1e-4, equal_nan=True).all(axis=1).mean()


def test_a_map_skips_cells_and_still_agrees_with_full_runs():
    spec, starts = ProblemSpec.of_example("himmelblau"), starts_within(5)
    mapping, reports = Mapping(spec, RunSpec("newton", max_iterations=1000), starts), []
    found = mapping.make(report=reports.append)
    assert found.settled.all() and mapping.grid.runs < 0.7 * 64**2 and len(found.minima) == 4
    assert any((each.basin >= FAILED).all() and each.settled.sum() == 64 for each in reports)
    shown = np.vstack([found.minima, [np.nan, np.nan]])[found.basin.ravel()[::19]]
    assert share_alike(shown, in_full(spec, "newton", starts.reshape(-1, 2)[::19])) >= 0.99


@pytest.mark.parametrize(
    ("example", "method"),
    [
        ("rastrigin", "cg-pr-plus"),  # leaps out of hollows
        ("six-hump-camel", "newton"),  # settles above points that it has met
        ("six-hump-camel", "nelder-mead"),
    ],
)
def test_runs_that_are_cut_short_end_where_they_would_have(example, method):
    spec, starts = ProblemSpec.of_example(example), starts_within(2).reshape(-1, 2)[::31]
    minima, run = Minima(np.full(2, 0.1), 1000), RunSpec(method, max_iterations=1000)
    ends = ends_of(spec, run, minima, [(x, False) for x in starts])
    assert sum(end.distance > 0 for end in ends) > 30
    found = np.array([end.minimum or (np.nan, np.nan) for end in ends])
    assert share_alike(found, in_full(spec, method, starts)) >= 0.99


def test_the_shade_is_the_evaluations_that_it_took_to_come_within_a_cell():
    spec, starts = ProblemSpec.of_example("himmelblau"), starts_within(5).reshape(-1, 2)[::200]
    minima, run = Minima(np.full(2, 0.1), 1000), RunSpec("bfgs", max_iterations=1000)
    for x, end in zip(
        starts, ends_of(spec, run, minima, [(x, False) for x in starts]), strict=True
    ):
        trace = solve_run(build_problem(spec), RunSpec("bfgs", start=tuple(x)), detail=False)
        arrival = (np.abs(trace.path - trace.x).max(axis=1) <= 0.1).argmax()
        assert end.evaluations == trace.spent[arrival].f


def test_a_run_that_comes_near_but_cannot_finish_within_the_limit_fails():
    spec, starts = ProblemSpec("x^2 + 30y^2"), starts_within(2).reshape(-1, 2)[::61]
    minima, run = Minima(np.full(2, 0.5), 30), RunSpec("steepest-descent", max_iterations=30)
    ends = ends_of(spec, run, minima, [(x, False) for x in starts])
    failed = np.isnan(in_full(spec, "steepest-descent", starts, 30)[:, 0])
    assert failed.any() and not failed.all()
    assert [end.minimum is None for end in ends] == failed.tolist()


@pytest.mark.parametrize("work", ["pool.submit(time.sleep, 100)", "pass"], ids=["busy", "idle"])
def test_the_processes_end_by_themselves_when_their_caller_is_killed(work):
    script = (
        "import os, time; from optviz.experiment.pool import Pool\n"
        "pool = Pool(1); pool.start(); worker = pool.submit(os.getpid).result()\n"
        f"{work}; print(worker, flush=True); time.sleep(100)"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as caller:
        try:
            worker = psutil.Process(int(caller.stdout.readline()))
            assert worker.is_running()
        finally:
            caller.kill()
        caller.communicate(timeout=60)  # until all who share its output have ended
    assert psutil.wait_procs([worker], 0.5)[0] or worker.status() == psutil.STATUS_ZOMBIE


def test_the_processes_work_for_a_caller_with_no_console(tmp_path):
    """As under pythonw, where each process starts with no streams."""
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.stdout = sys.stderr = None")
    script = (
        "import sys; from optviz.experiment.pool import Pool; assert sys.stderr is None\n"
        "pool = Pool(1); pool.start(); answer = pool.submit(pow, 2, 5).result(); pool.close()\n"
        "sys.exit(answer)"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    ended = subprocess.run([sys.executable, "-c", script], env=environment, check=False, timeout=60)
    assert ended.returncode == 32
