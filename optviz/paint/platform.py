"""Starting Qt: without a display for an export, and with a plain explanation if a window cannot."""

import builtins
import sys
import threading
from collections.abc import Callable
from importlib import import_module

lazy from PySide6.QtCore import QThread, qInstallMessageHandler
lazy from PySide6.QtGui import QGuiApplication
lazy from PySide6.QtWidgets import QApplication

from optviz.core.errors import InputError
from optviz.paint.desktop import install_advice, missing_libraries, window_trouble
lazy from optviz.paint.fonts import family

_turn = threading.RLock()
"""Qt allows one application at a time. An export that has made its own holds this."""


class PlatformError(InputError):
    """Something that the machine lacks."""


def drawn[T](work: Callable[[], T]) -> T:
    """The result of work that needs Qt, on any thread and with no display.

    If Qt is not running, it runs for this work alone. So the program is left free to open windows,
    and has nothing to tear down at exit.
    """
    _load_qt()
    with _turn:
        if QGuiApplication.instance() is None:
            return _in_own_application(work)
    return work()


def _in_own_application[T](work: Callable[[], T]) -> T:
    handler = qInstallMessageHandler(_unless_about_threads)
    app = QGuiApplication(["optviz", *_without_a_display()])
    qInstallMessageHandler(handler)
    try:
        return work()
    finally:
        family.cache_clear()  # the fonts go with the application
        app.shutdown()


def _unless_about_threads(kind: object, context: object, message: str) -> None:
    """Only windows mind which thread Qt starts on."""
    if "thread" not in message:
        print(message, file=sys.stderr)


def _without_a_display() -> list[str]:
    """Windows's own platform needs none, and is the only one there that finds the fonts."""
    platform = "windows" if sys.platform == "win32" else "offscreen"
    return ["-platform", platform, "-platformtheme", platform]


def application() -> QApplication:
    """The one QApplication, for opening windows."""
    _load_qt()
    with _turn:
        if isinstance(existing := QApplication.instance(), QApplication):
            return existing
        if sys.platform == "darwin" and threading.current_thread() is not threading.main_thread():
            raise PlatformError("macOS lets only the main thread open a window.")
        QThread.currentThread()  # which Qt takes for the main one, if it is the first
        if not QThread.isMainThread():  # or Qt would wait for ever
            raise PlatformError(
                "Only the thread that first used Qt can open a window. "
                "Make the first export on the same thread as this."
            )
        if trouble := window_trouble():
            raise PlatformError(trouble)
        return QApplication(["optviz"])


def _load_qt() -> None:
    try:
        import_module("PySide6.QtGui")
    except ImportError as error:
        missing = missing_libraries("lib/libQt6Gui.so.6")
        raise PlatformError(
            install_advice(missing) if missing else f"Qt cannot be loaded: {error}"
        ) from None


def stop_watching_imports() -> None:
    """PySide reads the source of each module that is imported after it, to see if it asks for
    `__feature__`. That slows the start, so a process that is all optviz's own does without.
    """
    builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)
