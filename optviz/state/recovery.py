"""Copies of lessons with unsaved changes. Each is kept until its lesson is saved."""

import re
import secrets
from datetime import datetime
from pathlib import Path

from optviz.experiment import files
from optviz.experiment.model import Experiment
from optviz.state.document import File

FOLDER = "unsaved"
MOST_OFFERED = 8


def file_stem(title: str) -> str:
    return "-".join(re.findall(r"[^\W_]+", title.lower()))[:40].strip("-") or "lesson"


def keep(lesson: Experiment, file: File, settings_folder: Path) -> None:
    """The copy is named after the lesson, with a token that tells it from its namesakes."""
    earlier, folder = file.recovery, settings_folder / FOLDER
    token = earlier.stem.rpartition(".")[2] if earlier else secrets.token_hex(4)
    path = folder / f"{file_stem(lesson.title)}.{token}.toml"
    folder.mkdir(parents=True, exist_ok=True)
    files.save(lesson, path, durable=False)
    if earlier != path:
        discard(file)
    file.recovery = path


def discard(file: File) -> None:
    if file.recovery:
        file.recovery.unlink(missing_ok=True)
    file.recovery = None


def kept_in(settings_folder: Path) -> list[Path]:
    """The newest first."""
    paths = (settings_folder / FOLDER).glob("*.toml")
    return sorted(paths, key=lambda path: -path.stat().st_mtime)[:MOST_OFFERED]


def describe(path: Path) -> str:
    written = datetime.fromtimestamp(path.stat().st_mtime).astimezone()
    return f"Unsaved: {path.stem.rpartition('.')[0]}, {written:%d %b %H:%M}"
