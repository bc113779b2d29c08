"""The value of a name: a number, an entry of a vector, or whatever it is defined as."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

from optviz.core.text import count, num
from optviz.formula.evaluation.program import DEFAULT_PARAMETER, constant
from optviz.formula.meaning import algebra
from optviz.formula.meaning.algebra import Algebra, Array, Matrix, ShapeError, Value, Vector
from optviz.formula.meaning.scope import Findings, Scope
from optviz.formula.statement.parsed import Formula
from optviz.formula.syntax import tree
from optviz.formula.syntax.names import family_of
from optviz.formula.syntax.source import Place, Source, Span
from optviz.formula.syntax.tree import Node


class Context(NamedTuple):
    """Where in the problem a node stands."""

    source: Source
    bound: Mapping[str, Value]
    """The counters of the sums around it, and the arguments of the function that it is in."""
    within: str = ""
    """The function of a vector, such as sum or norm, whose argument it is."""


class Lookup(ABC):
    """The half of `Scalars` that knows about names."""

    def __init__(self, scope: Scope) -> None:
        self.findings = Findings()
        self._scope = scope
        self._algebra = Algebra()
        self._at = Context(Source(""), {})
        self._meanings: dict[str, Value] = {}
        self._defining: list[str] = []
        self._write_out = bool(scope.definitions or scope.vectors)
        """Whether a sum's terms may differ in more than their indices."""

    @abstractmethod
    def _value(self, node: Node) -> Value: ...

    def quantities(self) -> dict[str, Formula]:
        """The definitions that were used and are single numbers, in the order of the text."""
        return {
            name: Formula(definition.source, value)
            for name, definition in self._scope.definitions.items()
            if (value := self._meanings.get(name)) is not None and not isinstance(value, Array)
        }

    @contextmanager
    def _in(self, context: Context) -> Iterator[None]:
        outside, self._at = self._at, context
        try:
            yield
        finally:
            self._at = outside

    # Names

    def _name(self, name: str, span: Span) -> Value:
        scope = self._scope
        if name in self._at.bound:
            return self._at.bound[name]
        if name in scope.definitions:
            return self._definition(name, span)
        if name in scope.columns:
            return tree.Name(span, name)
        if name in scope.vectors:
            self.findings.places.setdefault(name, Place(self._at.source, span))
            return Vector(tuple(self._scalar(entry, span) for entry in scope.vectors[name]))
        if name not in scope.values:
            family = family_of(name) or {"xi": "x"}.get(name) or name.partition("_")[0]
            if family != name and (array := self._array(family, span)):
                return self._subscripted(array, family, name, span)
        return self._scalar(name, span)

    def _scalar(self, name: str, span: Span) -> Node:
        if name in self._scope.definitions:
            return algebra.entries(self._definition(name, span))[0]
        if self._scope.is_free(name) or name in self._scope.values:
            self.findings.places.setdefault(name, Place(self._at.source, span))
        return tree.Name(span, name)

    def _array(self, name: str, span: Span) -> Array | None:
        scope = self._scope
        named = name in self._at.bound or name in scope.vectors or name in scope.definitions
        value = self._name(name, span) if named and name not in self._defining else None
        return value if isinstance(value, Array) else None

    def _subscripted(self, array: Array, family: str, name: str, span: Span) -> Value:
        """c2, A12 and A_ij are entries, and c_i with no sum over i is all of them."""
        subscript = name[len(family) :].lstrip("_")
        if family in self._scope.vectors and subscript.isdigit():
            if name not in self._scope.vectors[family] and subscript != "0":
                raise ShapeError(f"{family} is {algebra.described(array)}, so it has no {name}.")
        elif subscript.isdigit() and subscript != "0":
            digits = subscript if isinstance(array, Matrix) else [subscript]
            return algebra.entry(array, family, [int(digit) for digit in digits], first=1)
        elif all(letter in self._at.bound for letter in subscript):
            indices = [self._whole(tree.Name(span, letter)) for letter in subscript]
            return algebra.entry(array, family, indices, first=1)
        elif subscript in ("i", "j", "k"):
            return array
        return self._scalar(name, span)

    def _indexed(self, node: tree.Indexed) -> Value:
        index, family = node.index, node.family
        open_index = isinstance(index, tree.Name) and index.name in ("i", "j", "k")
        if isinstance(index, tree.Name) and open_index and self._is_unset(index.name):
            return self._name(f"{family}_{index.name}", node.span)
        if not self._write_out and any(map(self._is_counter, tree.names_in(index))):
            return node
        parts = tree.children(index) if tree.is_chain(index, "listing") else (index,)
        indices = [self._whole(part) for part in parts]
        array = None if family in self._scope.vectors else self._array(family, node.span)
        if array:
            bracketed = "[" in self._at.source.text[node.span.start : index.span.start]
            return algebra.entry(
                array, family, indices, 0 if bracketed and self._scope.numpy else 1
            )
        if len(indices) > 1:
            raise ShapeError(f"{family} has two indices, but is not a matrix with values.")
        if indices[0] < 0:
            raise ShapeError(f"the index {indices[0]} is negative.")
        return self._name(f"{family}{indices[0]}", node.span)

    def _is_unset(self, name: str) -> bool:
        return name not in self._at.bound and self._scope.is_free(name)

    def _is_counter(self, name: str) -> bool:
        """Whether it counts a sum that is left for the program to write out."""
        bound = self._at.bound.get(name)
        return isinstance(bound, tree.Name) and bound.name == name

    def _whole(self, node: Node, what: str = "an index") -> int:
        if isinstance(node, tree.Number) and node.text.isdigit() and len(node.text) < 16:
            return int(node.text)
        value = self._value(node)
        if isinstance(value, Array):
            raise ShapeError(f"{what} must be one number, not {algebra.described(value)}.")
        names = [n for n in tree.names_in(value) if n in self.findings.places]
        for name in names:
            if name in (*self._scope.declared, "x", "y", "z"):
                raise ShapeError(f"an index or a sum's bound cannot depend on the variable {name}.")
        self.findings.sizes.update(names)
        values = {name: self._scope.values.get(name, DEFAULT_PARAMETER) for name in names}
        number = constant(self._at.source, value, values)
        if not (math.isfinite(number) and number.is_integer()):
            cause = f"{what} must be a whole number, not {num(number)}."
            raise self._at.source.error(node.span, cause)
        return int(number)

    # Definitions

    def _definition(self, name: str, span: Span) -> Value:
        if name not in self._meanings:
            self._meanings[name] = self._defined_as(name, {})
        value = self._meanings[name]
        if isinstance(value, Array):
            return value
        return tree.Defined(span, name, self._scope.definitions[name].source, value)

    def _defined_as(self, name: str, bound: Mapping[str, Value]) -> Value:
        if name in self._defining:
            circle = " → ".join([*self._defining[self._defining.index(name) :], name][-6:])
            raise ShapeError(f"{name} is defined in terms of itself: {circle}.")
        definition = self._scope.definitions[name]
        self.findings.used.add(name)
        self._defining.append(name)
        with self._in(Context(definition.source, bound)):
            value = self._value(definition.node)
        self._defining.pop()
        if isinstance(value, Vector):
            value = Vector(value.entries)
        return self._carried(value, definition.source) if isinstance(value, Array) else value

    def _carried(self, value: Value, source: Source) -> Value:
        """A value that is to stand in another text, with entries that know their own."""

        def carry(entry: Node) -> Node:
            leaf = entry.operand if isinstance(entry, tree.Negative) else entry
            plain = isinstance(leaf, tree.Number | tree.Name | tree.Defined)
            return entry if plain else tree.Defined(entry.span, "", source, entry)

        return self._algebra.entrywise(carry, value)

    def _use(self, node: tree.Use) -> Value:
        definition = self._scope.definitions[node.function]
        names = tuple(a.name if isinstance(a, tree.Name) else "" for a in node.arguments)
        first, *others = definition.arguments
        is_their_vector = bool(others) and names == (family_of(first),)  # f(x) for f(x1, x2)
        same = all(names) and (names == definition.arguments or is_their_vector)
        if same and not any(name in self._at.bound for name in names):
            value = self._defined_as(node.function, {})
        elif len(names) == len(definition.arguments):
            given = [self._carried(self._value(a), self._at.source) for a in node.arguments]
            value = self._defined_as(
                node.function, dict(zip(definition.arguments, given, strict=True))
            )
        else:
            wanted = count(len(definition.arguments), "argument")
            raise ShapeError(f"{node.function} takes {wanted}, but has {len(names)}.")
        return self._carried(value, definition.source)
