"""Copies of unsaved work: a lesson's until it is saved, and those of the last few windows."""

import re
import secrets
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from optviz.experiment import files
from optviz.experiment.model import Experiment
from optviz.state.document import File

FOLDER = "unsaved"
WINDOWS = "windows"
MOST_OFFERED = 8


def file_stem(title: str) -> str:
    return "-".join(re.findall(r"[^\W_]+", title.lower()))[:40].strip("-") or "lesson"


def keep(lesson: Experiment, file: File, settings_folder: Path) -> Path:
    """The copy is named after the lesson, with a token that tells it from its namesakes."""
    earlier, folder = file.recovery, settings_folder / FOLDER
    token = token_of(earlier) if earlier else secrets.token_hex(4)
    path = folder / f"{file_stem(lesson.title)}.{token}.toml"
    folder.mkdir(parents=True, exist_ok=True)
    files.save(lesson, path, durable=False)
    if earlier != path:
        discard(file)
    file.recovery = path
    return path


def token_of(copy: Path) -> str:
    return copy.stem.rpartition(".")[2]


def is_lesson_copy(copy: Path) -> bool:
    return copy.parent.name == FOLDER


def discard(file: File) -> None:
    if file.recovery:
        file.recovery.unlink(missing_ok=True)
    file.recovery = None


def kept_in(settings_folder: Path) -> list[Path]:
    return _newest_first(settings_folder / FOLDER)[:MOST_OFFERED]


def new_window_copy(settings_folder: Path) -> Path:
    """Where a window may keep its work. Nothing is there yet."""
    return settings_folder / WINDOWS / f"{secrets.token_hex(4)}.toml"


def keep_window_copy(experiment: Experiment, copy: Path) -> None:
    if not copy.exists():
        _make_room(copy.parent)
    files.save(experiment, copy, durable=False)


def set_aside(last: Path) -> None:
    """Keep the last state, which is about to be replaced without having been shown."""
    copy = new_window_copy(last.parent)
    _make_room(copy.parent)
    last.replace(copy)


def window_copies(settings_folder: Path) -> list[Path]:
    return _newest_first(settings_folder / WINDOWS)


def describe(copy: Path) -> str:
    written = f"{datetime.fromtimestamp(_written(copy)).astimezone():%d %b %H:%M}"
    if is_lesson_copy(copy):
        return f"Unsaved: {copy.stem.rpartition('.')[0]}, {written}"
    return f"Unsaved in another window, {written}"


def _make_room(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for old in _newest_first(folder)[MOST_OFFERED - 1 :]:
        old.unlink(missing_ok=True)


def _newest_first(folder: Path) -> list[Path]:
    """Without the hidden files that are still being written."""
    return sorted(folder.glob("[!.]*.toml"), key=_written, reverse=True)


def _written(copy: Path) -> float:
    with suppress(OSError):  # another window may just have removed it
        return copy.stat().st_mtime
    return 0.0
