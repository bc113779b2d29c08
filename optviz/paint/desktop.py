"""Whether a window can open on Linux, and what to install if Qt cannot be loaded."""

import ctypes
import os
import re
import socket
import subprocess
import sys
from functools import cache
from importlib.util import find_spec
from pathlib import Path

_DEBIAN_NAMES = {"libglib-2.0.so.0": "libglib2.0-0", "libgthread-2.0.so.0": "libglib2.0-0"}
_HEADLESS = "`optviz run` and `optviz export` work without one."


@cache
def window_trouble() -> str:
    """Why no window can open, or nothing. Qt would abort, and often blame the wrong library."""
    if sys.platform in ("win32", "darwin"):
        return ""
    usual = "wayland;xcb" if os.environ.get("WAYLAND_DISPLAY") else "xcb"
    troubles = []
    for platform in filter(None, (os.environ.get("QT_QPA_PLATFORM") or usual).split(";")):
        if not (trouble := _trouble_with(platform.partition(":")[0])):
            return ""
        troubles.append(trouble)
    return "\n".join(troubles)


def _trouble_with(platform: str) -> str:
    if platform.startswith("wayland"):
        return "" if _wayland_answers() else "No Wayland display answers."
    if platform != "xcb":
        return ""
    display = os.environ.get("DISPLAY")
    if not display:
        return (
            "There is no display to open a window on: DISPLAY is not set. Start optviz from a "
            f"desktop, connect with `ssh -X`, or use `xvfb-run optviz`. {_HEADLESS}"
        )
    if missing := missing_libraries("plugins/platforms/libqxcb.so"):
        return install_advice(missing)
    if not _can_connect():
        return f"The display {display} cannot be reached: no X server answers there. {_HEADLESS}"
    return ""


def _wayland_answers() -> bool:
    """The socket's file may have outlived its compositor."""
    if os.environ.get("WAYLAND_SOCKET"):  # a connection that is open already
        return True
    name = os.environ.get("WAYLAND_DISPLAY") or "wayland-0"
    path = Path(os.environ.get("XDG_RUNTIME_DIR", ""), name)
    with socket.socket(socket.AF_UNIX) as connection:
        connection.settimeout(1)
        try:
            connection.connect(str(path))
        except OSError:
            return False
    return True


def missing_libraries(qt_file: str) -> list[str]:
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


def install_advice(libraries: list[str]) -> str:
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
