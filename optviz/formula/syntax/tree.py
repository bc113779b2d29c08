"""The syntax tree: a formula as it was read, before anything is expanded or computed."""

from collections.abc import Iterator
from dataclasses import dataclass

from optviz.formula.syntax.source import Source, Span
from optviz.formula.syntax.vocabulary import OF_VECTORS, REDUCTIONS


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
    index: Node


@dataclass(frozen=True, slots=True)
class Negative:
    span: Span
    operand: Node


@dataclass(frozen=True, slots=True)
class Chain:
    """Operands joined by operators of one rank: a sum, a product, a comparison, "and" or "or"."""

    span: Span
    rank: str
    operands: tuple[Node, ...]
    operators: tuple[str, ...]
    operator_spans: tuple[Span, ...]


@dataclass(frozen=True, slots=True)
class Power:
    span: Span
    base: Node
    exponent: Node


@dataclass(frozen=True, slots=True)
class Call:
    span: Span
    function: str
    arguments: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Series:
    """A sum or a product of `body` for `counter` from `first` to `last`."""

    span: Span
    function: str
    body: Node
    counter: str
    first: Node
    last: Node


@dataclass(frozen=True, slots=True)
class Literal:
    """A vector or a matrix, written out."""

    span: Span
    rows: tuple[tuple[Node, ...], ...]


@dataclass(frozen=True, slots=True)
class Transposed:
    span: Span
    operand: Node


@dataclass(frozen=True, slots=True)
class Use:
    """A call of a function that the statement itself defines."""

    span: Span
    function: str
    arguments: tuple[Node, ...]


@dataclass(frozen=True, slots=True)
class Defined:
    """A definition put in the place of its name. The spans in `body` point into `source`."""

    span: Span
    name: str
    """Empty for an entry of a vector or a matrix."""
    source: Source
    body: Node


type Node = (
    Number
    | Name
    | Indexed
    | Negative
    | Chain
    | Power
    | Call
    | Series
    | Literal
    | Transposed
    | Use
    | Defined
)


def children(node: Node) -> tuple[Node, ...]:
    match node:
        case Indexed():
            return (node.index,)
        case Negative() | Transposed():
            return (node.operand,)
        case Chain():
            return node.operands
        case Power():
            return (node.base, node.exponent)
        case Call() | Use():
            return node.arguments
        case Series():
            return (node.body, node.first, node.last)
        case Literal():
            return tuple(entry for row in node.rows for entry in row)
        case Defined():
            return (node.body,)
    return ()


def walk(*roots: Node) -> Iterator[Node]:
    """Every node once, in the order of reading."""
    waiting, seen = list(reversed(roots)), set()
    while waiting:
        node = waiting.pop()
        if id(node) not in seen:
            seen.add(id(node))
            yield node
            waiting.extend(reversed(children(node)))


def names_in(*roots: Node) -> list[str]:
    """Each occurrence of a name, in the order of reading."""
    return [node.name for node in walk(*roots) if isinstance(node, Name)]


def is_scalar(node: Node) -> bool:
    """Whether it is free of all that is written for vectors and matrices alone."""
    for each in walk(node):
        if isinstance(each, Literal | Transposed | Use):
            return False
        if isinstance(each, Chain) and "@" in each.operators:
            return False
        if isinstance(each, Call):
            lone = len(each.arguments) == 1
            if (each.function in OF_VECTORS and not (lone and each.function == "norm")) or (
                each.function in REDUCTIONS and lone
            ):
                return False
    return True


def is_constant(node: Node) -> bool:
    """Whether it is one number, however that is written."""
    return is_scalar(node) and all(
        each.name in ("pi", "e")
        if isinstance(each, Name)
        else isinstance(each, Number | Negative | Power | Call) or is_chain(each, "sum", "product")
        for each in walk(node)
    )


def is_over_rows(node: Node) -> bool:
    """Whether it is a sum or a mean over the rows of a table, once vectors have been expanded."""
    return isinstance(node, Call) and node.function in ("sum", "mean") and len(node.arguments) == 1


def is_chain(node: Node, *ranks: str) -> bool:
    return isinstance(node, Chain) and node.rank in ranks


def is_condition(node: Node) -> bool:
    return is_chain(node, "relation", "both", "either")
