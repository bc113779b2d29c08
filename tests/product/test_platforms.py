"""What other systems and other programs do to optviz, as far as it can be simulated here."""

import io
import os
import socket
import subprocess
import sys
import threading

import pytest

from optviz.cli import main, streams
from optviz.experiment import files
from optviz.paint import desktop, platform

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="about Linux's devices")
RUN = ["run", "--objective", "(x + 2)^2 + y^2", "--method", "bfgs", "--working"]


def script(code, **environment):
    return subprocess.run(
        [sys.executable, "-c", code],
        capture_output=True,
        text=True,
        env=os.environ | environment,
        timeout=120,
        check=False,
    )


def test_an_old_python_is_told_so():
    done = script("import sys; sys.version_info = (3, 11, 7); import optviz")
    assert done.stderr.startswith("optviz needs Python 3.15") and "Traceback" not in done.stderr


@pytest.mark.parametrize(("arguments", "status"), [(RUN, 0), (["-h"], 0), (["run", "--no"], 2)])
def test_there_may_be_no_console(monkeypatch, arguments, status):
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    with pytest.raises(SystemExit) as ended:
        main(arguments)
    assert ended.value.code == status


def piped(monkeypatch, code_page, encoding="utf-8"):
    """The bytes that a reader of the pipe gets."""
    monkeypatch.setattr(streams, "_console_code_page", lambda: code_page)
    reading, writing = os.pipe()
    with os.fdopen(reading, "rb") as reader:
        with os.fdopen(writing, "w", encoding=encoding) as writer, monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", writer)
            patch.setattr(sys, "stderr", io.StringIO())
            streams.prepare_streams()
            streams.say("x₁² = −2 ± 0.5, λ ≥ 0")
        return reader.read().strip()


def test_a_pipe_gets_its_consoles_code_page_unless_another_is_chosen(monkeypatch):
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    assert piped(monkeypatch, 437).decode("cp437") == "x1² = -2 ± 0.5, lambda ≥ 0"
    assert piped(monkeypatch, 65001) == piped(monkeypatch, 0) == "x₁² = −2 ± 0.5, λ ≥ 0".encode()
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    assert piped(monkeypatch, 437, "ascii") == b"x1^2 = -2 +/- 0.5, lambda >= 0"


@pytest.mark.parametrize("problem", ["corner", "product-mix", "rosenbrock"])
def test_every_sign_in_the_working_has_a_spelling(cli, problem):
    _, output, _ = cli("run", "--problem", problem, "--working")
    streams.prepare_streams()
    assert output.encode("ascii", "spell").count(b"?") == output.count("?")


@linux_only
@pytest.mark.parametrize("arguments", [["list", "lessons"], ["run", "--help"]])
def test_a_full_disk_is_named_and_a_closed_pipe_is_not(arguments):
    def written_to(output):
        program = [sys.executable, "-m", "optviz", *arguments]
        done = subprocess.run(
            program, stdout=output, stderr=subprocess.PIPE, text=True, check=False
        )
        os.close(output)
        return done.returncode, done.stderr

    said = "optviz: Cannot write the output: No space left on device.\n"
    assert written_to(os.open("/dev/full", os.O_WRONLY)) == (2, said)
    reading, writing = os.pipe()
    os.close(reading)
    assert written_to(writing) == (141, "")


EXPORTS = """
import sys, threading, types
sys.modules["pyqtgraph"] = types.SimpleNamespace(QT_LIB="PyQt5")
import optviz
trace = optviz.solve(optviz.problem("x^2 + 3y^2"), "bfgs", [1, 1])
def export(name):
    optviz.export(trace, FOLDER + "/" + name, size=(320, 240))
threads = [threading.Thread(target=export, args=[name]) for name in ("a.png", "b.pdf")]
for thread in threads:
    thread.start()
for thread in threads:
    thread.join()
export("c.png")
from PySide6.QtGui import QGuiApplication
assert QGuiApplication.instance() is None
"""


def test_exports_from_threads_need_no_display_and_no_pyqtgraph(tmp_path):
    done = script(
        f"FOLDER = {str(tmp_path)!r}{EXPORTS}",
        QT_QPA_PLATFORM="wayland;xcb",
        WAYLAND_DISPLAY=str(tmp_path / "gone"),
        DISPLAY="",
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert (tmp_path / "a.png").read_bytes() == (tmp_path / "c.png").read_bytes()
    assert (tmp_path / "b.pdf").read_bytes().startswith(b"%PDF")


@linux_only
def test_a_stale_wayland_socket_is_no_display(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)  # a socket's path must be short
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.delenv("WAYLAND_SOCKET", raising=False)
    monkeypatch.setenv("XDG_RUNTIME_DIR", "")
    monkeypatch.setenv("WAYLAND_DISPLAY", "compositor")
    monkeypatch.setenv("QT_QPA_PLATFORM", "wayland;xcb")
    with socket.socket(socket.AF_UNIX) as compositor:
        compositor.bind("compositor")
        compositor.listen()
        assert desktop.window_trouble.__wrapped__() == ""
    assert desktop.window_trouble.__wrapped__().startswith("No Wayland display answers")


def test_macos_opens_windows_only_on_the_main_thread(monkeypatch):
    from PySide6.QtWidgets import QApplication

    def open_one():
        try:
            platform.application()
        except platform.PlatformError as error:
            said.append(str(error))

    monkeypatch.setattr(QApplication, "instance", lambda: None)
    monkeypatch.setattr(sys, "platform", "darwin")
    said, thread = [], threading.Thread(target=open_one)
    thread.start()
    thread.join()
    assert said == ["macOS lets only the main thread open a window."]


PLAIN = 'format = 1\n\n[problem]\nobjective = "(x - 1)^2 + y^2"\nstart = [3, 2]\n'


@pytest.mark.parametrize(
    "text",
    [
        PLAIN.replace("format = 1", 'format = "1"'),
        PLAIN.replace("format = 1", "format = 1.0"),
        PLAIN.replace(" ", "\N{NO-BREAK SPACE}"),
        f"```toml\n{PLAIN}```\n",
        f"\n~~~\n{PLAIN}~~~".replace(" ", "\N{NARROW NO-BREAK SPACE}"),
        f"{PLAIN}```",
    ],
)
def test_a_file_copied_off_a_web_page_opens(text):
    assert files.loads(text) == files.loads(PLAIN)


def test_a_valid_file_keeps_its_spaces_and_fences():
    title = "10\N{NO-BREAK SPACE}kg ```"
    assert files.loads(f'title = "{title}"\n{PLAIN}').title == title
    with pytest.raises(ValueError, match="line 3"):
        files.loads("```toml\nformat = 1\n[problem\n```")
