"""What each key of an experiment file means and may hold."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from optviz.core import limits
from optviz.core.errors import InputError, suggestion
from optviz.core.marks import Role
from optviz.core.tabular.table import MOST_ROWS, Table
from optviz.core.text import quoted
from optviz.experiment import data, values
from optviz.experiment.migration import from_format_1
from optviz.experiment.model import (
    DETAILS,
    HEIGHTS,
    MEASURES,
    PAGE_PANELS,
    PANELS,
    RACE_CLOCKS,
    VIEWS,
    Experiment,
    Page,
    ProblemSpec,
    RunSpec,
    View,
)
from optviz.experiment.teaching import Note, Question, Slider
from optviz.experiment.values import Reader

FORMAT = 2
_VERSION = r"\s*([0-9]{1,9})(?:\.0)?\s*"
LAYERS = tuple(role.name.lower() for role in Role)


def _formula(value: Any, where: str) -> str:
    if re.search(
        r"[\f\b\t\r](?:rac|eta|heta|imes|ight|ho|an|au|ig|ext)", values.text(value, where)
    ):
        raise InputError(
            f"{where} has LaTeX in double quotes, which eat its backslashes. Use single quotes."
        )
    return str(value)


def _table(value: Any, where: str, readers: Mapping[str, Reader]) -> dict[str, Any]:
    for key in values.any_table(value, where or "the file"):
        if key not in readers:
            hint = suggestion(key, readers) or f" The keys there are: {', '.join(readers)}."
            for table, keys in (("[problem]", _PROBLEM), ("[[runs]]", _RUN), ("[view]", _VIEW)):
                if key in keys:
                    hint = f" It belongs under {table}."
            place = f" in {where}" if where else ""
            raise InputError(f"the key {quoted(key)}{place} is not known.{hint}")
    return {key: readers[key](item, f"{where}.{key}".lstrip(".")) for key, item in value.items()}


def _parameters(value: Any, where: str) -> dict[str, float]:
    return {
        name: values.number(item, f"{where}.{name}")
        for name, item in values.any_table(value, where).items()
    }


def _options(value: Any, where: str) -> dict[str, Any]:
    """Dotted names come from TOML as nested tables, and are joined up again."""
    options: dict[str, Any] = {}
    for name, item in values.any_table(value, where).items():
        if isinstance(item, dict):
            options |= {f"{name}.{key}": each for key, each in _options(item, where).items()}
        elif isinstance(item, list):
            is_flat = not any(isinstance(each, list) for each in item)
            options[name] = values.list_of(
                values.number if is_flat else values.list_of(values.number)
            )(item, f"{where}.{name}")
        elif isinstance(item, str | int | float):
            options[name] = item
        else:
            raise values.wrong(f"{where}.{name}", "a number, text, true or false", item)
    return options


def _data_window(value: Any, where: str) -> tuple[float, ...]:
    sides = values.list_of(values.number, (4,), "[0, 10, -1, 1]")(value, where)
    left, right, bottom, top = sides
    if not (left < right and bottom < top):
        raise values.wrong(where, "left, right, bottom and top, with each pair rising", value)
    return tuple(sides)


def _window(value: Any, where: str) -> tuple[float, ...]:
    numbers: tuple[float, ...] = values.list_of(values.number, (2, 4, 6), "[0, 1, 2, 1.5]")(
        value, where
    )
    if min(numbers[len(numbers) // 2 :]) <= 0:
        raise values.wrong(where, "a centre and then positive half-widths", value)
    return numbers


def _names(value: Any, where: str) -> tuple[str, ...]:
    texts = values.list_of(values.text)(value, where)
    return tuple(name for text in texts for name in re.split(r"[,;\s]+", text) if name)


def _as_is(value: Any, where: str) -> Any:
    return value


def _headings(value: Any, where: str) -> dict[str, str]:
    return {
        name: values.text(item, f"{where}.{name}")
        for name, item in values.any_table(value, where).items()
    }


def _data(value: Any, where: str) -> Table | None:
    if value is False:
        return None
    if isinstance(value, dict) and isinstance(value.get("rows"), str):
        return data.from_rows(where, **_table(value, where, _DATA))
    if isinstance(value, dict) or (isinstance(value, str) and "\n" in value):
        return data.from_text_or_lists(value, where)
    raise values.wrong(
        where, "the table itself, between ''' and ''', or its columns as lists", value
    )


def _complete(
    value: Any, where: str, readers: Mapping[str, Reader], *needed: str
) -> dict[str, Any]:
    given = _table(value, where, readers)
    for key in needed:
        if key not in given:
            raise InputError(f"{where} needs the key {quoted(key)}.")
    return given


def _point(value: Any, where: str) -> tuple[float, ...]:
    if value == []:
        raise values.wrong(where, "a point such as [1, 2]", value)
    return tuple(values.list_of(values.number)(value, where))


def _note(value: Any, where: str) -> Note:
    note = Note(
        **_complete(value, where, {"at": _point, "text": values.text, "tail": _point}, "at")
    )
    if note.tail and len(note.tail) != len(note.at):
        raise InputError(f"{where}.tail must have as many numbers as {where}.at.")
    return note


def _slider(value: Any, where: str) -> Slider:
    readers = {"name": values.text, "low": values.number, "high": values.number}
    slider = Slider(**_complete(value, where, readers, *readers))
    if slider.low >= slider.high:
        raise InputError(f"{where}.low must be less than {where}.high.")
    return slider


def _question(value: Any, where: str) -> Question:
    given = _complete(value, where, _QUESTION, "ask", "answer")
    answer, choices = given["answer"], given.get("choices", ())
    read: Reader = _point if isinstance(answer, list) else values.number
    if choices:
        read = values.whole(1, len(choices))
        answer = choices.index(answer) + 1 if answer in choices else answer
    question = Question(**given | {"answer": read(answer, f"{where}.answer")})
    size = len(question.answer) if isinstance(question.answer, tuple) else 1
    if min(question.within, default=1) <= 0 or len(question.within) not in (0, 1, size):
        raise values.wrong(f"{where}.within", "a positive distance", value["within"])
    return question


_QUESTION: dict[str, Reader] = {
    "ask": values.text,
    "answer": _as_is,
    "choices": values.list_of(values.text, range(2, 7), '["yes", "no"], of two to six'),
    "within": values.list_of(values.number),
    "explanation": values.text,
    "step": values.whole(0, 2 * limits.TRACE_STEPS),
}
_DATA: dict[str, Reader] = {
    "rows": values.text,
    "columns": values.list_of(values.text),
    "headings": _headings,
    "text_columns": values.list_of(values.text),
    "source": values.text,
    "moved_rows": values.list_of(values.whole(1, MOST_ROWS)),
    "original_rows": values.list_of(values.text),
}
_PROBLEM: dict[str, Reader] = {
    "objective": _formula,
    "constraints": values.list_of(_formula),
    "maximize": values.truth,
    "start": values.list_of(values.number),
    "parameters": _parameters,
    "example": values.text,
    "variables": values.whole(1, limits.VARIABLES),
    "unknowns": _names,
    "data": _data,
}
_RUN: dict[str, Reader] = {
    "method": values.text,
    "options": _options,
    "start": values.list_of(values.number),
    "max_iterations": values.whole(0, limits.ITERATIONS),
}
_VIEW: dict[str, Reader] = {
    "kind": values.one_of(VIEWS),
    "detail": values.one_of(DETAILS),
    "cursor": values.whole(0, 2 * limits.TRACE_STEPS),
    "follow": values.truth,
    "window": _window,
    "data_window": _data_window,
    "equal_scale": values.truth,
    "orbit": values.list_of(values.number, (2,), "[-55, 32]"),
    "heights": values.one_of(HEIGHTS),
    "plane": values.list_of(values.whole(1, limits.VARIABLES), (0, 2, 3), "[1, 2]"),
    "conjugate": values.truth,
    "penalised": values.truth,
    "hidden": values.list_of(values.one_of(LAYERS)),
    "side_by_side": values.truth,
    "race_by": values.one_of(RACE_CLOCKS),
    "panel": values.one_of(PANELS),
    "measure": values.one_of(MEASURES),
    "priced": values.whole(1, limits.CONSTRAINTS),
    "run": values.whole(1, limits.RUNS),
    "iterates": values.text,
    "notes": values.list_of(_note),
    "sliders": values.list_of(_slider),
}


def _problem(value: Any, where: str, inherited: ProblemSpec | None = None) -> ProblemSpec:
    given = _table(value, where, _PROBLEM)
    if "objective" in given:
        return replace(ProblemSpec("", data=inherited.data if inherited else None), **given)
    if "example" in given:
        return replace(
            ProblemSpec.of_example(given.pop("example"), given.get("variables")), **given
        )
    if inherited is None:
        raise InputError(f'{where} needs an objective, as in objective = "x^2 + y^2".')
    return replace(inherited, **given)


def _runs(value: Any, where: str) -> tuple[RunSpec, ...]:
    runs = values.list_of(lambda item, name: RunSpec(**_table(item, name, _RUN)))(value, where)
    if len(runs) > limits.RUNS:
        raise InputError(f"there are {len(runs)} runs, over the limit of {limits.RUNS}.")
    return runs or (RunSpec(),)


def _view(value: Any, where: str) -> View:
    return View(**_table(value, where, _VIEW))


_PAGE: dict[str, Reader] = {
    "title": values.text,
    "text": values.text,
    "problem": _as_is,
    "runs": _runs,
    "view": _view,
    "last": values.whole(0, 2 * limits.TRACE_STEPS),
    "panels": values.list_of(values.one_of(PAGE_PANELS)),
    "question": _question,
}


def read_experiment(document: dict[str, Any]) -> Experiment:
    stated = document.get("format", FORMAT)
    if isinstance(stated, str | float) and (digits := re.fullmatch(_VERSION, str(stated))):
        stated = int(digits[1])
    version = values.whole(1, 10**9)(stated, "format")
    if version > FORMAT:
        raise InputError(
            f"it is in format {version}, which is newer than this optviz can read (format "
            f"{FORMAT}). Upgrade optviz to open it."
        )
    readers = {
        "format": _as_is,
        "title": values.text,
        "problem": _as_is,
        "runs": _runs,
        "view": _view,
    }
    top = _table(document, "", {**readers, "page": _as_is, "pages": values.list_of(_as_is)})
    if "problem" not in top:
        raise InputError(
            'it has no [problem] table with an objective, as in objective = "x^2 + y^2".'
        )
    problem, runs = _problem(top["problem"], "problem"), top.get("runs", (RunSpec(),))

    def page(value: Any, where: str) -> Page:
        given: dict[str, Any] = {"title": "", "text": "", "runs": runs, "view": View()}
        given |= _table(value, where, _PAGE)
        given["problem"] = _problem(given.get("problem", {}), f"{where}.problem", problem)
        return Page(**given)

    pages = values.list_of(page)(list(top.get("pages", ())), "pages")
    view = top.get("view", View())
    if "page" in top:
        number = values.whole(1, max(1, len(pages)))(top["page"], "page") - 1
    else:
        scenes = [(each.problem, each.runs, each.view) for each in pages]
        number = scenes.index((problem, runs, view)) if (problem, runs, view) in scenes else 0
    experiment = Experiment(problem, runs, view, top.get("title", ""), pages, number)
    return from_format_1(experiment) if version == 1 else experiment
