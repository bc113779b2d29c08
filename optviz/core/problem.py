"""An optimization problem: what to minimise or maximise, over what, and subject to what."""

import math
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, wraps
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from optviz.core.arrays import Mask, Matrix, Vector, finite
from optviz.core.errors import StartError
from optviz.core.function import Function, Stack, negated
from optviz.core.tabular.fit import Fit
from optviz.core.text import count, point


@dataclass(frozen=True)
class Constraint:
    """c(x) ≥ 0, or c(x) = 0 if it is an equality."""

    function: Function
    equality: bool
    text: str
    latex: str = ""
    sides: tuple[str, str, str] = ("c(x)", ">=", "0")
    """As it was typed: the left side, one of "<=", ">=" and "=", and the right side."""
    strict: bool = False
    """Whether it was typed with < or >. It is solved as ≤ or ≥ all the same."""
    label: str = ""
    """What the user called it, such as the word before "budget: x + y <= 4"."""


@dataclass(frozen=True, eq=False)
class Scale:
    """How large things are near a problem's answer, as far as a quick survey can tell."""

    variables: Vector
    units: Vector
    """The least unit in which the verdict measures each variable: 1, unless it is small."""
    f: float
    """How much f changes when a variable changes by its own size."""
    constraints: Vector
    feasible: Vector | None
    answer: Vector | None
    """Roughly where a local optimum seems to be."""

    @staticmethod
    def of_ones(problem: Problem) -> Scale:
        ones = np.ones(problem.size)
        return Scale(ones, ones, 1.0, np.ones(len(problem.constraints)), None, None)

    @property
    def is_ordinary(self) -> bool:
        """Whether steps and tolerances that are made for numbers near 1 will serve."""
        return bool(((self.variables > 0.05) & (self.variables < 150)).all())

    @property
    def is_extreme(self) -> bool:
        """Whether they are likely to fail."""
        return bool(((self.variables < 0.01) | (self.variables > 1e5)).any())


