"""Undo and redo bring back the file that an experiment belongs to, so no other is overwritten."""

from unittest.mock import patch

import pytest
from user import User

from optviz.experiment import files
from optviz.experiment.model import Experiment, ProblemSpec
from optviz.gui import app
from optviz.gui.window import Window

THEIRS = Experiment(ProblemSpec("(x - k)^2 + y^2", start=(1.0, 1.0), parameters={"k": 5.0}))


@pytest.fixture
def path(tmp_path):
    files.save(THEIRS, tmp_path / "theirs.toml")
    return tmp_path / "theirs.toml"


def open_file(user, path):
    user.window.documents.open(path)
    user.wait()


def save_as(user, path, keys="Ctrl+Shift+S"):
    with patch("optviz.gui.documents.ask_to_save", return_value=path):
        user.press(keys)


def test_type_open_undo_save(user, path, tmp_path):
    user.type(user.window.problem.objective, "x^4 + y^2")
    open_file(user, path)
    user.press("Ctrl+Z")
    assert user.window.windowTitle() == "optviz"
    save_as(user, tmp_path / "mine.toml", "Ctrl+S")
    assert files.load(path) == THEIRS
    assert files.load(tmp_path / "mine.toml").problem.objective == "x^4 + y^2"
    user.press("Ctrl+Y")
    assert user.window.windowTitle() == "theirs.toml – optviz"
    user.press("Ctrl+Z")
    assert user.window.windowTitle() == "mine.toml – optviz"


@pytest.mark.parametrize("other", [Experiment.of_example("wood"), files.lesson("zigzag")])
def test_undo_returns_to_an_edited_file(user, path, other):
    open_file(user, path)
    user.type(user.window.problem.start, "2, 2")
    user.open(other)
    assert user.window.documents.path is None
    user.press("Ctrl+Z")
    assert user.window.windowTitle() == "theirs.toml (edited) – optviz"
    user.press("Ctrl+Z")
    assert user.window.windowTitle() == "theirs.toml – optviz"


def test_undoing_an_edit_does_not_undo_save_as(user, path, tmp_path):
    open_file(user, path)
    user.type(user.window.problem.start, "2, 2")
    save_as(user, tmp_path / "copy.toml")
    user.press("Ctrl+Z")
    assert user.window.windowTitle() == "copy.toml (edited) – optviz"


def test_a_file_opened_twice_is_compared_with_its_latest_contents(user, path):
    open_file(user, path)
    open_file(user, path)
    user.type(user.window.problem.start, "2, 2")
    user.press("Ctrl+S", "Ctrl+Z", "Ctrl+Z")
    assert user.window.windowTitle() == "theirs.toml (edited) – optviz"


@pytest.mark.parametrize(("keys", "title"), [([], "theirs.toml – optviz"), (["Ctrl+Z"], "optviz")])
def test_a_restart_has_the_file_that_undo_left(user, qtbot, path, tmp_path, keys, title):
    open_file(user, path)
    user.press(*keys)
    user.window.close()
    again = User(qtbot, tmp_path / "state")
    assert again.window.windowTitle() == title
    again.leave()


def test_typing_in_progress_does_not_follow_into_a_dropped_file(user, path):
    user.window.problem.objective.setPlainText("x^4 + y^2")
    open_file(user, path)
    assert user.session.experiment == THEIRS
    user.press("Ctrl+Z")
    assert user.trace.problem.text == "x^4 + y^2"


@pytest.mark.parametrize("ending", [" + y", " +"])
def test_saving_in_mid_typing_keeps_the_start_and_the_values(user, path, ending):
    open_file(user, path)
    user.window.problem.objective.setPlainText(THEIRS.problem.objective + ending)
    user.press("Ctrl+S")
    saved = files.load(path).problem
    assert (saved.objective[15:], saved.start, saved.parameters) == (ending, (1, 1), {"k": 5})
    assert user.window.windowTitle() == "theirs.toml – optviz"


def test_saving_a_read_only_file_offers_save_as(user, path, tmp_path):
    path.chmod(0o444)
    open_file(user, path)
    user.type(user.window.problem.start, "2, 2")
    user.press("Ctrl+S")
    box = user.window.messages.box
    assert "read-only" in box.text() and "(edited)" in user.window.windowTitle()
    with patch("optviz.gui.documents.ask_to_save", return_value=tmp_path / "mine.toml"):
        user.click(box.defaultButton())
    assert files.load(tmp_path / "mine.toml").problem.start == (2, 2)
    assert files.load(path) == THEIRS


def test_a_launch_with_a_table_takes_over_no_file(qtbot, tmp_path, monkeypatch):
    state, opened = tmp_path / "state", []
    files.save(THEIRS, tmp_path / "theirs.toml")
    (tmp_path / "table.csv").write_text("x,y\n1,2\n2,5\n3,7\n")
    earlier = User(qtbot, state)
    earlier.window.documents.open(tmp_path / "theirs.toml")
    earlier.type(earlier.window.problem.objective, "x^4 + y^2")
    earlier.leave()
    monkeypatch.setattr(app, "Window", lambda _: Window(state))
    monkeypatch.setattr(app, "_run", opened.append)
    app.launch(None, tmp_path / "table.csv")
    (window,) = opened
    qtbot.addWidget(window)
    qtbot.waitUntil(window.tables.dialog.isVisible, timeout=60_000)
    window.documents.keep_state()
    assert window.documents.path is None
    kept = [files.load(path).problem.objective for path in window.documents.memory.unsaved()]
    assert kept == ["x^4 + y^2"]
