"""A column of dates or of clock times, as the time that has passed since its first."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Vector
from optviz.core.tabular.values import is_missing

_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?(\.\d+)?")
_DATE = re.compile(r"(\d{1,4})([-./])(\d\d?)\2(\d{1,4})(?:[ T]([\d:.]+)Z?)?")
_SECONDS = {"days": 86_400, "hours": 3_600, "minutes": 60, "seconds": 1}
_ORDERS = (0, 1, 2), (2, 1, 0), (2, 0, 1)
"""Where the year, the month and the day may stand."""


class Times(NamedTuple):
    values: Vector
    unit: str
    """Such as "days since 2026-03-01"."""


def times_in(cells: Sequence[str], heading: str = "") -> Times | None:
    """None unless every cell that is filled is one, and all can be read in just one way."""
    typed = next((cell.strip("\"' ") for cell in cells if not is_missing(cell)), "")
    if not re.match(r"\d+(?:[-./:]\d| day)", typed):
        return None
    cells, first = [_plain(cell) for cell in cells], _plain(typed)
    if _CLOCK.fullmatch(first):
        return _durations(cells, first, bool(re.search(r"\W(?:s|secs?|seconds)\W*$", heading)))
    readings = [found for order in _ORDERS if (found := _seconds(cells, order)) is not None]
    if not readings or not all(np.array_equal(readings[0], r, equal_nan=True) for r in readings):
        return None
    passed = readings[0] - readings[0][cells.index(first)]
    span = float(np.nanmax(passed) - np.nanmin(passed))
    unit = next((name for name, length in _SECONDS.items() if span >= 3 * length), "seconds")
    if not np.nanmax(np.abs(passed) % _SECONDS["days"]):
        unit = "days"
    return Times(passed / _SECONDS[unit], f"{unit} since {typed.removesuffix(' 00:00:00')}")


def _plain(cell: str) -> str:
    """With a 24-hour clock, days as hours, a month as its first day, and any offset taken off."""
    cell = cell.strip("\"' ")
    if found := re.fullmatch(r"(.*?)(\d\d?)(:[\d:]+) ?([ap])\.?m\.?", cell, re.I):
        return f"{found[1]}{int(found[2]) % 12 + 12 * (found[4] in 'pP')}{found[3]}"
    if found := re.fullmatch(r"(\d{1,3}) days?, (\d+)(:[\d:.]+)", cell):
        return f"{24 * int(found[1]) + int(found[2])}{found[3]}"
    if re.fullmatch(r"\d{4}-\d\d-\d\d[T ][\d:.]+[-+]\d\d:?\d\d", cell):
        with suppress(ValueError, OverflowError):
            return datetime.fromisoformat(cell).astimezone(UTC).replace(tzinfo=None).isoformat()
    return f"{cell}-01" if re.fullmatch(r"\d{4}-\d\d", cell) else cell


def _durations(cells: Sequence[str], first: str, in_seconds: bool) -> Times | None:
    """1:30 may be hours and minutes, or minutes and seconds. Either way it is 1.5 of the first."""
    values = []
    for cell in cells:
        if (clock := _CLOCK.fullmatch(cell)) and cell.count(":") == first.count(":"):
            values.append(_in_smallest_units(clock) / 60)
        elif is_missing(cell):
            values.append(math.nan)
        else:
            return None
    times, has_hours = np.array(values), first.count(":") == 2
    day, known = 24 * 60 if has_hours else 24, np.isfinite(times)
    moves = np.diff(times[known])
    is_midnight = moves < -day / 2
    if np.nanmax(times) < day and (moves[~is_midnight] >= 0).all() and not in_seconds:
        times[known] += day * np.append(0, is_midnight.cumsum())
    if has_hours:
        times -= times[cells.index(first)]
    if in_seconds:
        return Times(60 * times, f"seconds since {first}" if has_hours else "s")
    return Times(times, f"minutes since {first}" if has_hours else "1:30 is 1.5")


def _in_smallest_units(clock: re.Match[str]) -> float:
    total = 0
    for part in filter(None, clock.groups()[:3]):
        total = 60 * total + int(part)
    return total + float(clock[4] or 0)


def _seconds(cells: Sequence[str], order: tuple[int, int, int]) -> Vector | None:
    values = []
    for cell in cells:
        if not (date := _DATE.fullmatch(cell)):
            if not is_missing(cell):
                return None
            values.append(math.nan)
            continue
        year, month, day = (date.group(1, 3, 4)[i] for i in order)
        is_unusual = date[2] == "." and order[1] == 0  # with points, the day comes before the month
        clock = _CLOCK.fullmatch(date[5] or "0:00")
        if len(year) < 4 or is_unusual or not clock:
            return None
        try:
            midnight = datetime(int(year), int(month), int(day)) - datetime.min
        except ValueError:
            return None
        of_day = timedelta(seconds=_in_smallest_units(clock) * (1 if clock[3] else 60))
        values.append((midnight + of_day).total_seconds())
    return np.array(values)
