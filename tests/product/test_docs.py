"""The manual's commands and examples run, and its generated parts are current."""

import re
import runpy
import shlex
import shutil

import pytest
from PIL import Image
from PySide6.QtCore import QTimer
from support import ROOT

import optviz
from optviz.experiment import files
from optviz.experiment.solving import solve_experiment

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    return [
        block
        for page in PAGES
        for block in re.findall(
            rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL
        )
    ]


@pytest.fixture
def elsewhere(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "assets", tmp_path / "assets")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "line",
    [line for block in blocks("sh") for line in block.splitlines() if line.startswith("optviz ")],
)
def test_a_command(cli, qapp, elsewhere, own_methods, line):
    status, output, errors = cli(*shlex.split(line, comments=True)[1:])
    assert status == (1 if line.endswith("# exits 1") else 0) and output, errors


def test_the_python_example(qapp, elsewhere, capsys):
    (example,) = (block for block in blocks("python") if "optviz.show" in block)
    closer = QTimer(interval=500, timeout=qapp.closeAllWindows)
    closer.start()
    exec(example, {})
    closer.stop()
    assert " optimum " in capsys.readouterr().out and Image.open("sumt.gif").n_frames > 10


def test_the_scipy_example(capsys):
    (example,) = (block for block in blocks("python") if "bounds=" in block)
    exec(example, {})
    assert capsys.readouterr().out.strip() == example.rpartition("# ")[2].strip()


def test_the_script_for_scipy(qapp, elsewhere):
    (example,) = (block for block in blocks("python") if "scipy_method" in block)
    exec(example, names := {})
    assert names["result"].success and Image.open("bfgs.png").size == (1280, 720)


def test_the_worked_method_is_the_one_in_assets():
    assert (ROOT / "assets" / "my_method.py").read_text(encoding="utf-8") in blocks("python")


def test_the_files():
    experiment, fit, lesson = map(files.loads, blocks("toml"))
    scenes = [experiment, fit, lesson.at_page(0), lesson.at_page(1)]
    assert [solve_experiment(scene)[0].status for scene in scenes] == [
        "optimum",
        "optimum",
        "stationary",
        "optimum",
    ]


def test_the_pasted_formulas():
    text = (ROOT / "docs" / "formulas.md").read_text(encoding="utf-8")
    pasted = re.findall(r"\| `(.*)` \|", text.partition("## Pasting")[2].partition("##")[0])
    assert [optviz.problem(formula).size for formula in pasted] == [2] * 5


def test_the_method_reference_is_current():
    written = runpy.run_path(str(ROOT / "docs" / "make_reference.py"))["reference"]()
    assert (ROOT / "docs" / "methods.md").read_text(encoding="utf-8") == written


def test_every_link_leads_somewhere():
    for page in PAGES:
        for target in re.findall(
            r"\]\(([^)#]+)", re.sub(r"`[^`]*`", "", page.read_text(encoding="utf-8"))
        ):
            assert "://" in target or (page.parent / target).exists(), f"{page.name}: {target}"
