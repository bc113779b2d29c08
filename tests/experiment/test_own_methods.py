"""Methods that students write."""

import json

import pytest
from support import ROOT, command, solve

import optviz
from optviz.core.errors import InputError
from optviz.experiment.batch import Job, run_jobs
from optviz.experiment.model import ProblemSpec, RunSpec

WORKED = ROOT / "assets" / "my_method.py"


def test_the_worked_example_runs_from_the_command_line():
    arguments = [
        "--problem",
        "himmelblau",
        "--method",
        "barzilai-borwein",
        "--set",
        "first_step=0.01",
        "--format",
        "json",
    ]
    for placed in (["--methods", WORKED, "run"], ["run", "--methods", WORKED]):
        done = command(*placed, *arguments)
        assert (done.returncode, json.loads(done.stdout)["status"]) == (0, "optimum")


def test_it_is_a_method_like_any_other(own_methods, tmp_path):
    assert own_methods.load(WORKED) == ["barzilai-borwein"]
    trace = solve("quadratic", "barzilai-borwein")
    (lit,) = (line.text for line in trace.method.pseudocode() if line.label == trace.steps[1].line)
    assert lit.strip().startswith("yield x")
    assert trace.caption(1).startswith("Step against the gradient with α = 0.001")
    assert solve("one-wall", "barzilai-borwein").status == "optimum"
    optviz.export(
        [trace, solve("quadratic", "bfgs")], tmp_path / "race.gif", seconds=0.5, size=(320, 240)
    )
    ((_, outcome),) = (
        pair
        for group in run_jobs([Job(ProblemSpec("(x - 2)^2"), RunSpec("barzilai-borwein"))])
        for pair in group
    )
    assert outcome.x == pytest.approx([2])


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def mine(f, x):\n    yield x +\n", "mine.py, line 2: SyntaxError"),
        ("import nowhere\n", "mine.py, line 1: ModuleNotFoundError"),
        ("def mine(f, x):\n    yield x\n    yield y\n", "mine.py, line 3: NameError"),
        ("def mine(f, x):\n    yield x[0]\n", "mine.py, line 2: yield x"),
        (
            "def mine(f, x):\n    yield x - f([1, 2, 3])\n",
            "mine.py, line 2: ValueError: a point must be 2 numbers",
        ),
        (
            "def mine(f, x):\n    while True:\n        f(x)\n    yield x\n",
            "line 3: .*without yielding",
        ),
        ("def mine(f, x, rate):\n    yield x\n", "line 1: the option rate needs a number"),
        ("def mine(f, x):\n    return x\n", "has no method"),
        ("def bfgs(f, x):\n    yield x\n", "built-in method"),
    ],
)
def test_its_errors_have_their_line(own_methods, tmp_path, source, message):
    (tmp_path / "mine.py").write_text(source)
    with pytest.raises(InputError, match=message):
        own_methods.load(tmp_path / "mine.py")
        solve("quadratic", "mine")


def test_changing_x_in_place_does_not_change_the_record(own_methods, tmp_path):
    (tmp_path / "mine.py").write_text(
        "def mine(f, x):\n    for _ in range(2):\n        x /= 2\n        yield x\n"
    )
    own_methods.load(tmp_path / "mine.py")
    assert solve("quadratic", "mine", [4, 4]).path.tolist() == [[4, 4], [2, 2], [1, 1]]


def test_an_experiment_file_cannot_load_code(cli, tmp_path):
    (tmp_path / "sly.toml").write_text(f"methods = '{WORKED}'\n[problem]\nobjective = 'x^2'\n")
    status, _, errors = cli("run", tmp_path / "sly.toml")
    assert status == 2 and "'methods' is not known" in errors
