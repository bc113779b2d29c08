"""A syntax tree expanded into a straight-line program of elementary operations.

Sums are unrolled, constants are folded, and a subexpression that occurs twice is computed once.
"""

import math
import operator
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, reduce
from typing import Any, NamedTuple

import numpy as np

from optviz.core import limits
from optviz.core.text import num
from optviz.formula.evaluation.primitives import ON_ARRAYS, PRIMITIVES
from optviz.formula.syntax import tree
from optviz.formula.syntax.parser import DECIMAL_COMMA, is_decimal_comma
from optviz.formula.syntax.source import FormulaError, Source, Span
from optviz.formula.syntax.tree import Node
from optviz.formula.syntax.vocabulary import CONSTANTS

type Constant = Fraction | float
"""Whole numbers and their ratios stay exact, so that x^(1/3) is known to be an odd root."""
type Operand = int | Constant
"""An int is the number of a slot."""

DEFAULT_PARAMETER = 1.0
TOO_LARGE = (
    "once its sums and matrices are expanded, the problem is larger than the limit of "
    f"{limits.OPERATIONS:,} operations."
)
TOO_MANY_TERMS = f"once it is expanded, this is over the limit of {limits.TERMS:,} terms."
OVER_ROWS = ("sum", "mean")
"""Operations that run over the rows of a table. A program is cut at them before it is compiled."""
_EXACT = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_RECIPROCALS = {"sec": "cos", "csc": "sin", "cot": "tan"}
_RECIPROCALS |= {"sech": "cosh", "csch": "sinh", "coth": "tanh"}
_OF_RECIPROCALS = {"asec": "acos", "acsc": "asin", "acot": "atan"}
_ONE = Fraction(1)


class Operation(NamedTuple):
    primitive: str
    operands: tuple[int, ...]
    slot: int


@dataclass
class Program:
    inputs: dict[str, int] = field(default_factory=dict)
    constants: dict[int, float] = field(default_factory=dict)
    operations: list[Operation] = field(default_factory=list)
    result: int = 0
    places: dict[str, Span] = field(default_factory=dict)
    """Where each name, other than a constant's or a counter's, first occurs."""
    sizes: set[str] = field(default_factory=set)
    """The names that occur in an index or in a sum's bounds, and so must be parameters."""
    folds: list[tuple[str, tuple[float, ...], float]] = field(default_factory=list)
    """The operations on constants that were rounded: the primitive, the operands and the result."""

    @property
    def slots(self) -> int:
        return len(self.inputs) + len(self.constants) + len(self.operations)

    def computes_as(self, other: Program) -> bool:
        steps = (self.inputs, repr(self.constants), self.operations, self.result)
        return steps == (other.inputs, repr(other.constants), other.operations, other.result)


@dataclass
class Budget:
    """What is left of the limits, shared by the formulas of one problem."""

    operations: int = limits.OPERATIONS


def expand(
    source: Source,
    node: Node,
    parameters: Mapping[str, float],
    variables: frozenset[str],
    budget: Budget,
) -> Program:
    """The program for `node`. `variables` are names that must not be read as constants."""
    expander = _Expander(source, parameters, variables, budget)
    expander.program.result = expander.slot(expander.value(node))
    return expander.program


def constant(source: Source, node: Node, parameters: Mapping[str, float]) -> float:
    """The value of `node`; NaN if it has a name that is not among `parameters`."""
    program = expand(source, node, parameters, frozenset(), Budget())
    if program.places.keys() - parameters.keys():
        return math.nan
    return program.constants.get(program.result, math.nan)


@cache
def _evaluator(primitive: str) -> Any:
    code = PRIMITIVES[primitive].code.format("a", "b", "c")
    return eval(f"lambda a, b=0, c=0: {code}", {"__builtins__": {}, **ON_ARRAYS})


def _exactly(value: float) -> Constant:
    return Fraction(int(value)) if abs(value) < 2**53 and value == int(value) else value


