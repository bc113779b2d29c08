"""The command line's contract."""

import json
import sys

import pytest
from PIL import Image
from support import ROOT, ROSENBROCK, command

from optviz.paint import desktop

DISC = ROOT / "assets" / "rosenbrock-in-a-disc.toml"


def strictly(text):
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


def test_the_json(cli):
    status, output, _ = cli("run", DISC, "--format", "json", "--detail")
    found = strictly(output)
    assert (status, found["method"], found["status"], found["variables"]) == (
        0,
        "sumt",
        "optimum",
        ["x", "y"],
    )
    assert (found["x"], found["f"]) == (
        pytest.approx([0.786415, 0.617698], abs=1e-6),
        pytest.approx(0.0456748, abs=1e-6),
    )
    assert (found["violation"], found["multipliers"]) == (0, pytest.approx([0.121497], abs=1e-6))
    assert found["evaluations"].keys() == {"f", "gradient", "hessian"}
    assert [row["k"] for row in found["history"]] == list(range(found["iterations"] + 1))
    assert found["history"][0]["x"] == [0, 0]
    assert {step["depth"] for step in found["steps"]} == {0, 1, 2, 3}
    assert all(step["kind"] and step["caption"] for step in found["steps"])


def test_numbers_that_are_not_finite_are_null(cli):
    _, output, _ = cli(
        "run", "--objective", "sqrt(x)", "--start", "0", "--method", "bfgs", "--format", "json"
    )
    assert strictly(output)["history"][0]["gradient_norm"] is None


def test_values_that_begin_with_a_minus(cli):
    arguments = [
        "--objective",
        "-(x - a)^2 - y^2",
        "--maximize",
        "--param",
        "a=-2",
        "--start",
        "-1.2,1",
        "--subject-to",
        "-y <= -1",
    ]
    status, output, _ = cli("run", *arguments, "--format", "json")
    assert (status, strictly(output)["x"]) == (0, pytest.approx([-2, 1], abs=1e-6))


def test_any_other_status_exits_1(cli):
    status, output, _ = cli(
        "run", "--problem", "rosenbrock", "--method", "bfgs", "--max-iterations", "2"
    )
    assert status == 1 and "limit:" in output


def test_what_was_chosen_is_said(cli):
    assert "bfgs was chosen" in cli("run", "--objective", ROSENBROCK)[1]
    assert (
        "inner method of shifted-penalty" in cli("run", "--problem", "corner", "--method", "dfp")[1]
    )
    assert "Parameters: a = 1" in cli("run", "--objective", "(x - a)^2")[1]


def test_detail_prints_the_captions(cli):
    assert (
        "Reflect the worst vertex through the centroid"
        in cli("run", "--problem", "beale", "--method", "nelder-mead", "--detail")[1]
    )


def test_flags_override_a_file(cli):
    found = strictly(
        cli("run", DISC, "--set", "inner=dfp", "--start", "0.1,0.2", "--format", "json")[1]
    )
    assert (found["options"]["inner"], found["history"][0]["x"]) == ("dfp", [0.1, 0.2])


def test_variables(cli):
    assert (
        len(
            strictly(cli("run", "--problem", "wood", "--variables", 40, "--format", "json")[1])["x"]
        )
        == 40
    )


