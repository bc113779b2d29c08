"""Standard output that is in the encoding its reader expects, may be absent, and may fail."""

import codecs
import ctypes
import errno
import os
import re
import stat
import sys
import unicodedata
from contextlib import suppress
from io import TextIOWrapper
from typing import TextIO

import click

from optviz.core.errors import InputError

_SPELT = {
    "−": "-", "–": "-", "—": "-", "×": "x", "·": "*", "⁄": "/", "±": "+/-", "√": "sqrt ",
    "≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "∈": "in", "←": "<-", "→": "->", "⇒": "=>",
    "‖": "||", "∞": "inf", "∇": "grad ", "∂": "d", "∑": "sum", "λ": "lambda", "ᵀ": "^T",
    "°": " deg", "′": "'", "‘": "'", "’": "'", "“": '"', "”": '"', "✓": "ok", "✗": "x",
    "∘": ".*", "⊙": ".*", "÷": "/", "│": "|", "─": "-", "┼": "+",
}  # fmt: skip


class ReaderLeft(Exception):
    """The other end of the pipe was closed, as by `head`."""


def say(text: str = "", *, err: bool = False, nl: bool = True, bold: bool = False) -> None:
    stream = sys.stderr if err else sys.stdout
    if stream is None:  # a launcher that opens no console
        return
    try:
        click.echo(click.style(text, bold=True) if bold else text, stream, nl)
    except OSError as error:
        if not err:
            raise output_failure(error) from None


def output_failure(error: OSError) -> Exception:
    """What is left in the buffer is thrown away, or it would fail again at exit."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if error.errno == errno.EPIPE or (sys.platform == "win32" and error.errno == errno.EINVAL):
        return ReaderLeft()
    return InputError(f"Cannot write the output: {error.strerror or error}.")


def prepare_streams() -> None:
    codecs.register_error("spell", _spell)
    chosen, _, errors = os.environ.get("PYTHONIOENCODING", "").partition(":")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):
            encoding = None if chosen else _encoding_of_pipe(stream)
            stream.reconfigure(encoding=encoding, errors=errors or "spell")


def _encoding_of_pipe(stream: TextIO) -> str | None:
    """PowerShell reads a program's output in the console's code page. None changes nothing."""
    with suppress(OSError, ValueError, LookupError):
        if (page := _console_code_page()) and stat.S_ISFIFO(os.fstat(stream.fileno()).st_mode):
            return codecs.lookup(f"cp{page}").name
    return None


def _console_code_page() -> int:
    if sys.platform == "win32":
        return int(ctypes.windll.kernel32.GetConsoleOutputCP())
    return 0


def _spell(error: UnicodeError) -> tuple[str, int]:
    """Characters that the encoding lacks are spelt out, so that −2 keeps its sign."""
    assert isinstance(error, UnicodeEncodeError)
    text, spelt = error.object, ""
    for place in range(error.start, error.end):
        spelt += (word := _in_ascii(text[place]))
        following = text[place + 1 : place + 2]
        if word[1:][-1:].isalpha() and unicodedata.category(following or " ") in ("Ll", "Lu"):
            spelt += " "  # αd is not "alphad"
    return re.sub(r"(?<=\^.)\^", "", spelt), error.end  # one ^ will do for ⁻¹


def _in_ascii(character: str) -> str:
    if character.isascii() or character in _SPELT:
        return _SPELT.get(character, character)
    name, parts = unicodedata.name(character, ""), unicodedata.normalize("NFKD", character)
    if parts != character:
        raised = "^" if name.startswith("SUPERSCRIPT") else ""
        return raised + "".join(
            _in_ascii(part) for part in parts if not unicodedata.combining(part)
        )
    if name.startswith("GREEK"):
        letter = name.split()[-1]
        return letter.title() if character.isupper() else letter.lower()
    return "?"
