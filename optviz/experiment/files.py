"""Experiment files: TOML that is meant to be edited by hand. They hold data, never code."""

import re
import secrets
import tomllib
from dataclasses import asdict, fields, replace
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import tomli_w

from optviz.core import limits
from optviz.core.errors import InputError, suggestion
from optviz.core.files import write_text
from optviz.core.tabular.decoding import read_text, tidied
from optviz.core.tabular.table import MOST_BYTES, Table
from optviz.core.text import quoted
from optviz.experiment import data
from optviz.experiment.model import Experiment, Page, ProblemSpec, RunSpec, View
from optviz.experiment.schema import FORMAT, read_experiment
from optviz.experiment.teaching import Note, Question

MOST_FILE_BYTES = MOST_BYTES + 10 * limits.FILE_BYTES
_TOO_LARGE = "larger than the limit of 1 MB, not counting rows of data between ''' and '''"
_OPENING_FENCE = re.compile(r"\s*(?:`{3,}|~{3,}).*")
_CLOSING_FENCE = re.compile(r"\s*(?:`{3,}|~{3,})")
_ODD_SPACES = dict.fromkeys([0xA0, *range(0x2000, 0x200B), 0x202F, 0x3000], " ") | {0x200B: ""}


def _is_too_large(text: str) -> bool:
    return len(data.without_rows(text).encode(errors="replace")) > limits.FILE_BYTES


def load(path: Path) -> Experiment:
    text = read_text(path, MOST_FILE_BYTES)
    try:
        if _is_too_large(text):
            raise InputError(f"it is {_TOO_LARGE}.")
        return loads(text)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def loads(text: str) -> Experiment:
    text = _unfenced(tidied(text))
    try:
        return read_experiment(_parsed(text))
    except RecursionError:
        raise InputError(
            f"it is nested deeper than the limit of {limits.NESTING} levels."
        ) from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"it is not valid TOML: {error}.{_advice(text, str(error))}") from None


def _unfenced(text: str) -> str:
    """Without the Markdown fence that it was copied with. Its lines keep their numbers."""
    if opening := _OPENING_FENCE.match(text):
        text = "\n" * opening[0].count("\n") + text[opening.end() :]
    body, _, last = text.rstrip().rpartition("\n")
    return f"{body}\n" if _CLOSING_FENCE.fullmatch(last) else text


def _parsed(text: str) -> dict[str, Any]:
    """A web page's odd spaces become plain ones, but only if they keep the file from opening."""
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return tomllib.loads(text.translate(_ODD_SPACES))


def _advice(text: str, message: str) -> str:
    place = re.search(r"line (\d+)", message)
    line = text.split("\n")[int(place[1]) - 1] if place else ""
    if re.search("[“”„‘’]", line):
        return ' That line has curly quotes; use straight ones (").'
    if "\\" in line:
        return " Put LaTeX in single quotes, where a backslash is just a backslash."
    return ""


def save(experiment: Experiment, path: Path, durable: bool = True) -> None:
    text = dumps(experiment)
    if _is_too_large(text):
        raise InputError(
            "The experiment is larger than the limit of 1 MB, so it would not open again."
        )
    if len(text) > MOST_FILE_BYTES - limits.FILE_BYTES:
        raise InputError("The experiment holds too many large tables, so it would not open again.")
    write_text(path, text, durable=durable)


def dumps(experiment: Experiment) -> str:
    """Rows of data are put in last, in place of a token: the TOML writer would be slow on them."""
    tokens: dict[Table, str] = {}

    def scene(part: Experiment | Page, inherited: Table | None) -> dict[str, Any]:
        keys, table = _scene(part.problem, part.runs, part.view), part.problem.data
        if table and table != inherited:
            token = tokens.setdefault(table, secrets.token_hex(16))
            keys["problem"]["data"] = data.described(table, token)
        elif not table and inherited:
            keys["problem"]["data"] = False
        return keys

    document: dict[str, Any] = {
        "format": FORMAT,
        **({"title": experiment.title} if experiment.title else {}),
    }
    document |= scene(experiment, None)
    if experiment.pages:
        document["page"] = experiment.page + 1
        document["pages"] = [
            _teaching(page) | scene(page, experiment.problem.data) for page in experiment.pages
        ]
    text = _toml(document)
    for table, token in tokens.items():
        text = text.replace(f'"{token}"', f"'''\n{data.rows_text(table)}'''")
    return text


def _toml(document: dict[str, Any]) -> str:
    text = tomli_w.dumps(document, multiline_strings=True)
    if tomllib.loads(text) != tomllib.loads(escaped := tomli_w.dumps(document)):
        text = escaped  # a string of several lines cannot keep its carriage returns
    # The writer gives each element of an array a line; numbers read better in a row.
    numbers = re.compile(r"^(\w+ = )\[\n((?: +[-+\d.e]+,\n)+)\]$", re.MULTILINE)
    in_rows = numbers.sub(lambda m: f"{m[1]}[{' '.join(m[2].split()).rstrip(',')}]", text)
    return in_rows if tomllib.loads(in_rows) == tomllib.loads(text) else text


def _scene(problem: ProblemSpec, runs: tuple[RunSpec, ...], view: View) -> dict[str, Any]:
    described: dict[str, Any] = {"objective": problem.objective}
    described |= _changed(replace(problem, data=None), ProblemSpec(""))
    if problem.example:  # say everything, so that nothing is filled in from the example
        described |= {"constraints": problem.constraints, "maximize": problem.maximize}
        described |= {"parameters": dict(problem.parameters)}
    notes = {"notes": [_given(note) for note in view.notes]} if view.notes else {}
    return {
        "problem": described,
        "runs": [_changed(run, RunSpec()) for run in runs],
        "view": _changed(view, View()) | notes,
    }


def _teaching(page: Page) -> dict[str, Any]:
    keys: dict[str, Any] = {
        "title": page.title,
        "text": page.text,
        "last": page.last,
        "panels": page.panels,
    }
    keys["question"] = _given(page.question) if page.question else None
    return {name: value for name, value in keys.items() if value is not None}


def _given(value: Note | Question) -> dict[str, Any]:
    return {f.name: v for f in fields(value) if (v := getattr(value, f.name)) != f.default}


def _changed(
    value: ProblemSpec | RunSpec | View, default: ProblemSpec | RunSpec | View
) -> dict[str, Any]:
    plain = asdict(value)
    return {
        f.name: plain[f.name]
        for f in fields(value)
        if getattr(value, f.name) != getattr(default, f.name)
    }


def lesson_ids() -> list[str]:
    """In teaching order, which is that of their numbered files."""
    return [_lesson_id(name) for name in _lesson_files()]


@cache
def lesson_titles() -> dict[str, str]:
    """By id, in teaching order. Only the keys before each file's first table are parsed."""
    heads = {_lesson_id(name): _lesson_text(name).partition("\n[")[0] for name in _lesson_files()}
    return {name: tomllib.loads(head)["title"] for name, head in heads.items()}


def lesson(lesson_id: str) -> Experiment:
    for name in _lesson_files():
        if _lesson_id(name) == lesson_id:
            return loads(_lesson_text(name))
    raise InputError(
        f"There is no lesson {quoted(lesson_id)}.{suggestion(lesson_id, lesson_ids())}"
    )


def _lesson_text(name: str) -> str:
    return files("optviz.catalogue").joinpath("lessons", name).read_text(encoding="utf-8")


def _lesson_files() -> list[str]:
    return sorted(entry.name for entry in files("optviz.catalogue").joinpath("lessons").iterdir())


def _lesson_id(name: str) -> str:
    return name.partition("-")[2].removesuffix(".toml")