@pytest.mark.parametrize(
    ("what", "count", "one"),
    [
        ("methods", 68, "cg-hybrid3"),
        ("problems", 72, "wong-3"),
        ("lessons", len(list(ROOT.glob("optviz/catalogue/lessons/*.toml"))), "zigzag"),
        ("studies", 7, "hybrid-cg"),
    ],
)
def test_lists(cli, what, count, one):
    ids = [row["id"] for row in strictly(cli("list", what, "--format", "json")[1])]
    assert len(set(ids)) == count and one in ids
    assert one in cli("list", what)[1]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("run", "exactly one of"),
        ("run --problem wood --objective x", "exactly one of"),
        (
            "run --objective x+*y",
            "column 2: the operator '+' has no operand after it.\n  x+*y\n   ^",
        ),
        ("run --problem rosenbrok", "Did you mean 'rosenbrock'"),
        ("run --problem wood --variables 6", "multiple of 4"),
        ("run --problem wood --variables 4000", "limit of 1,000"),
        ("run --problem box --variables 6", "Only these problems extend"),
        ("run --problem wood --start 1,2", "4 variables"),
        ("run --problem beale --start 1,b", "'b' is not a finite number"),
        ("run --problem beale --set sigma", "a name and a value"),
        ("run --problem beale --param a=1", "no parameter called 'a'"),
        ("run --problem beale --method bfgs --method dfp", "one --method"),
        ("run --problem beale --format yaml", "yaml"),
        ("run --objective sqrt(-1-x^2)", "at every other point tried"),
        ("run rosenbrock", "goes after --problem"),
        ("run missing.toml", "Cannot read missing.toml"),
        ("export --problem beale -o a.avi", "not a format"),
        ("export --problem beale -o nowhere/a.gif", "folder nowhere does not exist"),
        ("export --problem beale -o a.gif --size 5000x3000", "limit of 3840×2160"),
        ("export --problem beale -o a.gif --size big", "as in 1280x720"),
        ("export --problem beale -o a.gif --seconds 601", "10 minutes"),
        ("export --problem beale -o a.gif --seconds nan", "positive number"),
        ("export --problem beale -o a.gif --fps 0", "frame rate"),
        ("export --problem beale -o a.gif --view space", "at least 3 variables"),
        ("export --problem beale -o a.gif --steps 900:", "within 0:"),
        ("export --problem beale -o a.gif --include legends", "Did you mean 'legend'"),
        ("export --problem beale -o a.gif --layout handout", "is a PDF"),
        (
            "export --problem beale -o a.gif --method bfgs --method dfp --set size=1",
            "None of these methods",
        ),
        ("study hybrid", "Did you mean 'hybrid-cg'"),
        ("study hybrid-cg --max-size 1", "smallest problem"),
        ("lst methods", "Did you mean 'list'"),
    ],
)
def test_bad_input_exits_2_with_its_cause(cli, tmp_path, monkeypatch, line, cause):
    monkeypatch.chdir(tmp_path)
    status, output, errors = cli(*line.split())
    assert (status, output, list(tmp_path.iterdir())) == (2, "", [])
    assert cause in errors


def test_a_race_is_exported_with_no_display(tmp_path):
    race = ["--method", "cg-pr", "--method", "nelder-mead", "--set", "size=0.1"]
    done = command(
        "export",
        "--problem",
        "rosenbrock",
        *race,
        "-o",
        tmp_path / "x.gif",
        "--seconds",
        1,
        "--size",
        "320x240",
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert Image.open(tmp_path / "x.gif").size == (320, 240)


def test_a_legacy_console_does_not_choke():
    done = command(
        "run", "--problem", "beale", "--detail", env={"PYTHONIOENCODING": "ascii", "LC_ALL": "C"}
    )
    assert (done.returncode, done.stderr) == (0, "")


def test_the_version():
    assert command("--version").stdout.startswith("optviz 0.")


linux_only = pytest.mark.skipif(
    sys.platform != "linux", reason="about X11 and address-space limits"
)


@linux_only
def test_with_no_display_the_window_says_so():
    done = command()
    assert (
        done.returncode == 2
        and "DISPLAY is not set" in done.stderr
        and "Traceback" not in done.stderr
    )


@linux_only
@pytest.mark.parametrize(
    ("missing", "said"),
    [
        (
            ["libxcb-icccm.so.4", "libxkbcommon-x11.so.0"],
            "apt install libxcb-icccm4 libxkbcommon-x11-0",
        ),
        ([], "cannot be reached"),
    ],
)
def test_what_is_really_missing_is_named(monkeypatch, missing, said):
    monkeypatch.setenv("QT_QPA_PLATFORM", "xcb")
    monkeypatch.setenv("DISPLAY", ":0")
    monkeypatch.setattr(desktop, "missing_libraries", lambda file: missing)
    monkeypatch.setattr(desktop, "_can_connect", lambda: False)
    assert said in desktop.window_trouble.__wrapped__()


@linux_only
@pytest.mark.parametrize(
    ("objective", "status"),
    [
        ("sum(sum(sum(x_i j k, i, 1, 999), j, 1, 9999), k, 1, 9999)", 2),
        ("x + 9^9^9^9", 2),
        ("(" * 20_000 + "x" + ")" * 20_000, 2),
        ("sum((x_i - i)^2, i, 1, 1000)", 0),
    ],
    ids=range(4),
)
def test_the_limits_hold_under_a_memory_cap(objective, status):
    import resource

    done = command(
        "run",
        "--objective",
        objective,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30)),
    )
    assert done.returncode == status and "Traceback" not in done.stderr
