"""The syntax tree: a formula as it was read, before anything is expanded or computed."""

from dataclasses import dataclass
from typing import TypeAlias

from optviz.formula.source import Span


@dataclass(frozen=True, slots=True)
class Number:
    span: Span
    text: str


@dataclass(frozen=True, slots=True)
class Name:
    span: Span
    name: str


@dataclass(frozen=True, slots=True)
class Indexed:
    span: Span
    family: str
    index: "Node"


@dataclass(frozen=True, slots=True)
class Negative:
    span: Span
    operand: "Node"


@dataclass(frozen=True, slots=True)
class Chain:
    """Operands joined by operators of one rank: a sum, a product, a comparison, "and" or "or"."""

    span: Span
    rank: str
    operands: tuple["Node", ...]
    operators: tuple[str, ...]
    operator_spans: tuple[Span, ...]


@dataclass(frozen=True, slots=True)
class Power:
    span: Span
    base: "Node"
    exponent: "Node"


@dataclass(frozen=True, slots=True)
class Call:
    span: Span
    function: str
    arguments: tuple["Node", ...]


@dataclass(frozen=True, slots=True)
class Series:
    """A sum or a product of `body` for `counter` from `first` to `last`."""

    span: Span
    function: str
    body: "Node"
    counter: str
    first: "Node"
    last: "Node"


Node: TypeAlias = Number | Name | Indexed | Negative | Chain | Power | Call | Series


def is_chain(node: Node, *ranks: str) -> bool:
    return isinstance(node, Chain) and node.rank in ranks


def is_condition(node: Node) -> bool:
    return is_chain(node, "relation", "both", "either")
