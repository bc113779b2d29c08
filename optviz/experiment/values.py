"""Readers of single values in a file, which check them and say what is wrong."""

import math
from collections.abc import Callable, Collection
from typing import Any

from optviz.core.errors import InputError, suggestion
from optviz.core.text import quoted

Reader = Callable[[Any, str], Any]
"""Checks and converts a value, given the name by which to call it in a message."""


def wrong(where: str, wanted: str, value: Any) -> InputError:
    found = "a table" if isinstance(value, dict) else quoted(str(value))
    return InputError(f"{where} must be {wanted}, not {found}.")


def _of_type(kind: type, wanted: str) -> Reader:
    def read(value: Any, where: str) -> Any:
        if type(value) is not kind:
            raise wrong(where, wanted, value)
        return value

    return read


text, truth = _of_type(str, "text in quotes"), _of_type(bool, "true or false")
any_table = _of_type(dict, "a table")


def number(value: Any, where: str) -> float:
    if type(value) not in (int, float) or not abs(value) <= 1.7e308 or math.isnan(value):
        raise wrong(where, "a finite number", value)
    return float(value)


def whole(least: int, most: int) -> Reader:
    def read(value: Any, where: str) -> int:
        if type(value) not in (int, float) or not least <= value <= most or value % 1:
            raise wrong(where, f"a whole number from {least} to {most:,}", value)
        return int(value)

    return read


def one_of(choices: Collection[str]) -> Reader:
    def read(value: Any, where: str) -> str:
        if text(value, where) not in choices:
            message = f"{where} must be one of {', '.join(choices)}, not {quoted(value)}."
            raise InputError(message + suggestion(value, choices))
        return str(value)

    return read


def list_of(each: Reader, lengths: Collection[int] = (), example: str = "") -> Reader:
    def read(value: Any, where: str) -> tuple[Any, ...]:
        items = value if isinstance(value, list) else [value]
        if lengths and len(items) not in lengths:
            raise wrong(where, f"a list such as {example}", value)
        return tuple(each(item, f"{where}[{i}]") for i, item in enumerate(items, start=1))

    return read
