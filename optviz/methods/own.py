"""Methods that users write: a plain generator in a Python file, named on the command line.

    def my_method(f, x, rate=0.1):
        \"\"\"One line on what it does.\"\"\"
        while True:
            x = x - rate * f.gradient(x)
            yield x, "An optional caption."

Every generator in the file whose first two arguments are `f` and `x` becomes a method. Its other
arguments become options, and its source becomes its pseudo-code.
"""

import inspect
import math
import re
import runpy
import traceback
from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass, make_dataclass
from functools import partial
from pathlib import Path
from textwrap import dedent
from typing import Any, ClassVar

import numpy as np

from optviz.core.arrays import Matrix, Vector, norm
from optviz.core.errors import Cancelled, InputError
from optviz.core.marks import Arrow, Role
from optviz.core.method import CodeLine, Family, Run, Stop, UnconstrainedMethod
from optviz.core.objective import Objective, OutOfEvaluations, Sample
from optviz.core.options import option
from optviz.core.step import Depth, Quantity, Step
from optviz.core.text import change, num, point
from optviz.core.working import Value, Worked, Working, carried, evaluated, given
from optviz.methods import METHODS
from optviz.methods.unconstrained import UNCONSTRAINED

STEP = Quantity("step", "‖s‖", "length of the step")
MOST_ENTRIES = 100
"""A larger array of the user's is not kept for the working."""
_PLAIN_NAME = re.compile(r"[A-Za-zΑ-ω][A-Za-z0-9]*(_[A-Za-z0-9]+)*")
_files: list[str] = []


class MethodError(InputError):
    """A fault in a user's method, with the line that it is on."""


def loaded() -> list[str]:
    return list(_files)


def load(path: str | Path) -> list[str]:
    """Run a file of methods and register them. Returns their ids."""
    file = str(Path(path).resolve())
    if not Path(file).is_file():
        raise InputError(f"There is no file of methods at {path}.")
    try:
        namespace = runpy.run_path(file, run_name="optviz_methods")
    except (Exception, SystemExit) as error:
        raise _located(error, file) from None
    found = [
        _as_method(function)
        for name, function in namespace.items()
        if inspect.isgeneratorfunction(function)
        and not name.startswith("_")
        and function.__code__.co_filename == file
        and list(inspect.signature(function).parameters)[:2] == ["f", "x"]
    ]
    if not found:
        raise InputError(
            f"{Path(file).name} has no method: that is a function of (f, x) that yields each new x."
        )
    for method in found:
        if method.id in METHODS and METHODS[method.id].family is not Family.OWN:
            raise InputError(f"{method.id} is the id of a built-in method; rename the function.")
        METHODS[method.id] = UNCONSTRAINED[method.id] = method
    _files.append(file)
    return [method.id for method in found]


def _located(error: BaseException, file: str) -> MethodError:
    lines = [
        frame.lineno
        for frame in traceback.extract_tb(error.__traceback__)
        if frame.filename == file
    ]
    line, cause = lines[-1] if lines else None, str(error)
    if isinstance(error, SyntaxError) and error.filename == file:
        line, cause = error.lineno, error.msg
    where = f", line {line}" if line else ""
    return MethodError(f"{Path(file).name}{where}: {type(error).__name__}: {cause}")


class _Function:
    """The `f` that a user's method gets: f(x), f.gradient(x) and f.hessian(x), on any sequence."""

    def __init__(self, objective: Objective, size: int) -> None:
        self._objective = objective
        self._size = size
        self._idle = 0

    def point(self, x: Any) -> Vector:
        self._idle += 1
        if self._idle > 200_000:
            raise RuntimeError("it used f 200,000 times without yielding a point")
        array = np.array(x, dtype=float)
        if array.shape != (self._size,):
            raise ValueError(
                f"a point must be {self._size} numbers, not an array of shape {array.shape}"
            )
        return array

    def yielded(self, x: Any) -> Vector:
        self._idle = 0
        return self.point(x)

    def __call__(self, x: Any) -> float:
        return self._objective(self.point(x))

    def gradient(self, x: Any) -> Vector:
        return self._objective.gradient(self.point(x)).copy()

    def hessian(self, x: Any) -> Matrix:
        return self._objective.hessian(self.point(x))


