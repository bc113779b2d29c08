"""Values to try for a model's unknowns, of the sizes that the data suggest."""

from collections.abc import Mapping
from itertools import permutations

import numpy as np

from optviz.core.arrays import Mask, Matrix, Vector

MOST_CYCLES = 150
"""A period is looked for only down to this fraction of a predictor's range."""
BESIDE = 1e-4
"""A place is this share of the range off its row, where sin(x − x₀)/(x − x₀) would be 0/0."""
WIDE_DRAWS, BEAT_DRAWS = 60, 6


class Draws:
    def __init__(
        self,
        observed: Vector,
        predictors: Mapping[str, Vector],
        rows: int,
        size: int,
        random: np.random.Generator,
    ) -> None:
        """The data are a sample from a table of so many `rows`, and there are `size` unknowns."""
        self._observed, self._rows, self._size, self._random = observed, rows, size, random
        self._columns = [each for each in list(predictors.values())[:3] if np.ptp(each)]
        self._frequencies = [self._two_frequencies(each) for each in self._columns]

    def usual(self, count: int) -> Matrix:
        """Each number is a place along a predictor, a rate or a length, a period, or near 1."""
        random, shape = self._random, (count, self._size)

        def about(size: float, decades: float) -> Matrix:
            signs = random.choice([1.0, -1.0], shape, p=[0.75, 0.25])
            return np.asarray(signs * size * 10 ** random.uniform(-decades, decades, shape))

        kinds = [about(1.0, 0.6), about(1.0, 3), about(np.abs(self._observed).max() or 1.0, 0.3)]
        for column, (cycles, _) in zip(self._columns, self._frequencies, strict=True):
            span = float(np.ptp(column))
            places = column + BESIDE * span
            peaks = places[[self._observed.argmax(), self._observed.argmin()]]
            kinds += [random.choice(places, shape), random.choice(peaks, shape)]
            kinds += [about(span / 8, 1.2), about(4 / span, 1.2)]
            kinds += [about(float(np.abs(column).max()) ** power, 1) for power in (-1, 1)]
            kinds += [random.choice([2 * np.pi * cycles] * 2 + [cycles, 1 / cycles], shape)]
        return np.choose(random.integers(len(kinds), size=shape), kinds)

    def unusual(self, nonlinear: Mask) -> Matrix:
        """Sizes that a constant in the formula sets, as in Planck's law; and beats' rates."""
        random, free = np.random.default_rng(1), np.flatnonzero(nonlinear).tolist()
        points = [np.zeros((0, self._size))]
        if 0 < len(free) <= 2:
            points.append(10 ** random.uniform(-9, 9, (WIDE_DRAWS * len(free), self._size)))
        for first, second in self._frequencies[:1] if len(free) <= 4 else ():
            rates = np.array([first + second, abs(first - second)]) / 2
            for pair in permutations(free, 2):
                for turn in (1, 2 * np.pi):
                    points.append(random.uniform(-np.pi, np.pi, (BEAT_DRAWS, self._size)))
                    points[-1][:, pair] = turn * rates
        return np.vstack(points)

    def _two_frequencies(self, column: Vector) -> tuple[float, float]:
        """The peak of the periodogram (Schuster, 1898) of what a line leaves, and the next one."""
        share = (column - column.min()) / np.ptp(column)
        rest = self._observed - self._observed.mean()
        centred = share - share.mean()
        rest = rest - centred * (centred @ rest) / (centred @ centred)
        most = MOST_CYCLES if self._rows > 2 * MOST_CYCLES else len(np.unique(share)) / 2
        cycles = np.arange(1, 5 * most + 1) / 5
        waves = np.cumprod(np.tile(np.exp(2j * np.pi * share / 5), (len(cycles), 1)), axis=0)
        strengths = np.abs(waves @ rest)
        first = cycles[strengths.argmax()]
        second = cycles[np.where(np.abs(cycles - first) > 1, strengths, 0.0).argmax()]
        return float(first / np.ptp(column)), float(second / np.ptp(column))
