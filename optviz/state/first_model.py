"""The model to offer for a table that has just been opened."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from optviz.core.arrays import Vector
from optviz.core.errors import InputError
from optviz.core.tabular.table import Table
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
_COEFFICIENTS = [*"abcdkmpq", *(f"b{i}" for i in range(300))]


def first_model(table: Table, present: ProblemSpec) -> str:
    """The present objective if it was written for such a table, and otherwise a linear model."""
    if present.data or re.search(r"~|\\sim|sum|mean", present.objective):
        with suppress(InputError):
            fit = build_problem(replace(present, data=table, start=None, unknowns=())).fit
            if fit and _used(present) <= fit.table.columns.keys():
                return present.objective
    return _linear(table)


def check_model(table: Table, model: str, present: ProblemSpec) -> None:
    """Raises the `InputError` that fitting it would. The present model keeps its constraints."""
    spec = present if model == present.objective else ProblemSpec(model)
    build_problem(replace(spec, data=table, start=None, unknowns=()))


def _used(spec: ProblemSpec) -> set[str]:
    with suppress(InputError):
        if fit := build_problem(spec).fit:
            return set(fit.table.columns)
    return set()


def _linear(table: Table) -> str:
    """By least squares or, if the response is one of two classes, by the logistic loss."""
    columns = list(table.columns)
    headed = [name for name in columns if not re.fullmatch(r"column\d+", name)]
    names = headed if len(headed) > 1 else columns
    response = next((name for name in names if name.lower() == "y"), names[-1])
    predictors = [name for name in names if name != response][:MOST_PREDICTORS]
    taken = {name.lower().replace("_", "") for name in columns}
    free = (name for name in _COEFFICIENTS if name not in taken)
    model = " + ".join([next(free), *(f"{next(free)} {p}" for p in predictors)])
    if predictors and (sign := _as_sign(table.columns[response])):
        return f"sum(log(1 + exp(-{sign.format(response)} ({model}))))"
    return f"{response} ~ {model}"


def _as_sign(column: Vector) -> str:
    labels = column[np.isfinite(column)]
    if len(labels) < FEWEST_TO_CLASSIFY:
        return ""
    return _AS_SIGNS.get(tuple(np.unique(labels).tolist()), "")
