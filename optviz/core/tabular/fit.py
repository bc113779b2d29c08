"""What a problem knows of its data, when its objective runs over the rows of a table."""

from abc import ABC, abstractmethod
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from optviz.core.arrays import Array, Vector
from optviz.core.function import Function
from optviz.core.tabular.table import Table
from optviz.core.text import num

FAR_FROM_ZERO = 10
"""In lengths of a predictor's range."""
FEWEST_FOR_A_PATTERN, MUCH, ALIKE = 30, 0.2, 0.7
"""Rows; the share of the variance that is left; and the correlation of neighbours' residuals."""
PLACES_PER_ROW, MOST_SWINGS = 8, 200


class Fit(ABC):
    table: Table
    """The columns that the formulas use, and only the rows in which none is missing."""
    row_numbers: NDArray[np.intp]
    """The place of each of those rows in the whole table."""
    left_out: int = 0
    """How many rows were left out because a value is missing."""
    response: str
    """The column that the model is to match; empty if no model can be told from the loss."""
    predictors: tuple[str, ...]
    observed: Vector
    """What the model's values are compared with: the response, or a formula of it."""
    observed_as: str = ""
    """That in writing, such as "log(y)"."""
    errors: Vector | None = None
    """Each row's error of measurement, if its residual is divided by one."""
    classifies: bool = False
    """Whether the loss is one for two classes, and not a function of a residual."""
    is_least_squares: bool
    """Whether the objective is a multiple of a sum of squares, one to a row, and no more."""
    cautions: tuple[str, ...] = ()
    """Signs that the formula does not say what was meant. They go with the run's outcome."""

    def advice(self) -> list[str]:
        """For a run that has failed. Years as they stand can put an answer beyond 1e100."""
        for name in self.predictors:
            low, high = (float(end(self.table.columns[name])) for end in (np.min, np.max))
            if 0 < FAR_FROM_ZERO * (high - low) < low:
                return [f"{name} is far from zero; write ({name} - {num(low, 12)}) in its place."]
        return []

    @property
    def _is_a_curve(self) -> bool:
        return len(self.predictors) == 1 and bool(self.response) and not self.classifies

    def some_predictors(self, most: int = 200) -> Mapping[str, Vector]:
        """Their values in evenly spaced rows."""
        some = slice(None, None, 1 + self.table.rows // most)
        return {name: self.table.columns[name][some] for name in self.predictors}

    def between_rows(self) -> Mapping[str, Vector] | None:
        """Places all along its one predictor, in no rhythm that the rows could share."""
        if not self._is_a_curve:
            return None
        column = self.table.columns[self.predictors[0]]
        count = PLACES_PER_ROW * min(len(column), MOST_SWINGS)
        shares = (np.arange(count) + np.random.default_rng(0).random(count)) / count
        return {self.predictors[0]: column.min() + shares * np.ptp(column)}

    def turns(self, x: Vector) -> int:
        """How many peaks and troughs the curve has, over the range of its one predictor."""
        if (places := self.between_rows()) is None:
            return 0
        with np.errstate(all="ignore"):
            curve = self.model(x, places)
            moves = np.diff(curve[np.isfinite(curve)])
            moves = np.sign(moves[np.abs(moves) > 1e-6 * np.ptp(self.observed)])
        return int(np.count_nonzero(moves[1:] != moves[:-1]))

    def outruns_the_rows(self, x: Vector) -> bool:
        """Whether the curve turns more often than the rows can show, as an aliased wave does."""
        turns = self.turns(x)
        return turns > 3 and turns > len(np.unique(self.table.columns[self.predictors[0]]))

    def misses_a_pattern(self, x: Vector) -> bool:
        """Whether much is left unexplained, and neighbouring rows are missed alike."""
        if not self._is_a_curve or self.table.rows < FEWEST_FOR_A_PATTERN:
            return False
        column = self.table.columns[self.predictors[0]]
        with np.errstate(all="ignore"):
            misses = (self.observed - self.model(x, self.table.columns))[column.argsort()]
            left = float(misses @ misses)
            is_much = left > MUCH * self.table.rows * self.observed.var()
            return bool(is_much and misses[1:] @ misses[:-1] > ALIKE * left)

    @abstractmethod
    def model(self, x: Vector, predictors: Mapping[str, Array]) -> Array:
        """The model's values for the unknowns `x`, at any values of the predictors.

        For a loss on two classes they run from one label to the other, and the decision boundary
        is halfway. For any other, each unknown may be an array too.
        """

    @abstractmethod
    def batch(self, rows: NDArray[np.intp]) -> Function:
        """The objective on some rows alone, weighted to be an unbiased estimate of the whole."""
