"""A fit's data in an experiment file, and on the command line."""

import json
from dataclasses import replace
from inspect import signature

import numpy as np
import pytest

from optviz.cli import main
from optviz.cli.options import experiment_from
from optviz.core.errors import InputError
from optviz.core.tabular.reading import table_from_columns, table_from_text
from optviz.experiment.files import dumps, load, loads, save
from optviz.experiment.model import Experiment, Page, ProblemSpec, RunSpec, View

TABLE = table_from_text("t (''' s),v,who\n0,1e-320,Ann\n-0.0,,Bo\n10,0.1,Cy", "a.csv")
FIT = ProblemSpec("v ~ a + b t", data=TABLE)
HEAD = '[problem]\nobjective = "v ~ a t"\n'


def test_data_are_saved_readably_and_exactly():
    text = dumps(Experiment(FIT))
    assert "rows = '''\n0, 1e-320\n-0, nan\n10, 0.1\n'''" in text
    assert loads(text) == Experiment(FIT)


def test_a_lesson_holds_its_table_once():
    problems = FIT, replace(FIT, objective="v ~ a t"), ProblemSpec("x^2")
    pages = tuple(Page("", "", problem, (RunSpec(),), View()) for problem in problems)
    text = dumps(lesson := Experiment(FIT, pages=pages))
    assert text.count("1e-320") == 1
    assert loads(text) == lesson


def test_data_do_not_count_towards_the_size_of_a_file(tmp_path):
    t, v = np.random.default_rng(0).normal(size=(2, 30_000))
    experiment = Experiment(replace(FIT, data=table_from_columns({"t": t, "v": v})))
    save(experiment, path := tmp_path / "large.toml")
    assert path.stat().st_size > 1_000_000
    assert load(path) == experiment


@pytest.mark.parametrize(
    "data", ["data = '''\nt  v\n1  2\n3  4.5\n'''", "[problem.data]\nt = [1, 3]\nv = [2, 4.5]"]
)
def test_data_written_by_hand(data):
    assert loads(HEAD + data).problem.data == table_from_columns({"t": [1, 3], "v": [2, 4.5]})


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ('data = "decay.csv"', "must be the table itself"),
        ("data = { t = [1, 2], v = [1] }", "differ in length"),
        ('data = { columns = ["t", "v"], rows = "1, 2\\n3" }', "line 2 must have 2 values"),
        ('data = { columns = ["t", "t"], rows = "1, 2" }', "different names"),
    ],
)
def test_mistakes_in_the_data_are_named(data, cause):
    with pytest.raises(InputError, match=cause):
        loads(HEAD + data)


def test_the_data_flag_replaces_the_data_on_a_lessons_pages(tmp_path):
    (table := tmp_path / "a.csv").write_text("t,v,x\n0,1,1\n1,3,1\n2,6,1")
    problems = FIT, replace(FIT, objective="v ~ a t"), ProblemSpec("x^2")
    pages = tuple(Page("", "", problem, (RunSpec(),), View()) for problem in problems)
    save(Experiment(FIT, pages=pages), path := tmp_path / "lesson.toml")
    flags = dict.fromkeys(signature(experiment_from).parameters)
    flags |= dict.fromkeys(["subject_to", "method", "settings", "param"], ())
    lesson = experiment_from(**flags | {"file": path, "data": table})
    assert lesson.problem.data.source == "a.csv"
    assert [page.problem.data for page in lesson.pages] == [lesson.problem.data] * 2 + [None]


def test_the_data_flag(tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text("t;v\n0;1\n1;3,5\n2;6")
    with pytest.raises(SystemExit):
        main(["run", "--data", str(path), "--objective", "v ~ a + b t", "--format", "json"])
    assert json.loads(capsys.readouterr().out)["x"] == pytest.approx([1, 2.5])
    with pytest.raises(SystemExit):
        main(["run", str(path)])
    assert "goes after --data" in capsys.readouterr().err
