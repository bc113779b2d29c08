"""A performance profile: the share of problems that a method solves within a factor of the best."""

import math
from functools import partial

import numpy as np

from optviz.core.text import num
from optviz.report.study import Results
from optviz.scene.charts.figure import Cursor, Curve, Figure, Layer, Markers, Range
from optviz.scene.geometry import ticks
from optviz.scene.overlay.legend import Entry
from optviz.scene.primitives import Colour, Dash, Shape
from optviz.scene.theme import RUN_INKS, Theme

DASHES: tuple[Dash, ...] = ("solid", "dash", "dot")
SHAPES: tuple[Shape, ...] = (
    "circle",
    "square",
    "triangle",
    "diamond",
    "down",
    "plus",
    "cross",
    "star",
)


def _shape(number: int) -> Shape:
    """Each time that the inks come round again, they meet other shapes."""
    return SHAPES[(number + number // len(RUN_INKS)) % len(SHAPES)]


def _ratio_ticks(across: Range) -> list[tuple[float, str]]:
    """Doublings, or round ratios where fewer than two of those are in view."""
    first, last = math.ceil(across[0]), math.floor(across[1])
    if last > first:
        return [(e, f"{2**e}×") for e in range(first, last + 1, 1 + (last - first) // 8)]
    return [(math.log2(v), f"{label}×") for v, label in ticks(2 ** across[0], 2 ** across[1], 4)]


class Profile:
    """Its horizontal axis is log₂ of the ratio to the least labour."""

    def __init__(self, results: Results) -> None:
        self._labels = [entrant.label for entrant in results.study.entrants]
        self._ratios = ratios = np.log2(results.profile())
        self._widest = 1.08 * max(1.0, float(ratios[np.isfinite(ratios)].max(initial=0)))

    def share(self, entrant: int, x: float) -> float:
        return float((self._ratios[entrant] <= x).mean())

    def figure(self, theme: Theme, selected: int | None = None) -> Figure:
        entries, widest = self._entries(theme), self._widest
        layers: list[Layer] = []
        for i in sorted(range(len(entries)), key=lambda i: i == selected):
            rises = self._ratios[i][np.isfinite(self._ratios[i])]
            x = np.union1d([0, widest], rises)
            y = np.array([self.share(i, at) for at in x])
            ink = entries[i].colour.faded(1 if selected in (None, i) else 0.3)
            width, reading = 3.2 if i == selected else 1.8, partial(self._reading, i, x.tolist())
            layers.append(Curve(x, y, ink, width, entries[i].dash, reading, stepped=True))
            layers.append(self._marker(i, widest * (i + 1) / (len(entries) + 1), ink))
        return Figure(
            (-0.02 * widest, widest),
            (-0.03, 1.05),
            layers,
            title="Share solved within a factor of the least labour",
            legend=entries,
            chosen=selected,
            ticks=_ratio_ticks,
        )

    def cursor(self, x: float, theme: Theme, selected: int | None = None) -> Cursor:
        """The shares at one ratio: the selected entrant's, and then from the greatest down."""
        x, entries = min(max(x, 0.0), self._widest), self._entries(theme)
        order = sorted(range(len(entries)), key=lambda i: (i != selected, -self.share(i, x)))
        card = [
            Entry(f"Within {num(2**x, 3)}×", theme.text),
            *(entries[i]._replace(name=f"{self.share(i, x):.0%} {self._labels[i]}") for i in order),
        ]
        return Cursor(x, [self._marker(i, x, entries[i].colour) for i in reversed(order)], card)

    def _entries(self, theme: Theme) -> list[Entry]:
        return [
            Entry(label, theme.run_ink(i), 2, DASHES[i // len(RUN_INKS) % 3], _shape(i))
            for i, label in enumerate(self._labels)
        ]

    def _marker(self, entrant: int, x: float, ink: Colour) -> Markers:
        return Markers(np.array([x]), np.array([self.share(entrant, x)]), ink, 4.5, _shape(entrant))

    def _reading(self, entrant: int, xs: list[float], i: int) -> str:
        share = self.share(entrant, xs[i])
        return f"{self._labels[entrant]}: {share:.0%} within {num(2 ** xs[i], 3)}×"
