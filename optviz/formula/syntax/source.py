"""A piece of typed text, and errors that point into it."""

from dataclasses import dataclass
from typing import NamedTuple

from optviz.core.errors import InputError


class Span(NamedTuple):
    start: int
    end: int


@dataclass(frozen=True)
class Source:
    text: str
    constraint: int | None = None
    """Its position among the constraints, or None for the objective."""

    def error(self, span: Span, cause: str) -> FormulaError:
        return FormulaError(self, span, cause)

    @property
    def whole(self) -> Span:
        return Span(0, len(self.text))


class Place(NamedTuple):
    source: Source
    span: Span

    def error(self, cause: str) -> FormulaError:
        return FormulaError(self.source, self.span, cause)


class FormulaError(InputError):
    """A mistake in a formula, with its cause and its place."""

    def __init__(self, source: Source, span: Span, cause: str) -> None:
        which = "objective" if source.constraint is None else f"constraint {source.constraint + 1}"
        start, end = (min(at, len(source.text)) for at in sorted(span))
        span, lines = Span(start, end), source.text[:start].split("\n")
        line = f"line {len(lines)}, " if "\n" in source.text.strip() else ""
        self.place = f"{line}column {len(lines[-1]) + 1}"
        super().__init__(f"{which.capitalize()}, {self.place}: {cause}")
        self.source = source
        self.span = span
        self.cause = cause

    def excerpt(self, reach: int = 35) -> str:
        """The text around the mistake, and under it a line that marks the place."""
        text = self.source.text
        first = max(text.rfind("\n", 0, self.span.start) + 1, self.span.start - reach)
        shown = text[first : self.span.start + reach].partition("\n")[0]
        shown = "".join(c if c.isprintable() else " " for c in shown)
        width = min(max(1, self.span.end - self.span.start), reach)
        return f"{shown}\n{' ' * (self.span.start - first)}{'^' * width}"
