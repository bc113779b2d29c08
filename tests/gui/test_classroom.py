"""Files, lessons, predicting, presenting and exporting from the window."""

import shutil

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication, QMenu
from support import DATA, ROOT, solve
from user import LEFT, User

import optviz
from optviz.experiment import files
from optviz.experiment.model import Experiment, Page, ProblemSpec, RunSpec, View
from optviz.gui.window import Window
from optviz.paint.painter import Painter
from optviz.scene.theme import DARK


def drop(window, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    window.dropEvent(
        QDropEvent(
            QPointF(500, 300), Qt.DropAction.CopyAction, data, LEFT, Qt.KeyboardModifier.NoModifier
        )
    )


def test_save_and_open_again_from_the_recent_files(user, tmp_path):
    user.choose_method("bfgs")
    user.press("2", "Home", "Right", "Right")
    user.will_name_file(tmp_path / "mine")
    user.press("Ctrl+S")
    user.come_back()
    assert user.window.windowTitle() == "mine.toml – optviz"
    user.type(user.window.problem.start, "0, 0")
    assert "(edited)" in user.window.windowTitle()
    user.choose_example("wood")
    user.choose_from_menu(user.window.commands.menus["recent"], "mine.toml")
    assert (user.trace.method.id, user.session.stage.kind, user.session.playback.t) == (
        "bfgs",
        "surface",
        2,
    )


def test_opening_and_dropping_files(user, tmp_path):
    user.will_name_file(ROOT / "assets" / "race.toml")
    user.press("Ctrl+O")
    assert len(user.session.stage.traces) == 3
    drop(user.window, shutil.copy(DATA / "format-1.toml", tmp_path))
    user.wait()
    kept = user.session.editor.snapshot()
    assert kept == files.load(DATA / "format-1.toml")
    (tmp_path / "bad.toml").write_text("[problem]\nobjectiv = '<b>x</b>'")
    drop(user.window, tmp_path / "bad.toml")
    assert (
        "Did you mean 'objective'" in user.window.messages.box.text()
        and user.session.editor.snapshot() == kept
    )


@pytest.mark.parametrize("ending", ["quit", "crash"])
def test_the_last_state_comes_back(user, qtbot, tmp_path, ending):
    user.type(user.window.problem.objective, "(x - 2)^2 + y^4")
    user.press("Ctrl+D", "Home", "Right")
    if ending == "quit":
        user.window.close()
    else:
        state = tmp_path / "state" / "last.toml"
        qtbot.waitUntil(
            lambda: state.exists() and files.load(state) == user.session.editor.snapshot()
        )
    again = User(qtbot, tmp_path / "state")
    assert (again.trace.problem.text, again.session.playback.t) == ("(x - 2)^2 + y^4", 1)
    assert ending == "crash" or again.session.viewer.theme is DARK
    again.leave()


def test_every_page_of_every_lesson_sets_its_scene(user):
    window = user.window
    for number, name in enumerate(files.lesson_ids(), start=1):
        whole = files.lesson(name)
        user.choose_from_menu(window.commands.menus["lessons"], f"{number}. {whole.title}")
        for page in whole.pages:
            assert window.lesson.isVisible() and window.lesson.text.toPlainText().startswith(
                page.title
            )
            assert "$" not in window.lesson.text.toPlainText()
            session, playback = user.session, user.session.playback
            assert session.stage.view == page.view and session.solver.shown.problem == page.problem
            assert playback.stop == page.first_step(playback.length)
            assert not window.lesson.restore.isVisible()
            assert len(window.lesson.subject.sliders) >= len(page.view.sliders)
            if page.view.panel != "auto":
                assert (
                    not window.docks.all[page.view.panel.replace("-s", " s").capitalize()]
                    .widget()
                    .visibleRegion()
                    .isEmpty()
                )
            user.click(window.lesson.forward)
    user.come_back()
    user.press("Ctrl+Shift+W")
    assert window.problem.isVisible() and not window.lesson.isVisible()


def test_a_pages_text_stays_text(user):
    page = Page(
        "<i>Title</i>", "<img src='x'> & **bold**", ProblemSpec("x^2"), (RunSpec(),), View()
    )
    user.open(Experiment(page.problem, pages=(page,)))
    assert user.window.lesson.text.toPlainText() == "<i>Title</i>\n<img src='x'> & bold"


def test_predicting_the_simplexs_move(user):
    user.choose_example("himmelblau")
    user.press("Ctrl+P")
    bar = user.window.predictor
    assert not user.window.table.isVisible() and not user.window.verdict.isVisible()
    user.press("Right")
    assert user.session.playback.t == 0
    assert bar.method.text() == "Nelder–Mead simplex minimises"
    assert "f(r)" in bar.clues.text() and "f(e)" not in bar.clues.text()
    user.click(bar.choices["expand"])
    assert "f(e)" in bar.clues.text() and bar.tally.text() == "Score 0 of 0"
    assert [mark.label for mark in user.window.landscape.extra_marks][2:] == ["worst", "r", "e"]
    user.click(bar.choices["expand"])
    assert (bar.prompt.text(), bar.tally.text()) == (
        "Right: expand.",
        "Score 1 of 1",
    ) and user.caption.startswith("Expand:")
    user.press("Space")
    user.click(bar.choices["shrink"])
    assert (bar.prompt.text(), bar.tally.text()) == ("Not shrink, but expand.", "Score 1 of 2")
    user.press("Esc")
    assert user.window.table.isVisible() and not bar.isVisible()


def test_predicting_a_point(user):
    user.choose_example("quadratic")
    user.press("Ctrl+P")
    bar, path = user.window.predictor, user.trace.path
    user.click_plot(path[1])
    assert bar.prompt.text().startswith("A hit")
    user.click(bar.next)
    backwards = 2 * path[1] - path[2]
    clicked = user.projection().pick(*user.pixel(backwards).toTuple())
    miss = np.linalg.norm(clicked - path[2]) / np.linalg.norm(path[2] - path[1])
    user.click_plot(backwards)
    assert bar.prompt.text() == f"A miss: off by {miss:.0%} of the step."
    user.click(bar.next)
    user.type(bar.typed, ", ".join(map(str, 0.6 * path[3] + 0.4 * path[2])))
    assert (bar.prompt.text(), bar.tally.text()) == (
        "Close: off by 40% of the step.",
        "Score 1.5 of 3",
    )
    assert user.trace.path is path


def test_the_picture_is_sharp_at_200_percent(user):
    landscape, painter = user.window.landscape, Painter()
    single, double = (
        painter.image(landscape.primitives(), landscape.area, ratio) for ratio in (1, 2)
    )
    assert double.size() == 2 * single.size()
    pixels = np.frombuffer(double.constBits(), np.uint32).reshape(double.height(), -1)
    assert (pixels[0::2, 0::2] != pixels[1::2, 1::2]).mean() > 0.03  # not merely enlarged


def test_every_command_is_in_a_menu_and_no_key_is_taken_twice(user):
    in_menus = {
        action for menu in user.window.menuBar().findChildren(QMenu) for action in menu.actions()
    }
    assert set(user.window.commands.values()) <= in_menus
    keys = [key.toString() for action in in_menus for key in action.shortcuts()]
    assert len(keys) == len(set(keys))
    assert [name for name, action in user.window.commands.items() if not action.shortcuts()] == [
        "about"
    ]


def test_copying_the_picture(user):
    user.press("Ctrl+Shift+C")
    assert QApplication.clipboard().image().size().toTuple() == (1920, 1080)


def test_cancelling_an_export(user, tmp_path):
    user.press("Ctrl+E")
    dialog = user.window.dialogs.export
    user.select(dialog.kind, ".mp4 single")
    dialog.seconds.setValue(600)
    (tmp_path / "out").mkdir()
    user.will_name_file(tmp_path / "out" / "long.mp4")
    user.click(dialog.go, wait=False)
    user.qtbot.waitUntil(lambda: dialog.progress.value() > 0, timeout=60_000)
    user.click(dialog.cancel)
    assert dialog.isVisible() and dialog.go.isEnabled() and not list((tmp_path / "out").iterdir())


def test_an_unexpected_error_shows_a_message_and_keeps_the_work(user, monkeypatch, tmp_path):
    good = user.trace
    monkeypatch.setattr("optviz.state.solving.solutions.Solution.advance", lambda *arguments: 1 / 0)
    user.type(user.window.problem.objective, "x^2 + 7y^2")
    assert "ZeroDivisionError" in user.window.messages.box.text() and user.trace is good
    assert files.load(tmp_path / "state" / "last.toml").problem.objective == "x^2 + 7y^2"


def test_an_own_methods_error_is_shown_with_its_line(user, own_methods, tmp_path):
    (tmp_path / "mine.py").write_text("def mine(f, x):\n    yield x\n    yield y\n")
    own_methods.load(tmp_path / "mine.py")
    user.choose_method("mine")
    assert "mine.py, line 3: NameError" in user.verdict


@pytest.mark.parametrize(
    "objective", ["(x - 1)^2 + 4y^2", lambda x: (x[0] - 1) ** 2 + 4 * x[1] ** 2]
)
def test_show_opens_a_live_window_and_returns_when_it_closes(qapp, objective):
    trace, seen = solve(optviz.problem(objective, "x <= 0.5"), "sumt", [0, 1], inner="dfp"), []

    def look():
        window = next(
            (w for w in qapp.topLevelWidgets() if isinstance(w, Window) and w.isVisible()), None
        )
        if window and window.session.trace and window.session.trace not in seen:
            seen.append(window.session.trace)
            window.session.editor.move_start((-1.0, -1.0)) if len(seen) == 1 else window.close()

    timer = QTimer(interval=20, timeout=look)
    timer.start()
    optviz.show(trace)
    timer.stop()
    assert seen[0] is trace
    assert (seen[1].method, seen[1].path[0].tolist()) == (trace.method, [-1, -1])
