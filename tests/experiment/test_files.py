"""Experiment files."""

import codecs
from dataclasses import fields

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DATA, ROOT

from optviz.core.errors import InputError
from optviz.experiment import files
from optviz.experiment.model import Experiment, Page, ProblemSpec, RunSpec, View
from optviz.experiment.schema import LAYERS
from optviz.experiment.solving import solve_experiment

KEPT = DATA / "format-1.toml"
MINIMAL = '[problem]\nobjective = "x^2"\n'


def test_the_format_1_file_opens_whole():
    experiment = files.load(KEPT)
    assert experiment.title == "Every key: café, ‘quoted’ – 2×2"
    assert experiment.problem == ProblemSpec(
        "a·x² + (y - 1)^2 + z^2 + xz",
        ("x + y <= 1", "0 <= z <= 2"),
        False,
        (0.25, -1, 1.5),
        {"a": 2.5},
    )
    assert experiment.runs == (
        RunSpec(
            "sumt",
            {"inner": "cg-pr", "line_search": "exact", "ratio": 4, "extrapolate": False},
            None,
            40,
        ),
        RunSpec(
            "nelder-mead", {"simplex": ((0, 0, 1), (1, 0, 1), (0, 1, 1), (0, 0, 2))}, (0, 0, 1)
        ),
    )
    of_format_2 = ("heights", "iterates", "notes", "sliders", "priced", "data_window")
    of_format_1 = [f for f in fields(View) if f.name not in of_format_2]
    assert all(getattr(experiment.view, f.name) != f.default for f in of_format_1)
    assert (experiment.view.cursor, experiment.view.window, experiment.view.run) == (
        3,
        (0, 0.5, 2, 1.5),
        2,
    )
    first, second = experiment.pages
    assert (first.text, first.problem.variables, first.view.plane) == (
        r"With **bold** and $\frac{1}{2}$.",
        8,
        (),
    )
    assert (second.problem.start, second.problem.parameters, second.runs) == (
        (0, 0, 0.5),
        {"a": 2.5},
        experiment.runs,
    )
    for scene in (experiment, experiment.at_page(0), experiment.at_page(1)):
        assert {trace.status for trace in solve_experiment(scene)} == {"optimum"}


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_however_an_editor_saved_it(tmp_path, encoding, ending):
    path = tmp_path / "saved.toml"
    path.write_bytes(
        codecs.encode(KEPT.read_text(encoding="utf-8").replace("\n", ending), encoding)
    )
    assert files.load(path) == files.load(KEPT)


def test_a_stray_byte_does_not_garble_the_formulas(tmp_path):
    path = tmp_path / "saved.toml"
    path.write_bytes(KEPT.read_bytes().replace(b"Every", b"Ev\xe9ry"))
    with pytest.raises(InputError, match="broken character on line 3"):
        files.load(path)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("format = 3\nnovelty = 1\n", "format 3, which is newer .* Upgrade"),
        ("format = 'one'\n" + MINIMAL, "format must be a whole number"),
        ("titel = 'x'\n" + MINIMAL, "'titel' is not known. Did you mean 'title'"),
        (MINIMAL + "maximise = true", "'maximise' in problem .* Did you mean 'maximize'"),
        (MINIMAL + "method = 'bfgs'", r"belongs under \[\[runs\]\]"),
        (MINIMAL + "[[runs]]\nmetod = 'bfgs'", r"'metod' in runs\[1\] .* 'method'"),
        (MINIMAL + "start = [1, 'two']", r"problem.start\[2\] must be a finite number"),
        (MINIMAL + "start = [nan]", "finite number"),
        (MINIMAL + "[view]\nkind = 'surfce'", "Did you mean 'surface'"),
        (MINIMAL + "[view]\nwindow = [0, 0, -1, 1]", "positive half-widths"),
        (MINIMAL + "[[runs]]\n" * 9, "limit of 8"),
        ("", r"no \[problem\]"),
        ("[problem]\nstart = [1]", "needs an objective"),
        ("[problem]\nexample = 'rosenbrok'", "Did you mean 'rosenbrock'"),
        ("[problem]\nobjective = “x^2”", "line 2.*curly quotes"),
        ('[problem]\nobjective = "\\sin x"', "single quotes"),
        ('[problem]\nobjective = "\\frac{x}{2}"', "single quotes"),
        ("a = " + "[" * 5000, "nested deeper"),
        ("# " + "x" * 1_000_000, "limit of 1 MB"),
    ],
    ids=range(19),
)
def test_a_fault_is_named(tmp_path, text, cause):
    path = tmp_path / "faulty.toml"
    path.write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=f"faulty.toml.*{cause}"):
        files.load(path)


def test_a_failed_save_keeps_the_old_file(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    path = tmp_path / "kept.toml"
    path.write_text("precious")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        files.save(files.load(KEPT), path)
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("kept.toml", "precious")]


@pytest.mark.parametrize(
    "path", sorted((ROOT / "assets").glob("*.toml")), ids=lambda path: path.name
)
def test_the_examples_in_assets(path):
    assert {trace.status for trace in solve_experiment(files.load(path))} == {"optimum"}


TEXT = st.text(max_size=20)
NUMBER = st.floats(-1e300, 1e300)
POINT = st.lists(NUMBER, min_size=1, max_size=3).map(tuple)
PROBLEM = st.builds(
    ProblemSpec,
    TEXT,
    st.lists(TEXT, max_size=2).map(tuple),
    st.booleans(),
    st.none() | POINT,
    st.dictionaries(TEXT, NUMBER, max_size=2),
    st.sampled_from(["", "wood"]),
    st.none() | st.integers(1, 500),
)
OPTIONS = st.dictionaries(
    st.sampled_from(["inner", "inner.line_search", "inner.line_search.sigma", "simplex"]),
    NUMBER | TEXT | st.booleans() | st.integers(0, 9) | st.lists(POINT, max_size=3).map(tuple),
)
RUNS = st.lists(
    st.builds(
        RunSpec, st.none() | TEXT, OPTIONS, st.none() | POINT, st.none() | st.integers(0, 99)
    ),
    min_size=1,
    max_size=3,
).map(tuple)
VIEW = st.builds(
    View,
    kind=st.sampled_from(["auto", "space"]),
    cursor=st.none() | st.integers(0, 99),
    follow=st.booleans(),
    window=st.none() | st.tuples(NUMBER, st.floats(1e-100, 1e100)),
    plane=st.sampled_from([(), (1, 2), (3, 1, 2)]),
    hidden=st.lists(st.sampled_from(LAYERS), max_size=2).map(tuple),
)
PAGES = st.lists(st.builds(Page, TEXT, TEXT, PROBLEM, RUNS, VIEW), max_size=2).map(tuple)


@settings(max_examples=300, deadline=None, derandomize=True)
@given(st.builds(Experiment, PROBLEM, RUNS, VIEW, TEXT, PAGES))
def test_saving_and_opening_is_the_identity(experiment):
    assert files.loads(files.dumps(experiment)) == experiment


def test_carriage_returns_survive_saving():
    experiment = Experiment(ProblemSpec(objective="x^2\r\n+ y^2"))
    assert files.loads(files.dumps(experiment)) == experiment