@dataclass(frozen=True, eq=False)
class Problem:
    objective: Function
    """The function as the user wrote it, whichever way it is to be optimised."""
    variables: tuple[str, ...]
    constraints: tuple[Constraint, ...] = ()
    maximize: bool = False
    start: tuple[float, ...] | None = None
    parameters: Mapping[str, float] = field(default_factory=dict)
    title: str = ""
    text: str = ""
    formulas: tuple[str, ...] | None = None
    """The objective and the constraints as typed, if all of them were."""
    latex: tuple[str, ...] = ()
    """The objective as it was read, in pieces between which a line may break."""
    view: tuple[float, ...] | None = None
    """A good window on the first two variables: left, right, bottom, top."""
    f_star: float | None = None
    """The best value of f, where it is known."""
    name: str = "f"
    """What the user calls the objective, such as the Z of "max Z = 3x + 5y"."""
    defined: Mapping[str, Function] = field(default_factory=dict)
    """Quantities that depend on the variables, such as the p of "where p = 20 - 2x"."""
    definitions: tuple[str, ...] = ()
    """The LaTeX of each definition that is not just a number."""
    unvalued: tuple[str, ...] = ()
    """The parameters that are 1 only because nothing gave them a value."""
    notes: tuple[str, ...] = ()
    """Where the text could be read in two ways: which was taken, and how to get the other."""
    survey: Callable[[Problem], Scale] | None = None
    """Finds the scale when that is first needed. Without it, every size is taken to be 1."""
    fit: Fit | None = None

    def __repr__(self) -> str:
        aim = "maximise" if self.maximize else "minimise"
        subject = " subject to " + ", ".join(c.text for c in self.constraints)
        return f"<Problem: {aim} {self.text or 'f'}{subject if self.constraints else ''}>"

    @property
    def size(self) -> int:
        return len(self.variables)

    @property
    def sign(self) -> float:
        """Methods always minimise; this times the objective is what they are given."""
        return -1.0 if self.maximize else 1.0

    @cached_property
    def minimised(self) -> Function:
        return negated(self.objective) if self.maximize else self.objective

    @cached_property
    def smooth(self) -> bool:
        return self.objective.smooth and all(c.function.smooth for c in self.constraints)

    @cached_property
    def equalities(self) -> Mask:
        return np.array([c.equality for c in self.constraints], dtype=bool)

    @cached_property
    def stack(self) -> Stack:
        """The constraints' functions."""
        return Stack([c.function for c in self.constraints], self.size)

    @cached_property
    def scale(self) -> Scale:
        return self.survey(self) if self.survey else Scale.of_ones(self)

    def pieces(self, x: Vector) -> list[Hashable]:
        """Equal for two points if the same smooth formulas state the problem at both."""
        return [self.objective.piece(x), *(c.function.piece(x) for c in self.constraints)]

    def is_defined(self, x: Vector) -> bool:
        if not math.isfinite(self.objective.value(x)):
            return False
        return not self.constraints or finite(self.stack.values(x))

    def value(self, x: Vector) -> float:
        """The value to be minimised; +∞ where it is not finite, so that such points lose."""
        value = self.minimised.value(x)
        return value if math.isfinite(value) else math.inf

    def gradient(self, x: Vector) -> Vector:
        """The gradient of `value`."""
        return self.minimised.gradient(x)

    def hessian(self, x: Vector, multipliers: Vector | None = None) -> Matrix:
        """The Hessian of `value`, or of the Lagrangian if multipliers are given."""
        hessian = self.minimised.hessian(x)
        if multipliers is not None:
            for multiplier, constraint in zip(multipliers.tolist(), self.constraints, strict=True):
                if multiplier and not constraint.function.linear:
                    hessian = hessian - multiplier * constraint.function.hessian(x)
        return hessian

    def constraint_values(self, x: Vector) -> Vector:
        return self.stack.values(x)

    def jacobian(self, x: Vector) -> Matrix:
        """The constraints' gradients, one to a row."""
        return self.stack.jacobian(x)

    def shortfalls(self, c: Vector) -> Vector:
        """How far each constraint value is from being allowed, with its sign."""
        return np.where(self.equalities, c, np.minimum(c, 0.0))

    def violation(self, x: Vector) -> float:
        """The largest amount by which a constraint is broken."""
        if not self.constraints:
            return 0.0
        worst = 0.0
        for c, constraint in zip(self.stack.values(x).tolist(), self.constraints, strict=True):
            if math.isnan(c):
                return math.inf
            if (c < 0 or constraint.equality) and abs(c) > worst:
                worst = abs(c)
        return worst

    def checked_start(self, start: ArrayLike | None = None) -> Vector:
        """The given start, or else the problem's own."""
        given = self.start if start is None else start
        with np.errstate(all="ignore"):
            if given is None:
                raise StartError("The problem has no start of its own.")
            x = as_point(given)
            if len(x) != self.size:
                names = ", ".join(self.variables[:6]) + (", …" if self.size > 6 else "")
                raise StartError(
                    f"The start has {count(len(x), 'number')}, but the problem has "
                    f"{count(self.size, 'variable')} ({names})."
                )
            if not self.is_defined(x) and (fault := self.fault_at(x)):
                raise StartError(f"{fault}. {self._remedy(x)}")
            return x

    def _remedy(self, start: Vector) -> str:
        """It may be a row of the data that is at fault, as with a division by a count of 0."""
        why = self.objective.why_undefined
        apart = np.arange(1, len(start) + 1)  # since it may be two equal values that divide by zero
        others = 1.37 * start + 0.11 * apart, 0.3 * apart - start
        if self.fit and why(start) and all(why(each) == why(start) for each in others):
            return "No start would help: leave that row out, or change the formula."
        return "Choose another start."

    def fault_at(self, x: Vector) -> str:
        """Why `x` cannot be a start; empty if it can."""
        named = [(f"The constraint {c.text}", c.function) for c in self.constraints]
        for name, function in [("The objective", self.objective), *named]:
            if not math.isfinite(function.value(x)):
                why = function.why_undefined(x)
                return f"{name} is undefined at the start {point(x)}{': ' if why else ''}{why}"
        return ""


def once_per_problem[T](work: Callable[[Problem], T]) -> Callable[[Problem], T]:
    """Remember each result for as long as its problem lives. It must not refer to that problem."""
    results: WeakKeyDictionary[Problem, T] = WeakKeyDictionary()

    @wraps(work)
    def remembered(problem: Problem) -> T:
        if problem not in results:
            results[problem] = work(problem)
        return results[problem]

    return remembered


def as_point(given: ArrayLike) -> Vector:
    """A start as a fresh array of finite numbers."""
    try:
        x = np.array(given, dtype=float, ndmin=1)
    except TypeError, ValueError, OverflowError:
        raise StartError("The start must be a list of numbers, such as [-1.2, 1].") from None
    if x.ndim != 1 or not finite(x):
        raise StartError("The start must be a list of finite numbers, such as [-1.2, 1].")
    return x
