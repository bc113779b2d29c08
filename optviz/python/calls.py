"""Calling a user's function: with one array, or with one argument per variable."""

import inspect
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from optviz.core.arrays import Array, Vector
from optviz.python.bounds import Box

Reader = Callable[[Any], Array]
"""Checks what a function returned, and makes a flat array of it."""

_MOST_REMEMBERED = 2_000_000
"""How many numbers one `Memory` may hold."""


@dataclass(frozen=True, eq=False)
class UserFunction:
    function: Callable[..., Any]
    args: tuple[Any, ...] = ()

    @cached_property
    def _parameters(self) -> list[inspect.Parameter]:
        """The positional ones. A decorator's own are taken, unless they are only *args."""
        for follow in (False, True):
            try:
                signature = inspect.signature(self.function, follow_wrapped=follow)
            except TypeError, ValueError:  # some built-in functions do not tell
                continue
            found = [p for p in signature.parameters.values() if p.kind <= p.VAR_POSITIONAL]
            if found and found[0].kind != found[0].VAR_POSITIONAL:
                return found
        return [inspect.Parameter("args", inspect.Parameter.VAR_POSITIONAL)]

    @cached_property
    def required(self) -> list[str]:
        """The arguments that have no default. Only these can be variables."""
        named = (p for p in self._parameters if p.kind != p.VAR_POSITIONAL)
        return [p.name for p in named if p.default is p.empty]

    @property
    def free(self) -> list[str]:
        """The arguments that `args` leaves without a value."""
        return self.required[: max(len(self.required) - len(self.args), 0)]

    def takes(self, leading: int) -> bool:
        """Whether so many variables, followed by `args`, suit the signature."""
        given, named = leading + len(self.args), len(self._parameters)
        if self._parameters[-1].kind == inspect.Parameter.VAR_POSITIONAL:
            no_defaults = len(self.required) == named - 1
            return len(self.required) <= given and (no_defaults or leading <= len(self.required))
        return leading <= len(self.required) <= given <= named


class Memory:
    """What was found at recent points, so that asking again is free."""

    def __init__(self, find: Callable[[Vector], Array]) -> None:
        self._find = find
        self._found: dict[bytes, Array] = {}

    def __call__(self, x: Vector) -> Array:
        key = x.tobytes()
        if (found := self._found.get(key)) is None:
            found = self._find(x)
            if len(self._found) * (x.size + found.size + 30) > _MOST_REMEMBERED:
                self._found = {}
            self._found[key] = found
        return found


@dataclass(eq=False)
class Call:
    """One way of calling a function. Where that is undefined, the result is a single NaN."""

    user: UserFunction
    positions: list[int] | None
    """The variable that each argument stands for; None if all go in one array."""
    read: Reader
    box: Box
    remembered: Memory = field(init=False)

    def __post_init__(self) -> None:
        self.remembered = Memory(self)

    def __call__(self, x: Vector) -> Array:
        try:
            result = self.raw(x)
        except Exception as error:
            if self.is_undefined(x, error):
                return np.array([math.nan])
            raise
        return self.read(result)

    def raw(self, x: Vector) -> Any:
        """The function gets a copy of the point, which it is free to change."""
        leading = [x.copy()] if self.positions is None else x[self.positions]
        return self.user.function(*leading, *self.user.args)

    def is_undefined(self, x: Vector, error: Exception) -> bool:
        """Outside its bounds, a function may fail in any way that it likes."""
        return isinstance(error, ArithmeticError | ValueError) or not self.box.holds(x)

    def why_undefined(self, x: Vector) -> str:
        try:
            self.raw(x)
        except Exception as error:
            return f"it raises {type(error).__name__}: {error}"
        return ""
