"""Getting a table into the window, and keeping it."""

from threading import Event

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication
from user import LEFT, User

from optviz.gui import tables

LINE = "Run 3\nt (s)\tv\twho\n0\t1,0\tAnn\n1\t3,0\tBo\n2\t\tAnn\n3\t7,0\tBo\n"


def paste(user, text=LINE):
    QApplication.clipboard().setText(text)
    user.press("Ctrl+V")


def accept(user):
    user.press("Return")
    user.come_back()


def test_pasted_cells_are_previewed_fitted_retyped_removed_and_undone(user):
    problem, dialog = user.window.problem, user.window.tables.dialog
    before = user.session.experiment.problem
    assert not problem.data.isVisible()
    paste(user)
    assert dialog.summary.text() == "Pasted cells: 4 rows, 2 columns"
    assert "Left out as text: who." in dialog.notes.text()
    assert dialog.cells.model().index(2, 1).data() == "missing"
    accept(user)
    assert problem.objective.toPlainText() == "v ~ a + b t"
    assert problem.data.words.text() == "data: 4 rows of t and v"
    assert user.trace.path[-1] == pytest.approx([1, 2])
    user.press("Ctrl+Z")
    assert user.session.experiment.problem == before
    assert not problem.data.isVisible()
    user.press("Ctrl+Y")
    user.type(problem.objective, "(x - 3)^2 + y^2")
    assert user.trace.path[-1] == pytest.approx([3, 0], abs=1e-5)
    user.type(problem.objective, "v ~ k t")
    assert user.trace.path[-1] == pytest.approx([2.4])
    user.click(problem.data.preview)
    assert dialog.isVisible() and not dialog.fit.isVisible()
    user.click(dialog.close_button)
    user.come_back()
    user.click(problem.data.remove)
    assert not problem.data.isVisible() and problem.objective_error.isVisible()
    user.press("Ctrl+Z")
    assert problem.data.isVisible() and not problem.objective_error.isVisible()


def test_a_file_is_opened_or_dropped_and_a_model_that_suits_it_stays(user, tmp_path):
    (path := tmp_path / "line.csv").write_text("x,y\n1,2\n2,4\n3,6\n")
    user.type(user.window.problem.objective, "y ~ k x")
    user.will_name_file(path)
    user.press("Ctrl+O")
    accept(user)
    assert user.trace.path[-1] == pytest.approx([2])
    assert user.window.documents.path is None  # saving must not overwrite the table
    path.write_text("x;y\n1;0,5\n2;1\n")
    given = QMimeData()
    given.setUrls([QUrl.fromLocalFile(str(path))])
    keys = Qt.KeyboardModifier.NoModifier
    user.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, given, LEFT, keys))
    user.wait()
    accept(user)
    assert user.trace.path[-1] == pytest.approx([0.5])


def test_the_objective_field_tells_cells_from_a_matrix(user):
    user.press("Ctrl+L")
    paste(user, "x^T Q x where Q = [\n4 1\n1 3\n5 6\n]")
    assert not user.window.tables.dialog.isVisible()
    user.press("Ctrl+L")
    paste(user)
    accept(user)
    assert user.window.problem.objective.toPlainText() == "v ~ a + b t"


def test_what_is_no_table_is_refused_with_its_cause(user):
    paste(user, "only words")
    assert "cannot be read as a table of data" in user.window.messages.box.text()


def test_bad_cells_are_marked_in_the_preview_and_left_out_with_a_click(user):
    dialog = user.window.tables.dialog
    paste(user, "t\tv\n1\t2\n2\t<b>3\n3\t4\n4\t5\n12,3x\t6\n7\t8")
    assert "Row 2 (line 3) has '<b>3' in the column v" in dialog.fault.text()
    assert "2 cells" in dialog.fault.text() and not dialog.fit.isEnabled()
    bad, good = (dialog.cells.model().index(1, column) for column in (1, 0))
    assert bad.data() == "<b>3"
    tints = [cell.data(Qt.ItemDataRole.BackgroundRole) for cell in (bad, good)]
    assert tints[0] is not None and tints[1] is None
    user.click(dialog.leave_out)
    assert not dialog.fault.isVisible() and "missing in 2 rows" in dialog.notes.text()
    accept(user)
    assert user.trace.path[-1] == pytest.approx([1, 1])
    assert user.trace.problem.fit.left_out == 2


