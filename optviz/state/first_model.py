"""The model to offer for a table that has just been opened."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from optviz.core.arrays import Vector
from optviz.core.errors import InputError
from optviz.core.tabular.table import Table
from optviz.core.text import listed
from optviz.experiment.model import ProblemSpec
from optviz.experiment.problems import build_problem

MOST_PREDICTORS = 4
FEWEST_TO_CLASSIFY = 4
_AS_SIGNS: dict[tuple[float, ...], str] = {
    (-1.0, 1.0): "{}",
    (0.0, 1.0): "(2 {} - 1)",
    (1.0, 2.0): "(2 {} - 3)",
}
"""The usual labels of two classes, and how to make −1 and 1 of them."""
_ERROR = "(?:sigma|σ|err|error|unc|uncertainty|sd|se|sem|std|std_?dev|std_?err|std_?error)"
_OUTCOME = "y|class|label|target|outcome|result|species|variety|category|diagnosis|status|decision"
"""A column of two words under any other name may be only a grouping of the rows."""
_COEFFICIENTS = [*"abcdkmpq", *(f"b{i}" for i in range(300))]


def first_model(table: Table, present: ProblemSpec) -> str:
    """The present objective if it was written for such a table, and otherwise a linear model."""
    if present.data or re.search(r"~|\\sim|sum|mean", present.objective):
        with suppress(InputError):
            fit = build_problem(replace(present, data=table, start=None, unknowns=())).fit
            if fit and _used(present) <= fit.table.columns.keys():
                return present.objective
    try:
        check_model(table, model := _linear(table), ProblemSpec(""))
    except InputError:  # a column called Max, say, reads as a keyword unless it is in brackets
        return _linear(table, "({})", " * ")
    return model


def unused_errors(table: Table) -> list[str]:
    """A sentence for each column that looks like errors, but cannot weight a fit as it stands."""
    return [
        f"The fit is not weighted by {name}, since {why}."
        for name in table.columns
        if _is_error(name, table) and (why := _why_no_divisor(name, table))
    ]


def check_model(table: Table, model: str, present: ProblemSpec) -> None:
    """Raises the `InputError` that fitting it would. The present model keeps its constraints."""
    spec = present if model == present.objective else ProblemSpec(model)
    build_problem(replace(spec, data=table, start=None, unknowns=()))


def _used(spec: ProblemSpec) -> set[str]:
    with suppress(InputError):
        if fit := build_problem(spec).fit:
            return set(fit.table.columns)
    return set()


def _linear(table: Table, written: str = "{}", times: str = " ") -> str:
    """By least squares or, if the response is one of two classes, by the logistic loss."""
    columns = list(table.columns)
    headed = [name for name in columns if not re.fullmatch(r"column\d+", name)]
    names = headed if len(headed) > 1 else columns
    names = [name for name in names if not _is_error(name, table)] or names
    groups = [name for name in table.classes if not re.fullmatch(_OUTCOME, name, re.I)]
    if len(measured := [name for name in names if name not in groups]) > 1:
        names = measured
    if len(others := [name for name in names if name not in table.times]) > 1:
        names = others
    else:
        names.sort(key=lambda name: name not in table.times)
    outcomes = [name for name in names if name.lower() == "y" or name in table.classes]
    response = (outcomes or names[-1:])[0]
    predictors = [name for name in names if name != response][:MOST_PREDICTORS]
    taken = {name.lower().replace("_", "") for name in columns}
    free = (name for name in _COEFFICIENTS if name not in taken)
    model = " + ".join([next(free), *(next(free) + times + written.format(p) for p in predictors)])
    if predictors and (sign := _as_sign(table.columns[response])):
        return f"sum(log(1 + exp(-{sign.format(response)} ({model}))))"
    if error := _error_of(response, table):
        return f"sum((({response} - ({model}))/{error})^2)"
    return f"{written.format(response)} ~ {model}"


def _is_error(name: str, table: Table) -> bool:
    return len(table.columns) > 2 and _measured_by(name, table) is not None


def _measured_by(name: str, table: Table) -> str | None:
    """The column whose errors this one holds, going by its name; empty if it does not say which."""
    if not (table.columns[name][np.isfinite(table.columns[name])] >= 0).all():
        return None
    if re.fullmatch(_ERROR, name, re.I) or table.headings.get(name, "").startswith(("±", "+/-")):
        return ""
    for other in table.columns:
        pattern = (
            rf"(?:d|Δ|δ|(?i:{_ERROR})|[su]_)_?{re.escape(other)}|{re.escape(other)}_?(?i:{_ERROR})"
        )
        if re.fullmatch(pattern, name):
            return other
    return None


def _error_of(response: str, table: Table) -> str:
    """A column of its errors by which the residuals can be divided."""
    for name in table.columns:
        is_its_own = _is_error(name, table) and _measured_by(name, table) in ("", response)
        if is_its_own and name != response and not _why_no_divisor(name, table):
            return name
    return ""


def _why_no_divisor(name: str, table: Table) -> str:
    if "%" in table.headings.get(name, ""):
        return "it is a percentage"
    if zeros := np.flatnonzero(table.columns[name] == 0).tolist():
        rows = listed([str(row + 1) for row in zeros], 4)
        return f"it is 0 in {'rows' if zeros[1:] else 'row'} {rows}"
    return ""


def _as_sign(column: Vector) -> str:
    labels = column[np.isfinite(column)]
    if len(labels) < FEWEST_TO_CLASSIFY:
        return ""
    return _AS_SIGNS.get(tuple(np.unique(labels).tolist()), "")
