"""Starting Qt: without a display for exports, and with a plain explanation when a window cannot."""

import builtins
import ctypes
import os
import re
import subprocess
import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from optviz.core.errors import InputError

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

_DEBIAN_NAMES = {"libglib-2.0.so.0": "libglib2.0-0", "libgthread-2.0.so.0": "libglib2.0-0"}
_HEADLESS = "`optviz run` and `optviz export` work without one."


class PlatformError(InputError):
    """Something that the machine lacks."""


def application(window: bool) -> QApplication:
    """The one QApplication. Unless a `window` is wanted, it works where there is no display."""
    try:
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        missing = _missing_libraries("lib/libQt6Gui.so.6")
        raise PlatformError(
            _install_advice(missing) if missing else f"Qt cannot be loaded: {error}"
        ) from None

    existing = QApplication.instance()
    if isinstance(existing, QApplication):
        if window and existing.property("headless"):
            raise PlatformError(window_trouble() or "Qt was started without a display.")
        return existing
    trouble = window_trouble()
    if trouble and window:
        raise PlatformError(trouble)
    # Where a window could open, start for it even now: a program may export first and show later.
    app = QApplication(["optviz", *(["-platform", "offscreen"] if trouble else [])])
    app.setProperty("headless", bool(trouble))
    return app


def stop_watching_imports() -> None:
    """PySide reads the source of each module that is imported after it, to see if it asks for
    `__feature__`. That slows the start, so a process that is all optviz's own does without.
    """
    builtins.__import__ = getattr(builtins, "__orig_import__", builtins.__import__)


@cache
def window_trouble() -> str:
    """Why no window can open, or nothing. Qt would abort, and often blame the wrong library."""
    platform = os.environ.get("QT_QPA_PLATFORM", "").partition(":")[0]
    if sys.platform in ("win32", "darwin") or platform not in ("", "xcb"):
        return ""
    if not platform and _wayland_is_running():
        return ""
    display = os.environ.get("DISPLAY")
    if not display:
        return (
            "There is no display to open a window on: DISPLAY is not set. Start optviz from a "
            f"desktop, connect with `ssh -X`, or use `xvfb-run optviz`. {_HEADLESS}"
        )
    if missing := _missing_libraries("plugins/platforms/libqxcb.so"):
        return _install_advice(missing)
    if not _can_connect():
        return f"The display {display} cannot be reached: no X server answers there. {_HEADLESS}"
    return ""


def _wayland_is_running() -> bool:
    socket = os.environ.get("WAYLAND_DISPLAY")
    return bool(socket) and (Path(os.environ.get("XDG_RUNTIME_DIR", "")) / str(socket)).exists()


def _missing_libraries(qt_file: str) -> list[str]:
    """The system libraries that one of Qt's files needs and cannot find."""
    spec = find_spec("PySide6")
    file = Path(spec.origin).parent / "Qt" / qt_file if spec and spec.origin else None
    if file is None or not file.exists():
        return []
    try:
        ctypes.CDLL(str(file))
    except OSError as error:  # the loader names only the first; ldd names them all
        try:
            listing = subprocess.run(
                ["ldd", str(file)], capture_output=True, text=True, check=False
            ).stdout
        except OSError:
            listing = ""
        found = re.findall(r"(\S+) => not found", listing) or [
            Path(str(error).partition(":")[0]).name
        ]
        return sorted(set(found))
    return []


def _install_advice(libraries: list[str]) -> str:
    packages = " ".join(dict.fromkeys(map(_debian_package, libraries)))
    return (
        f"Qt needs system libraries that are missing: {', '.join(libraries)}.\n"
        f"On Debian or Ubuntu:  sudo apt install {packages}\n"
        "Elsewhere, install the packages that provide those files."
    )


def _debian_package(library: str) -> str:
    name, _, version = library.lower().partition(".so.")
    return _DEBIAN_NAMES.get(library) or f"{name}{'-' * name[-1].isdigit()}{version}"


def _can_connect() -> bool:
    try:
        xcb = ctypes.CDLL("libxcb.so.1")
    except OSError:
        return False
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    failed = xcb.xcb_connection_has_error(connection)
    if failed:
        xcb.xcb_disconnect(connection)
    # A working connection stays open: an X server resets when its last client leaves.
    return not failed
