"""Writing a lesson in the window, and pinning notes, with real keys and clicks."""

import pypdfium2
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from user import LEFT, User

from optviz.experiment import files
from optviz.experiment.model import Experiment, ProblemSpec, RunSpec
from optviz.experiment.teaching import Question, Slider

BOWL = Experiment(
    ProblemSpec("x^2 + a*y^2", start=(4.0, 1.0), parameters={"a": 4.0}),
    (RunSpec("steepest-descent", max_iterations=8),),
)


def write(user, text):
    """Into whatever has the keyboard."""
    QTest.keyClicks(user.window.focusWidget(), text)


def open_tab(user, number):
    bar = user.window.writing.tabs.tabBar()
    user.click(bar, bar.tabRect(number).center())


def tick(user, box):
    user.click(box, QPoint(8, box.height() // 2))


def right_click(user, at, choice):
    QTest.mouseClick(user.window.landscape, Qt.MouseButton.RightButton, pos=at)
    menu = user.window.notes.menu
    (action,) = (a for a in menu.actions() if a.text().replace("&", "").startswith(choice))
    user.click(menu, menu.actionGeometry(action).center())
    user.come_back()


def test_a_lesson_is_written_saved_reopened_and_exported(user, tmp_path):
    window, editor = user.window, user.window.writing
    user.open(BOWL, cursor=0)
    user.press("Ctrl+Shift+N")
    assert editor.isVisible() and window.problem.isVisible() and window.method.isVisible()
    write(user, "Downhill")
    user.press("Tab")
    write(user, "Each step follows $-g$. Mistake")
    user.press("Ctrl+Z")
    user.wait(lambda: "Each step follows" in editor.preview.toPlainText())
    assert editor.text.toPlainText() == "Each step follows $-g$. "
    user.type(editor.name, "Two ways down")
    assert window.windowTitle().startswith("Two ways down (unsaved)")
    open_tab(user, 1)
    user.press("Right", "Right")
    user.click(editor.scene.end_here)
    tick(user, editor.scene.panels["convergence"])
    tick(user, editor.scene.sliders["a"].shown)
    user.type(editor.scene.sliders["a"].low, "30")
    assert "less than" in editor.scene.message.text()
    user.type(editor.scene.sliders["a"].low, "1")

    user.choose_method("newton")
    user.press("Ctrl+Shift+N")
    write(user, "At once")
    open_tab(user, 2)
    form = editor.question
    user.select(form.kind, "choice")
    user.type(form.ask, "How many steps?")
    user.type(form.choices[0].text, "Many")
    user.type(form.choices[1].text, "One")
    tick(user, form.choices[1].right)
    user.type(form.explanation, "The model is exact.", enter=False)

    user.click(editor.buttons["New"])
    write(user, "Where to")
    open_tab(user, 2)
    user.select(form.kind, "click")
    user.type(form.ask, "Click the point.")
    user.click_plot((2, 0.5))
    user.type(form.within, "1/4", enter=False)
    user.click(editor.buttons["↑"])
    assert (window.width(), window.height()) == (1280, 720) and window.landscape.width() > 500

    path = tmp_path / "two-ways.toml"
    user.will_name_file(path)
    user.press("Ctrl+S")
    user.come_back()
    user.press("Ctrl+Shift+W")
    assert not user.session.lesson.pages and not editor.isVisible()
    user.will_name_file(path)
    user.press("Ctrl+O")
    user.come_back()
    assert window.windowTitle().startswith("two-ways.toml –")
    one, two, three = pages = user.session.lesson.pages
    assert [page.title for page in pages] == ["Downhill", "Where to", "At once"]
    assert [page.runs[0].method for page in pages] == ["steepest-descent", "newton", "newton"]
    assert (one.view.cursor, one.last, one.panels) == (0, 2, ("convergence",))
    assert one.view.sliders == (Slider("a", 1, 20),)
    assert two.question.answer == pytest.approx((2, 0.5), abs=0.03)
    assert two.question.within == (0.25,) and two.problem.start == (4, 1)
    assert three.question == Question(
        "How many steps?", 2, ("Many", "One"), explanation="The model is exact."
    )

    user.press("Ctrl+E")
    user.select(window.dialogs.export.kind, ".pdf lesson")
    user.will_name_file(tmp_path / "slides.pdf")
    user.click(window.dialogs.export.go)
    user.wait((tmp_path / "slides.pdf").exists)
    with pypdfium2.PdfDocument(tmp_path / "slides.pdf") as slides:
        said = " ".join(slide.get_textpage().get_text_range() for slide in slides)
    said = "".join(said.split())
    places = [said.index(words) for words in ("Downhill", "Whereto", "Atonce", "modelisexact")]
    assert places == sorted(places)


def test_an_edited_built_in_lesson_outlives_a_crash_and_opening_another(user, qtbot, tmp_path):
    user.open(files.lesson("zigzag"))
    user.press("Ctrl+Right")
    assert "unsaved" not in user.window.windowTitle()
    user.press("Ctrl+Shift+E")
    user.type(user.window.writing.title, "My own words", enter=False)
    user.wait(lambda: any(tmp_path.glob("state/unsaved/*.toml")))
    user.window.documents.settings.sync()
    user.window.documents.memory.close()  # as the system does with a process that has died

    again = User(qtbot, tmp_path / "state")
    assert again.window.writing.isVisible() and again.window.writing.title.text() == "My own words"
    again.choose_example("Himmelblau")
    page = again.session.lesson.page
    assert (page.title, page.problem.example) == ("My own words", "himmelblau")
    again.open(files.lesson("zigzag"))
    again.choose_from_menu(again.window.commands.menus["recent"], "Unsaved")
    assert again.session.lesson.page == page and "unsaved" in again.window.windowTitle()
    again.will_name_file(tmp_path / "mine.toml")
    again.press("Ctrl+S")
    assert files.load(tmp_path / "mine.toml").pages[1].title == "My own words"
    assert not list((tmp_path / "state" / "unsaved").iterdir())
    again.leave()


def test_a_note_is_pinned_dragged_edited_deleted_and_brought_back(user):
    user.open(BOWL)
    landscape, notes, trace = user.window.landscape, user.session.notes, user.trace
    right_click(user, user.pixel((1, 1)), "Pin an Arrow")
    write(user, "a slope")
    user.press("Return")
    (pinned,) = notes.all
    assert pinned.text == "a slope" and pinned.at == pytest.approx((1, 1), abs=0.03)
    user.drag(landscape, user.pixel(pinned.at), user.pixel((0.5, -0.5)))
    assert notes.all[0].at == pytest.approx((0.5, -0.5), abs=0.05)
    assert notes.all[0].tail == pinned.tail
    QTest.mouseDClick(landscape, LEFT, pos=user.pixel(pinned.tail))
    write(user, "the far side")
    user.press("Esc")
    assert notes.all[0].text == "the far side"
    right_click(user, user.pixel(pinned.tail), "Delete")
    assert not notes.all
    user.press("Ctrl+Z", "Ctrl+Z", "Ctrl+Z")
    assert notes.all == (pinned,) and user.trace is trace
    user.press("Ctrl+M", "Return")
    assert notes.all == (pinned,)