class _Expander:
    def __init__(
        self,
        source: Source,
        parameters: Mapping[str, float],
        variables: frozenset[str],
        budget: Budget,
    ) -> None:
        self.program = Program()
        self._source = source
        self._parameters = parameters
        self._variables = variables
        self._budget = budget
        self._counters: dict[str, Fraction] = {}
        self._known: dict[object, int] = {}
        self._definitions: dict[int, Operand] = {}
        self._in_size = False
        self._terms = 1
        """How many terms the node expanded last has."""

    def value(self, node: Node) -> Operand:
        self._budget.operations -= 1
        if self._budget.operations < 0:
            raise self._source.error(node.span, TOO_LARGE)
        result: Operand
        match node:
            case tree.Number():
                result = _exactly(float(node.text)) if node.text.isdigit() else float(node.text)
            case tree.Name():
                result = self._name(node.name, node.span)
            case tree.Indexed():
                index = self._whole(node.index, "an index")
                if index < 0:
                    raise self._source.error(node.span, f"the index {index} is negative.")
                result = self._name(f"{node.family}{index}", node.span)
            case tree.Negative():
                return self.apply("negative", self.value(node.operand))
            case tree.Power():
                result = self._power(self.value(node.base), self.value(node.exponent))
            case tree.Call():
                result = self._call(node)
            case tree.Series():
                return self._series(node)
            case tree.Chain():
                return self._chain(node)
            case tree.Defined():
                return self._defined(node)
            case _:
                raise self._source.error(node.span, "this must be one number, not a vector.")
        self._terms = 1
        return result

    def _defined(self, node: tree.Defined) -> Operand:
        """A name's definition is expanded once, however often it is used."""
        if node.name and (known := self._definitions.get(id(node.body))) is not None:
            self._terms = 1
            return known
        outside, self._source = self._source, node.source
        result = self.value(node.body)
        self._source = outside
        self._definitions[id(node.body)] = result
        return result

    def slot(self, operand: Operand) -> int:
        if isinstance(operand, int):
            return operand
        key = repr(float(operand))
        if key not in self._known:
            self._known[key] = slot = self.program.slots
            self.program.constants[slot] = float(operand)
        return self._known[key]

    def apply(self, primitive: str, *operands: Operand) -> Operand:
        if not any(isinstance(operand, int) for operand in operands):
            return self._fold(primitive, operands)
        return self._operation(primitive, *operands)

    def _operation(self, primitive: str, *operands: Operand) -> int:
        key = (primitive, tuple(map(self.slot, operands)))
        if key not in self._known:
            self._known[key] = slot = self.program.slots
            self.program.operations.append(Operation(*key, slot))
        return self._known[key]

    def _fold(self, primitive: str, operands: tuple[Operand, ...]) -> Constant:
        a, b = operands[0], operands[-1]
        if isinstance(a, Fraction) and isinstance(b, Fraction):
            if primitive == "negative":
                return -a
            if primitive in _EXACT and (b or primitive != "/"):
                exact = Fraction(_EXACT[primitive](a, b))
                return (
                    exact if max(abs(exact.numerator), exact.denominator) < 2**53 else float(exact)
                )
        numbers = tuple(map(float, operands))
        with np.errstate(all="ignore"):
            result = float(_evaluator(primitive)(*map(np.float64, numbers)))
        self.program.folds.append((primitive, numbers, result))
        return result

    def _name(self, name: str, span: Span) -> Operand:
        if name in self._counters:
            return self._counters[name]
        if name in CONSTANTS and name not in self._variables and name not in self._parameters:
            return CONSTANTS[name]
        self.program.places.setdefault(name, span)
        if self._in_size:
            if name in self._variables or name in ("x", "y", "z"):
                cause = f"an index or a sum's bound cannot depend on the variable {name}."
                raise self._source.error(span, cause)
            self.program.sizes.add(name)
        if self._in_size or name in self._parameters:
            return _exactly(self._parameters.get(name, DEFAULT_PARAMETER))
        if name not in self.program.inputs:
            self.program.inputs[name] = self.program.slots
        return self.program.inputs[name]

    def _whole(self, node: Node, what: str) -> int:
        outside, self._in_size = self._in_size, True
        value = float(self.value(node))
        self._in_size = outside
        if not (math.isfinite(value) and value.is_integer()):
            raise self._source.error(node.span, f"{what} must be a whole number, not {num(value)}.")
        return int(value)

    def _chain(self, node: tree.Chain) -> Operand:
        if node.rank not in ("sum", "product"):
            raise self._misplaced(node)
        total, terms = self.value(node.operands[0]), self._terms
        for symbol, operand in zip(node.operators, node.operands[1:], strict=True):
            total = self.apply("*" if symbol == "∘" else symbol, total, self.value(operand))
            terms = terms + self._terms if node.rank == "sum" else max(terms, self._terms)
            self._check_terms(terms, operand.span)
        self._terms = terms
        return total

    def _misplaced(self, node: tree.Chain) -> FormulaError:
        span = node.operator_spans[0]
        if node.rank != "listing":
            cause = f"'{node.operators[0]}' makes a condition, which belongs only in if(…)."
            return self._source.error(span, cause)
        if is_decimal_comma(self._source, span):
            return self._source.error(span, DECIMAL_COMMA)
        return self._source.error(span, "a comma belongs only between a function's arguments.")

    def _series(self, node: tree.Series) -> Operand:
        first, last = (self._whole(bound, "a bound") for bound in (node.first, node.last))
        self._check_terms(last - first + 1, node.span)
        symbol, outer = "+" if node.function == "sum" else "*", self._counters
        parts, terms = [], 0
        for value in range(first, last + 1):
            self._counters = {**outer, node.counter: Fraction(value)}
            parts.append(self.value(node.body))
            terms += self._terms
            self._check_terms(terms, node.span)
        self._counters, self._terms = outer, max(terms, 1)
        return self._reduce(symbol, parts) if parts else Fraction(symbol == "*")

    def _check_terms(self, terms: int, span: Span) -> None:
        if terms > limits.TERMS:
            raise self._source.error(span, TOO_MANY_TERMS)

    def _reduce(self, primitive: str, operands: list[Operand]) -> Operand:
        return reduce(lambda a, b: self.apply(primitive, a, b), operands)

    def _power(self, base: Operand, exponent: Operand) -> Operand:
        if isinstance(base, float) and base == math.e:
            return self.apply("exp", exponent)
        if isinstance(exponent, int):
            return self.apply("power", base, exponent)
        if exponent == 0:
            return _ONE
        if exponent in range(1, 17) and isinstance(base, int):
            if exponent == 1:
                return base
            even = self.apply("square", self._power(base, Fraction(int(exponent) // 2)))
            return self.apply("*", even, base) if exponent % 2 else even
        if isinstance(exponent, Fraction) and exponent.denominator % 2 and exponent.denominator > 1:
            size = self.apply("power", self.apply("abs", base), exponent)
            return (
                self.apply("*", self.apply("side", base), size) if exponent.numerator % 2 else size
            )
        return self.apply("power", base, exponent)

    def _call(self, node: tree.Call) -> Operand:
        name, apply = node.function, self.apply
        if name == "if":
            condition = self._condition(node.arguments[0])
            if not isinstance(condition, int):
                return self.value(node.arguments[1 if condition else 2])
            return apply("if", condition, *map(self.value, node.arguments[1:]))
        operands = [self.value(argument) for argument in node.arguments]
        a = operands[0]
        if name in OVER_ROWS:
            return self._operation(name, a)
        if name in ("min", "max"):
            return self._reduce(name, operands)
        if name == "hypot":
            return apply("sqrt", self._reduce("+", [apply("square", each) for each in operands]))
        if name in ("log", "log10", "log2"):
            base = operands[1] if name == "log" else float(name[3:])
            return apply("/", apply("log", a), apply("log", base))
        if name == "cbrt":
            return self._power(a, Fraction(1, 3))
        if name in _RECIPROCALS:
            return apply("/", _ONE, apply(_RECIPROCALS[name], a))
        if name in _OF_RECIPROCALS:
            return apply(_OF_RECIPROCALS[name], apply("/", _ONE, a))
        return apply({"ln": "log", "norm": "abs"}.get(name, name), *operands)

    def _condition(self, node: Node) -> Operand:
        """1 where the condition holds and 0 where it does not."""
        if not (isinstance(node, tree.Chain) and tree.is_condition(node)):
            raise self._source.error(node.span, "if needs a comparison first: if(x < 0, a, b).")
        if node.rank != "relation":
            parts = [self._condition(operand) for operand in node.operands]
            return self._reduce("min" if node.rank == "both" else "max", parts)
        sides = [self.value(operand) for operand in node.operands]
        tests = [
            self.apply(symbol.replace(">", "<"), *((b, a) if ">" in symbol else (a, b)))
            for symbol, a, b in zip(node.operators, sides, sides[1:], strict=False)
        ]
        return self._reduce("min", tests)
