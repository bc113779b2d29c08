"""A whole lesson, from the export dialog."""

import pypdfium2

from optviz.experiment.files import loads
from optviz.experiment.model import Experiment

LESSON = """
problem = { objective = "(x - 1)^2", start = [3] }
pages = [{ title = "One", text = "First." }, { title = "Two", text = "Second." }]
"""


def test_the_dialog_offers_a_lesson_only_while_one_is_open(user, tmp_path):
    user.open(loads(LESSON))
    user.press("Ctrl+E")
    dialog = user.window.dialogs.export
    assert dialog.kind.currentData() == ".html lesson" and dialog.step_number.maximum() == 2
    user.select(dialog.kind, ".pdf lesson")
    first = dialog.preview.image
    dialog.step_number.setValue(2)
    user.wait(lambda: dialog.preview.image != first)
    user.will_name_file(tmp_path / "a.pdf")
    user.click(dialog.go)
    assert len(pypdfium2.PdfDocument(tmp_path / "a.pdf")) == 2

    user.open(Experiment.of_example("double-well"))
    user.choose_from_menu(user.window.menuBar().actions()[0].menu(), "Export")
    assert dialog.kind.currentData() == ".gif single" and dialog.kind.findData(".pdf lesson") < 0
    assert dialog.step_number.minimum() == 0
