"""What a method sees of a problem: a function to minimise, whose every use is counted."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from threading import get_ident
from typing import NamedTuple

from optviz.core import limits
from optviz.core.arrays import Matrix, Vector, norm
from optviz.core.errors import Cancelled
from optviz.core.problem import Problem, Scale
from optviz.core.squares import SumOfSquares


class Evaluations(NamedTuple):
    f: int = 0
    gradient: int = 0
    hessian: int = 0

    def labour(self, variables: int) -> int:
        """NF + n·NG: a gradient counts as n values."""
        return self.f + variables * self.gradient


_NONE = Evaluations()


def _never() -> bool:
    return False


class OutOfEvaluations(Exception):
    """The run has used its budget of evaluations."""


@dataclass(slots=True, eq=False)
class Sample:
    """A point and the value there. Never change one: it is unfrozen only to be quick to make."""

    x: Vector
    f: float


@dataclass(slots=True, eq=False)
class Iterate(Sample):
    """A point with the value and the gradient there."""

    g: Vector


class Objective(ABC):
    """A function to minimise. Its value is +∞ where it is undefined."""

    @abstractmethod
    def __call__(self, x: Vector) -> float: ...

    @abstractmethod
    def gradient(self, x: Vector) -> Vector: ...

    @abstractmethod
    def hessian(self, x: Vector) -> Matrix: ...

    @abstractmethod
    def typical_slope(self) -> float:
        """What a gradient tolerance is relative to: ‖∇f‖ at the run's start, but at most 1."""

    @abstractmethod
    def scale(self) -> Scale:
        """The sizes of the problem's variables and of f, for a method that is told to use them."""

    def sum_of_squares(self) -> SumOfSquares | None:
        """The residuals, if it has any. They are the evaluations of f and its gradient seen in
        more detail, so a method takes them only at points where it has asked for those."""
        return None

    def rows(self) -> int:
        """How many rows of data it runs over, if it is a fit."""
        return 0

    def sample(self, x: Vector) -> Sample:
        return Sample(x, self(x))

    def iterate(self, x: Vector) -> Iterate:
        return Iterate(x, self(x), self.gradient(x))


class CountedObjective(Objective):
    """The problem's own objective. Asking again at the point last asked about is free.

    Only the run's own uses count. A caption or a mark may ask too, from another thread or while
    the run is paused, and must not change it.
    """

    def __init__(self, problem: Problem, start: Vector) -> None:
        self.problem = problem
        self._start = start
        self._cancelled: Callable[[], bool] = _never
        self._driver: int | None = get_ident()
        self._values = self._gradients = self._hessians = 0
        self._evaluations = _NONE
        self._value_key = self._gradient_key = b""
        self._value = math.nan
        self._gradient = start
        self._typical_slope = 0.0
        self._batch_rows = 0
        self.batch_size = 0
        """How many rows each step sees, if the method takes them in batches."""
        self.batches_used = 0

    @property
    def evaluations(self) -> Evaluations:
        passes = math.ceil(self._batch_rows / self.rows()) if self._batch_rows else 0
        counts = self._values, self._gradients + passes, self._hessians
        if counts != self._evaluations:  # steps between which nothing is evaluated share a record
            self._evaluations = Evaluations(*counts)
        return self._evaluations

    def rows(self) -> int:
        return self.problem.fit.table.rows if self.problem.fit else 0

    @property
    def is_batched(self) -> bool:
        return 0 < self.batch_size < self.rows()

    def count_rows(self, rows: int) -> None:
        """The gradients of batches count as one for each pass through the rows."""
        if get_ident() == self._driver:
            self._batch_rows += rows

    @contextmanager
    def heeding(self, cancelled: Callable[[], bool]) -> Iterator[None]:
        """Steps keep this object, and must not keep whoever asked for the run along with it."""
        self._cancelled, self._driver = cancelled, get_ident()
        try:
            yield
        finally:
            self._cancelled, self._driver = _never, None

    def __call__(self, x: Vector) -> float:
        if get_ident() != self._driver:
            return self.problem.value(x)
        key = x.tobytes()
        if key != self._value_key:
            if self._cancelled():
                raise Cancelled
            if self._values >= limits.EVALUATIONS:
                raise OutOfEvaluations
            self._values += 1
            self._value_key, self._value = key, self.problem.value(x)
        return self._value

    def gradient(self, x: Vector) -> Vector:
        if get_ident() != self._driver:
            return self.problem.gradient(x)
        key = x.tobytes()
        if key != self._gradient_key:
            self._gradients += 1
            self._gradient_key, self._gradient = key, self.problem.gradient(x)
        return self._gradient

    def hessian(self, x: Vector) -> Matrix:
        if get_ident() == self._driver:
            self._hessians += 1
        return self.problem.hessian(x)

    def typical_slope(self) -> float:
        if not self._typical_slope:
            slope = norm(self.problem.gradient(self._start))
            self._typical_slope = slope if 0 < slope < 1 else 1.0
        return self._typical_slope

    def scale(self) -> Scale:
        return self.problem.scale

    def sum_of_squares(self) -> SumOfSquares | None:
        return self.problem.minimised.sum_of_squares()
