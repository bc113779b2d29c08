"""One line of constraints taken apart into single comparisons."""

from itertools import islice, pairwise, product
from typing import NamedTuple

from optviz.core import limits
from optviz.formula.syntax import tree
from optviz.formula.syntax.parser import DECIMAL_COMMA, is_decimal_comma
from optviz.formula.syntax.source import Source, Span
from optviz.formula.syntax.tree import Chain, Node, is_chain


class Comparison(NamedTuple):
    left: Node
    symbol: str
    right: Node

    def as_written(self) -> Node:
        return self._joined("relation", self.left, self.symbol, self.right)

    def difference(self) -> Node:
        """The function that must be zero, or not negative."""
        if "<" in self.symbol:
            return self._joined("sum", self.right, "-", self.left)
        return self._joined("sum", self.left, "-", self.right)

    def _joined(self, rank: str, a: Node, symbol: str, b: Node) -> Node:
        span = Span(self.left.span.start, self.right.span.end)
        return Chain(span, rank, (a, b), (symbol,), (span,))


def comparisons(source: Source, node: Node) -> list[Comparison]:
    """Chains (0 <= x <= 2), lists (x, y >= 0) and several constraints on a line, in order."""
    items = _items(source, node)
    if not any(is_chain(item, "relation") for item in items):
        cause = "a constraint needs <=, >= or =, as in x + y <= 1."
        raise source.error(node.span, cause)
    _refuse_decimal_commas(source, node)
    if between := _between_bounds(items):
        return between
    result: list[Comparison] = []
    waiting: list[Node] = []
    for item in items:
        if isinstance(item, Chain) and item.rank == "relation":
            for first in (*waiting, item.operands[0]):
                result += _links(source, item, (first, *item.operands[1:]))
            waiting = []
        else:
            waiting.append(item)
    for extra in waiting:  # 0 <= x, y
        if tree.is_constant(extra) or not tree.is_constant(result[-1].left):
            raise source.error(extra.span, "this part of the list has no <=, >= or =.")
        result.append(result[-1]._replace(right=extra))
    return result


def _items(source: Source, node: Node) -> list[Node]:
    if isinstance(node, Chain) and node.rank == "either":
        raise source.error(node.operator_spans[0], "all constraints must hold; there is no 'or'.")
    if isinstance(node, Chain) and node.rank in ("listing", "both"):
        return [item for operand in node.operands for item in _items(source, operand)]
    return [node]


def _refuse_decimal_commas(source: Source, node: Node) -> None:
    """Between two digits, a comma may only part two whole constraints, or two indexed names."""
    if isinstance(node, Chain) and node.rank == "listing":
        for span, (before, after) in zip(node.operator_spans, pairwise(node.operands), strict=True):
            whole = tree.is_condition(before) and tree.is_condition(after)
            if is_decimal_comma(source, span) and not whole:
                raise source.error(span, DECIMAL_COMMA)


def _links(source: Source, chain: Chain, sides: tuple[Node, ...]) -> list[Comparison]:
    if {"<", ">"} <= {symbol[0] for symbol in chain.operators}:
        raise source.error(chain.operator_spans[1], "a chain of comparisons must point one way.")
    return [
        Comparison(left, symbol, right)
        for symbol, (a, b) in zip(chain.operators, pairwise(sides), strict=True)
        for left, right in _pairs(_items(source, a), _items(source, b))
    ]


def _pairs(lefts: list[Node], rights: list[Node]) -> list[tuple[Node, Node]]:
    """Two lists of one length are compared entry by entry; otherwise each with each."""
    if len(lefts) == len(rights):
        return list(zip(lefts, rights, strict=True))
    return list(islice(product(lefts, rights), limits.CONSTRAINTS + 1))


def _between_bounds(items: list[Node]) -> list[Comparison]:
    """The reading of "0 <= x, y <= 1" that puts both variables between both bounds."""
    first, *middle, last = items if len(items) > 1 else items * 2
    if not (isinstance(first, Chain) and isinstance(last, Chain) and first is not last):
        return []
    if any(end.rank != "relation" or len(end.operands) != 2 for end in (first, last)):
        return []
    (low, head), (tail, high) = first.operands, last.operands
    names = [head, *middle, tail]
    one_way = first.operators[0][0] == last.operators[0][0] != "="
    plain = all(isinstance(name, tree.Name | tree.Indexed) for name in names)
    if not (one_way and plain and tree.is_constant(low) and tree.is_constant(high)):
        return []
    if isinstance(head, tree.Name) and isinstance(tail, tree.Name) and head.name == tail.name:
        return []  # "0 <= x, x <= 1" is just what it says
    return [
        comparison
        for name in names
        for comparison in (
            Comparison(low, first.operators[0], name),
            Comparison(name, last.operators[0], high),
        )
    ]