def test_the_window_answers_while_a_file_is_read(user, tmp_path, monkeypatch):
    (path := tmp_path / "line.csv").write_text("x,y\n1,2\n2,4\n3,6\n")
    may_finish, read = Event(), tables.read_table
    monkeypatch.setattr(tables, "read_table", lambda *a, **k: may_finish.wait(60) and read(*a, **k))
    user.window.documents.open(path)
    QApplication.processEvents()
    assert not user.window.tables.dialog.isVisible()
    assert "Reading line.csv" in user.window.verdict.message.text()
    may_finish.set()
    user.wait()
    assert user.window.tables.dialog.summary.text() == "line.csv: 3 rows, 2 columns"
    assert "Reading" not in user.window.verdict.message.text()


def test_a_dragged_value_is_one_undo_and_survives_a_restart(user, qtbot, tmp_path):
    paste(user)
    accept(user)
    editor, start = user.session.editor, user.trace.path[0].tolist()
    for value in (8.0, 9.0, 1 / 3):
        editor.move_datum(3, {"v": value})
        user.wait()
    editor.end_gesture()
    user.wait()
    assert user.trace.path[0].tolist() == start
    moved = user.session.experiment.problem.data
    assert moved.columns["v"][3] == 1 / 3
    user.window.documents.keep_state()
    user.press("Ctrl+Z")
    assert user.trace.path[-1] == pytest.approx([1, 2])
    user.press("Ctrl+Y")
    user.window.close()
    again = User(qtbot, tmp_path / "state")
    assert again.session.experiment.problem.data == moved
    again.type(again.window.problem.objective, "v ~ c")
    assert again.trace.path[-1] == pytest.approx([(1 + 3 + 1 / 3) / 3])
    again.leave()


def test_a_broken_model_is_refused_in_the_preview(user):
    before, dialog = user.session.experiment, user.window.tables.dialog
    paste(user)
    user.type(dialog.model, "v ~ a exp(-t/T")
    assert dialog.isVisible() and "not closed" in dialog.mistake.text()
    assert user.session.experiment == before
    user.type(dialog.model, "v ~ a t + b")
    user.come_back()
    assert user.trace.x == pytest.approx([2, 1])


@pytest.mark.parametrize(
    ("text", "why"),
    [
        ("x,y,dy\n1,2,0.1\n2,4,0\n3,7,0.2\n", "not weighted by dy, since it is 0 in row 2."),
        ("x,y,error (%)\n1,2,1\n2,4,5\n3,7,2\n", "by error, since it is a percentage."),
    ],
)
def test_the_preview_says_why_a_column_of_errors_is_not_used(user, text, why):
    paste(user, text)
    dialog = user.window.tables.dialog
    assert dialog.model.text() == "y ~ a + b x" and why in dialog.notes.text()


def test_an_unknown_called_f_is_not_mistaken_for_the_loss(user):
    paste(user, "x,y\n1,2\n2,4\n3,7\n")
    accept(user)
    user.type(user.window.problem.objective, "y ~ f x")
    rows = user.window.table.rows
    last = {
        column.heading: rows.index(rows.rowCount() - 1, i).data()
        for i, column in enumerate(rows.columns)
    }
    assert float(last["f"]) == pytest.approx(31 / 14, rel=1e-3)
    assert float(last["loss"]) == pytest.approx(5 / 14, rel=1e-2) and "loss = 0.357" in user.verdict


def test_a_table_with_a_new_model_is_not_saved_over_the_last_file(user, tmp_path):
    documents, path = user.window.documents, tmp_path / "mine.toml"
    user.will_name_file(path)
    user.press("Ctrl+S")
    user.come_back()
    paste(user)
    accept(user)
    assert documents.path is None and "mine" not in user.window.windowTitle()
    user.press("Ctrl+Z")
    assert documents.path == path.resolve()