@dataclass(frozen=True)
class _OwnMethod(UnconstrainedMethod):
    family = Family.OWN
    authors = "your own"
    generator: ClassVar[Callable[..., Generator[Any, None, Any]]]
    source: ClassVar[list[CodeLine]]

    def pseudocode(self) -> list[CodeLine]:
        return self.source

    def iteration_budget(self, variables: int) -> int:
        return 2000

    def minimise(self, f: Objective, x: Vector) -> Run:
        here, own_f = f.sample(x), _Function(f, len(x))
        first, label = here, self.source[0].label
        caption = f"Start at {point(x)}, where ƒ = {num(here.f)}."
        yield _step(here, here, label, caption, partial(_worked_start, here, label))
        function = type(self).generator
        points: Any = function(own_f, x.copy(), **{s.name: s.value for s in self.own_settings()})
        file = function.__code__.co_filename
        while True:
            try:
                result = next(points)
            except StopIteration as finished:
                return Stop(str(finished.value or "its loop had ended"))
            except Cancelled, OutOfEvaluations:
                raise
            except (Exception, SystemExit) as error:
                raise _located(error, file) from None
            line = points.gi_frame.f_lineno
            captioned = (
                isinstance(result, tuple) and len(result) == 2 and isinstance(result[1], str)
            )
            try:
                to = own_f.yielded(result[0] if captioned else result)
            except (TypeError, ValueError) as error:
                raise MethodError(
                    f"{Path(file).name}, line {line}: yield x, or x and a caption; {error}"
                ) from None
            there = f.sample(to)
            if there.f == math.inf:
                return Stop(
                    "its next point is where f is undefined or overflows", not norm(to) < 1e9
                )
            held = _numbers_in(points.gi_frame.f_locals)
            working = partial(_worked_step, here, there, str(line), held, here is first)
            yield _step(here, there, str(line), result[1] if captioned else "", working)
            here = there


def _step(here: Sample, there: Sample, line: str, caption: str, working: Working) -> Step:
    length = norm(there.x - here.x)
    return Step(
        "start" if there is here else "step",
        Depth.ITERATION,
        there.x,
        there.f,
        line,
        lambda: caption or f"Over a distance of {num(length)}, ƒ {change(here.f, there.f)}.",
        lambda: [Arrow(here.x, there.x - here.x, Role.DIRECTION)],
        {STEP: length},
        working=working,
    )


def _numbers_in(variables: Mapping[str, Any]) -> dict[str, Value]:
    """Copies of the numbers, vectors and matrices among a generator's variables."""
    numbers: dict[str, Value] = {}
    for name, value in variables.items():
        if name in ("f", "x") or not isinstance(value, int | float | np.number | np.ndarray):
            continue
        array = np.asarray(value)
        if array.dtype.kind in "iuf" and array.ndim <= 2 and 0 < array.size <= MOST_ENTRIES:
            numbers[name] = array.astype(float)
    return numbers


def _worked_start(here: Sample, line: str) -> list[Worked]:
    return [given(line, "x", here.x), evaluated(line, "f(x)", here.f)]


def _worked_step(
    here: Sample, there: Sample, line: str, held: Mapping[str, Value], at_start: bool
) -> list[Worked]:
    """The formulas are in the user's code, so this shows what its variables held."""
    was = "" if at_start else "⁺"
    return [
        carried(line, "x", here.x, f"x{was}"),
        carried(line, "f(x)", here.f, f"f(x{was})"),
        *(
            given(line, name, value, "yours, at the yield")
            for name, value in held.items()
            if _PLAIN_NAME.fullmatch(name)
        ),
        given(line, "x⁺", there.x, f"yielded by line {line}"),
        evaluated(line, "f(x⁺)", there.f),
        evaluated(line, "norm(x⁺ - x)", norm(there.x - here.x)),
    ]


def _as_method(function: Any) -> type[UnconstrainedMethod]:
    lines, first = inspect.getsourcelines(function)
    where = f"{Path(function.__code__.co_filename).name}, line {first}"
    fields = []
    for name, parameter in list(inspect.signature(function).parameters.items())[2:]:
        if not isinstance(parameter.default, int | float):
            raise MethodError(
                f"{where}: the option {name} needs a number, True or False as its default."
            )
        if hasattr(_OwnMethod, name) or name in (
            "id",
            "name",
            "summary",
            "code",
            "source",
            "generator",
        ):
            raise MethodError(f"{where}: an option cannot be called {name}; choose another name.")
        fields.append(
            (name, type(parameter.default), option(parameter.default, f"The argument {name}."))
        )
    texts = dedent("".join(lines)).splitlines()
    namespace = {
        "id": function.__name__.replace("_", "-").lower(),
        "name": function.__name__.replace("_", " ").capitalize(),
        "summary": (inspect.getdoc(function) or "A method of your own.").splitlines()[0],
        "generator": function,
        "source": [CodeLine(str(first + i), text) for i, text in enumerate(texts)],
    }
    return make_dataclass(
        function.__name__, fields, bases=(_OwnMethod,), namespace=namespace, frozen=True
    )
