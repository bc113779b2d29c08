"""Options, declared once as dataclass fields.

Forms, `--set`, validation and the method reference all derive from these declarations. An
option can itself be a part with options (a line search, an inner method). Those are named
with a dot, as in `inner.line_search.sigma`; the prefix may be left out.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Real
from typing import Any, ClassVar, Self, cast

from optviz.core.errors import OptionError, UnknownOptionError, suggestion
from optviz.core.text import num, quoted

AUTOMATIC = "automatic"
_TRUTHS = {"true": True, "yes": True, "on": True, "1": True}
_TRUTHS |= {"false": False, "no": False, "off": False, "0": False}


@dataclass(frozen=True)
class Option:
    help: str
    symbol: str = ""
    above: float | None = None
    below: float | None = None
    least: float | None = None
    most: float | None = None
    choices: tuple[str, ...] = ()
    rare: bool = False
    """Rarely used options are folded away in the form."""
    parts: Callable[[], Mapping[str, type[Configurable]]] | None = None
    read: Callable[[object], object] | None = None
    """Converts a value that is not a plain number, truth or choice."""
    holds_points: bool = False
    """Whether its value is made of points, and so means nothing once the variables change."""
    automatic: bool = False
    """Whether 0 leaves the value to the method. It is then shown, and may be typed, as a word."""

    def allowed(self) -> str:
        """The permitted values, in words."""
        if self.parts or self.choices:
            return ", ".join(self.parts() if self.parts else self.choices)
        bounds = {">": self.above, "≥": self.least, "<": self.below, "≤": self.most}
        return " and ".join(f"{s} {num(b)}" for s, b in bounds.items() if b is not None)

    def admits(self, number: float) -> bool:
        return (
            math.isfinite(number)
            and (self.above is None or number > self.above)
            and (self.least is None or number >= self.least)
            and (self.below is None or number < self.below)
            and (self.most is None or number <= self.most)
        )


def option[T](default: T, help: str, **declaration: Any) -> T:
    """Declare an option; the keywords are those of `Option`."""
    return field(default=default, metadata={"option": Option(help, **declaration)})


def part[PartT: Configurable](
    default: PartT, help: str, parts: Callable[[], Mapping[str, type[Any]]]
) -> PartT:
    """Declare an option whose value is one of `parts`, chosen by id."""
    return option(default, help, parts=parts)


@dataclass(frozen=True)
class Setting:
    """An option with its full name and its present value."""

    path: str
    option: Option
    value: Any
    default: Any

    @property
    def name(self) -> str:
        return self.path.rpartition(".")[2]

    @property
    def is_automatic(self) -> bool:
        return self.option.automatic and not self.value

    @property
    def plain_value(self) -> Any:
        """The value as a user gives it: a part by its id."""
        return self.value.id if self.option.parts else self.value


@dataclass(frozen=True)
class Configurable:
    """A frozen dataclass whose fields are options."""

    id: ClassVar[str]
    name: ClassVar[str]
    authors: ClassVar[str]
    summary: ClassVar[str]
    departures: ClassVar[str] = ""
    """Where the defaults differ from the published method, and how to restore it."""

    def check(self) -> None:
        """Raise `OptionError` if options that are each in range contradict one another."""

    def own_settings(self) -> list[Setting]:
        return [
            Setting(f.name, f.metadata["option"], getattr(self, f.name), f.default)
            for f in fields(self)
        ]

    def settings(self) -> Iterator[Setting]:
        """Every option, each part followed by its own."""
        for setting in self.own_settings():
            yield setting
            if setting.option.parts:
                for nested in setting.value.settings():
                    yield replace(nested, path=f"{setting.path}.{nested.path}")

    def configured(self, values: Mapping[str, object]) -> Self:
        """A copy with these options set. Values may be text, as typed."""
        result, pending = self, dict(values)
        while pending:
            known = sorted(result.settings(), key=lambda s: s.path.count("."))
            found = {key: s for key in pending if (s := _lookup(key, known))}
            if not found:
                raise result._unknown(next(iter(pending)))
            # Parts first, outermost first: they decide which other options exist.
            key = min(found, key=lambda k: (not found[k].option.parts, found[k].path.count(".")))
            value = _converted(found[key], pending.pop(key))
            result = result._with(found[key].path, value)
        result.check()
        result._check_parts()
        return result

    def _check_parts(self) -> None:
        for value in vars(self).values():
            if isinstance(value, Configurable):
                value.check()
                value._check_parts()

    def _with(self, path: str, value: object) -> Self:
        name, _, rest = path.partition(".")
        changed = getattr(self, name)._with(rest, value) if rest else value
        return replace(self, **cast(Any, {name: changed}))

    def _unknown(self, key: str) -> OptionError:
        names = list(dict.fromkeys(s.name for s in self.settings()))
        return UnknownOptionError(
            f"{self.id} has no option {quoted(key)}.{suggestion(key, names)} "
            f"Its options are: {', '.join(names)}.",
            key,
        )


def _lookup(key: str, settings: list[Setting]) -> Setting | None:
    wanted = "." + key.strip().replace("-", "_")
    return next((s for s in settings if f".{s.path}".endswith(wanted)), None)


def _converted(setting: Setting, given: object) -> object:
    declared, present = setting.option, setting.value
    text = str(given).strip()

    def refuse(wanted: str, hint: str = "") -> OptionError:
        return OptionError(f"The option {setting.name} must be {wanted}, not {quoted(text)}.{hint}")

    if declared.read:
        return declared.read(given)
    if declared.parts or declared.choices:
        choices = declared.parts() if declared.parts else declared.choices
        if (choice := text.lower()) not in choices:
            raise refuse(f"one of {declared.allowed()}", suggestion(text, choices))
        if not declared.parts:
            return choice
        usual = (each for each in (present, setting.default) if each.id == choice)
        return next(usual, None) or declared.parts()[choice]()
    if isinstance(present, bool):
        if text.lower() not in _TRUTHS:
            raise refuse("true or false")
        return _TRUTHS[text.lower()]
    whole = isinstance(present, int)
    is_automatic = declared.automatic and text.lower() in (AUTOMATIC, "auto")
    number = 0.0 if is_automatic else as_number(given)
    if not declared.admits(number) or (whole and not number.is_integer()):
        raise refuse(f"a {'whole ' if whole else ''}number {declared.allowed()}".strip())
    return int(number) if whole else number


def as_number(given: object) -> float:
    """A number, or text such as "1e-3" or "1/2"; NaN if it is neither."""
    try:
        if isinstance(given, str):
            top, slash, bottom = given.replace("−", "-").partition("/")
            return float(top) / (float(bottom) if slash else 1)
        return float(given) if isinstance(given, Real) and not isinstance(given, bool) else math.nan
    except ValueError, ArithmeticError:
        return math.nan
