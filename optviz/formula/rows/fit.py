"""A problem's functions and its fit, made from its programs and its table."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optviz.core import limits
from optviz.core.arrays import Array, Vector, finite
from optviz.core.errors import InputError
from optviz.core.function import Function
from optviz.core.tabular.fit import Fit
from optviz.core.tabular.table import Table
from optviz.core.text import count
from optviz.formula.evaluation.compiled import CompiledFunction
from optviz.formula.evaluation.program import OVER_ROWS, Program
from optviz.formula.rows import response
from optviz.formula.rows.columns import complete_rows, read_by_other_case
from optviz.formula.rows.function import RowFunction
from optviz.formula.rows.parts import code_for, evaluated, part, with_known_sums
from optviz.formula.rows.stable import stabilised
from optviz.formula.rows.term import Term


class Data:
    """The rows that a problem uses. `names` gives the column that each name stands for."""

    def __init__(self, table: Table, names: Mapping[str, str], notes: list[str]) -> None:
        self.whole, self.names = table, names
        self.table, self.row_numbers = complete_rows(table, names, notes)
        self.columns = {name: self.table.columns[column] for name, column in names.items()}
        self.left_out = table.rows - self.table.rows
        self._work = 0

    def function(self, program: Program, variables: Sequence[str]) -> Function:
        if not any(operation.primitive in OVER_ROWS for operation in program.operations):
            return CompiledFunction(program, variables)
        self._work += self.table.rows * (len(program.operations) + len(variables))
        if self._work > limits.ROW_OPERATIONS:
            raise InputError(
                f"With {self.table.rows:,} rows, formulas of this length are over the limit of "
                f"{limits.ROW_OPERATIONS:,} operations in all. Use fewer rows or a shorter model."
            )
        program = with_known_sums(program, self.columns)
        program = part(program, program.result)
        sums = [each for each in program.operations if each.primitive in OVER_ROWS]
        if not sums:
            return CompiledFunction(program, variables)
        if len(sums) > limits.ROW_SUMS:
            raise InputError(f"There are more sums over rows than the limit of {limits.ROW_SUMS}.")
        for each in sums:
            if any(op.primitive in OVER_ROWS for op in part(program, each.operands[0]).operations):
                raise InputError(
                    "A sum or a mean inside another may hold only data, as mean(x) does, "
                    "and no unknowns."
                )
        return RowFunction(program, variables, self.columns, self.row_numbers)


class FormulaFit(Fit):
    def __init__(self, objective: RowFunction, data: Data, sign: float, has_sides: bool) -> None:
        """`sign` times the objective is minimised. It `has_sides` if it was typed with a ~."""
        self._objective, self._data, self._sign = objective, data, sign
        self.table, self.row_numbers = data.table, data.row_numbers
        self.left_out = data.left_out
        self.cautions = tuple(read_by_other_case(data.names, objective.variables))
        residuals = objective.residuals(sign)
        self.is_least_squares = (
            residuals is not None and len(residuals.per_row) == 1 and not residuals.others
        )
        self.response, self.observed = "", np.empty(0)
        self.predictors = tuple(self.table.columns)
        self._label, self._classes = "", np.empty(0)
        losses = [each.written for each in objective.sums]
        pairs = [
            response.counts_in(loss, data.columns) or response.comparison_in(loss, data.columns)
            for loss in losses
        ]
        if has_sides and (pair := response.as_written(losses[0])):
            pairs = [pair] if pair.observed.inputs.keys() <= data.columns.keys() else pairs
        if len(found := [pair for pair in pairs if pair]) == 1:
            self._compare(found[0])
            if self.response and len(losses) == 1:
                self._find_errors(losses[0])
        elif len(losses) == 1:
            self._classify(losses[0])

    def _compare(self, pair: response.Comparison) -> None:
        columns, rows = self._data.columns, self.table.rows
        if not (names := list(pair.observed.inputs)):
            return
        if fault := Term(pair.observed, (), columns, rows).first_undefined(np.empty(0)):
            raise InputError(
                f"The response is undefined in row {self.row_numbers[fault[0]] + 1} of the data: "
                f"{fault[1]}."
            )
        own = [name for name in names if name not in pair.model.inputs]
        self.observed = np.asarray(evaluated(pair.observed, columns), dtype=float)
        self._take(pair.model, (own or names)[0])

    def _find_errors(self, loss: Program) -> None:
        """Dividing by the response gives relative residuals, and says nothing of its errors."""
        columns, names = self._data.columns, self._data.names
        if (divisor := response.divisor_in(loss, columns)) is None:
            return
        last = [operation.primitive for operation in divisor.operations[-1:]]
        is_own_column = any(
            names[n] not in (self.response, *self.predictors) for n in divisor.inputs
        )
        if is_own_column or last == ["sqrt"]:  # as with counts
            errors = np.abs(np.asarray(evaluated(divisor, columns), dtype=float))
            self.errors = errors if finite(errors) else None

    def _classify(self, loss: Program) -> None:
        label = response.outermost_column(loss, self._data.columns)
        if label and len(classes := np.unique(self._data.columns[label])) == 2:
            self._label, self._classes, self.classifies = label, classes, True
            self.observed = self._data.columns[label]
            self._take(stabilised(loss), label)
            if classes.tolist() == [0, 1] and self._ignores_zeros():
                self.cautions += (
                    f"{label} is 0 or 1; write (2 {label} − 1), since this loss needs −1 or 1 "
                    f"and learns nothing from a row where {label} is 0.",
                )
            elif classes.tolist() == [1, 2] and self._favours_one_side():
                self.cautions += (
                    f"{label} is 1 or 2, and this loss pushes both the same way; "
                    f"(2 {label} − 3) is −1 or 1.",
                )

    def _favours_one_side(self) -> bool:
        """Whether, in every row, the two labels' losses rise and fall together."""
        low, high = (self._losses(label) for label in self._classes)
        return bool(np.all(((low[2] > low[3]) == (high[2] > high[3])) & (low[2] != low[3])))

    def _losses(self, label: float) -> list[Array]:
        """Those of the rows if all had this label, at some trial values of the unknowns."""
        unknowns = self._objective.variables
        probe, losses = np.sqrt(np.arange(2.0, len(unknowns) + 2)), []
        for x in (probe, -probe, probe / 1000, -probe / 1000):
            given = {
                **self._data.columns,
                **dict(zip(unknowns, x, strict=True)),
                self._label: label,
            }
            with np.errstate(all="ignore"):
                losses.append(self._code.over([given[name] for name in self._model.inputs]))
        return losses

    def _ignores_zeros(self) -> bool:
        """Whether a label of 0 costs the same whatever the unknowns, as in log(1 + exp(−y z)).

        A cost of nothing is not counted: that is a column of weights, which leaves rows out.
        """
        losses = self._losses(0.0)
        return bool(np.all(losses[0])) and all(np.array_equal(losses[0], each) for each in losses)

    def _take(self, model: Program, response_name: str) -> None:
        names = self._data.names
        self._model, self._code = model, code_for(model)
        self.response = self.observed_as = names[response_name]
        used = {names[name] for name in model.inputs if name in names and name != self._label}
        self.predictors = tuple(column for column in self.table.columns if column in used)

    def model(self, x: Vector, predictors: Mapping[str, Array]) -> Array:
        """For two classes, the expected response. A logistic loss, however it is written, is
        minus the logarithm of the label's probability, so the two labels' losses give the odds."""
        if not self.response:
            raise ValueError("No model can be told from this loss.")
        given: dict[str, Any] = dict(
            zip(self._objective.variables, np.asarray(x, float), strict=True)
        )
        given |= {
            name: np.asarray(predictors[column], dtype=float)
            for name, column in self._data.names.items()
            if column in self.predictors
        }

        def values(more: dict[str, Any]) -> Any:
            return self._code.over([(given | more)[name] for name in self._model.inputs])

        shape = np.broadcast_shapes(np.shape(x)[1:], *map(np.shape, predictors.values()))
        if not self._label:
            return np.broadcast_to(values({}), shape).astype(float)
        low, high = self._classes
        sense = self._sign * np.sign(self._objective.influence(x)[0])
        with np.errstate(all="ignore"):
            log_odds = sense * (values({self._label: low}) - values({self._label: high}))
            return np.broadcast_to(low + (high - low) / (1 + np.exp(-log_odds)), shape).copy()

    def batch(self, rows: NDArray[np.intp]) -> Function:
        return self._objective.on_rows(rows)

    def check_enough_rows(self, equalities: int) -> None:
        unknowns = self._objective.variables
        if self.is_least_squares and self.table.rows + equalities < len(unknowns):
            raise InputError(
                f"There are too few data: {count(self.table.rows, 'usable row')} cannot settle "
                f"{len(unknowns)} unknowns ({', '.join(unknowns[:8])})."
            )
