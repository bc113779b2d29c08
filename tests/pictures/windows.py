"""The whole window at 1280×720 and 1024×600, on lessons and with every dialog."""

import time
from contextlib import contextmanager
from functools import cache, partial
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory

from PySide6.QtCore import QEvent, QPoint, QTimer
from PySide6.QtGui import QFont, QFontDatabase
from PySide6.QtWidgets import QApplication, QMenu, QPushButton
from user import User

from optviz.experiment.files import lesson
from optviz.experiment.model import Experiment, ProblemSpec, RunSpec
from optviz.gui.appearance import apply_theme
from optviz.gui.dialogs.study import OWN
from optviz.scene.theme import LIGHT
from pictures.shot import Step, moved
from pictures.slides import theme_for
from pictures.widgets import window_shot


class _Patience:
    """As much of pytest-qt as a `User` needs, so that the sheets can be made without it."""

    def waitUntil(self, done, timeout=60_000):
        deadline = time.monotonic() + timeout / 1000
        while not done():
            assert time.monotonic() < deadline, "the window never came to rest"
            time.sleep(0.01)
            QApplication.processEvents()


@cache
def _widget_font():
    """Widgets use the machine's font, so here they are given the one that comes with optviz.

    Under its own name, Qt would add whichever bold and condensed faces the machine has.
    """
    data = (files("ziafont") / "fonts" / "DejaVuSans.ttf").read_bytes()
    for encoding in ("ascii", "utf-16-be"):
        data = data.replace("DejaVu".encode(encoding), "Widget".encode(encoding))
    number = QFontDatabase.addApplicationFontFromData(data)
    font = QFont(QFontDatabase.applicationFontFamilies(number)[0], 9)
    font.setHintingPreference(QFont.HintingPreference.PreferVerticalHinting)
    font.setStyleStrategy(QFont.StyleStrategy.NoSubpixelAntialias)
    return font


@contextmanager
def _user(theme):
    apply_theme(LIGHT)  # the first call sets the style, which has fonts of its own
    usual = QApplication.font()
    QApplication.setFont(_widget_font())
    with TemporaryDirectory() as folder:
        user = User(_Patience(), Path(folder))
        try:
            if theme == "dark":
                user.press("Ctrl+D")
            yield user
        finally:
            user.leave()
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            QApplication.setFont(usual)


def _whole(name, user):
    window, landscape = user.window, user.window.landscape
    user.wait(partial(_timers_have_run, window))
    shot, panes = window_shot(name, window), landscape.picture.panes
    corner = landscape.mapTo(window, QPoint())
    shot.plots = [moved(pane.projection.rect, corner.x(), corner.y()) for pane in panes]
    shot.steps = [Step(user.session.stage, user.session.playback.t, panes, corner.toTuple())]
    return shot


def _timers_have_run(widget):
    """Whether all is done that was put off until there is time, as thumbnails are."""
    timers = widget.findChildren(QTimer)
    return not any(timer.isActive() and timer.interval() < 250 for timer in timers)


def _lesson(lesson_id, name):
    with _user(theme_for(name)) as user:
        user.open(lesson(lesson_id))
        yield _whole(f"{name} 1", user)
        user.press("Ctrl+Right")
        yield _whole(f"{name} 2", user)


def _window(theme, name):
    with _user(theme) as user:
        yield _whole(f"{name} at launch", user)
        for example in ("corner", "wood") if theme == "light" else ("box-in-sphere",):
            user.open(Experiment.of_example(example))
            yield _whole(f"{name} {example}", user)
        user.open(Experiment.of_example("himmelblau"))
        user.press("Ctrl+P" if theme == "light" else "Ctrl+R")
        yield _whole(f"{name} {'predicting' if theme == 'light' else 'racing'}", user)


def _small(name):
    with _user("light") as user:
        user.window.resize(1024, 600)
        user.open(Experiment.of_example("corner"))
        yield _whole(f"{name} corner", user)
        user.open(Experiment.of_example("himmelblau"))
        user.press("Ctrl+R", "R")
        yield _whole(f"{name} racing", user)


def _checking(theme, name):
    """Homework whose second step is too long."""
    run = RunSpec("steepest-descent", {"line_search": "exact"})
    with _user(theme) as user:
        user.open(Experiment(ProblemSpec("x^2 + 10y^2", start=(10.0, 1.0)), (run,)))
        user.press("Ctrl+I")
        QApplication.clipboard().setText("x1 = (90/11, -9/11)\nx2 = (6.14, 1.23)\nx3 = (5.3, -0.5)")
        user.press("Ctrl+V")
        dialog = user.window.check.dialog
        user.wait(partial(_timers_have_run, dialog))
        yield window_shot(f"{name} dialog", dialog)
        user.click(dialog.done_button)
        user.come_back()
        yield _whole(f"{name} slip", user)


def _dialogs(theme, name):
    with _user(theme) as user:

        def shot_of(title):
            (dialog,) = (w for w in QApplication.topLevelWidgets() if _is_over(w, user.window))
            if title == "studies":
                (run,) = (b for b in dialog.findChildren(QPushButton) if b.text() == "Run")
                user.select(dialog.study, OWN)
                user.click(run)
            user.wait(partial(_timers_have_run, dialog))
            shot = window_shot(f"{name} {title}", dialog)
            dialog.close()
            user.come_back()
            return shot

        for title, key in DIALOGS.items():
            user.press(key)
            yield shot_of(title)
        menus = user.window.menuBar().findChildren(QMenu)
        user.choose_from_menu(next(menu for menu in menus if menu.title() == "&Help"), "About")
        yield shot_of("about")
        QApplication.clipboard().setText(CELLS)
        user.press("Ctrl+V")
        yield shot_of("data")
        user.will_name_file(__file__)
        user.press("Ctrl+O")
        yield shot_of("complaint")


def _is_over(widget, window):
    return widget.isVisible() and widget.parent() and widget.parent().window() is window


CELLS = "Run 3\nt (s)\tv (m/s)\twho\n0\t9,8\tAnn\n1\t6,1\tBo\n2\t\tAnn\n3\t2,4\tBo"
DIALOGS = {
    "gallery": "Ctrl+G",
    "methods": "Ctrl+K",
    "export": "Ctrl+E",
    "studies": "Ctrl+U",
    "help": "F1",
}
SUBJECTS = {
    **{f"window/{each}": partial(_lesson, each) for each in ("simplex", "zigzag")},
    **{f"window/{theme}": partial(_window, theme) for theme in ("light", "dark")},
    "window/1024x600": _small,
    **{f"check/{theme}": partial(_checking, theme) for theme in ("light", "dark")},
    **{f"dialog/{theme}": partial(_dialogs, theme) for theme in ("light", "dark")},
}
