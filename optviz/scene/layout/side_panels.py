"""The panels that a slide may have beside its plot, and how they share the room with it."""

import math
from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from weakref import ref

from optviz.scene.charts.convergence import ConvergenceChart
from optviz.scene.charts.line_search import draw_latest_search
from optviz.scene.charts.pseudo_code import draw_pseudo_code
from optviz.scene.charts.shadow_price import ShadowPriceChart
from optviz.scene.charts.tables import draw_iterations, draw_optimality, draw_scoreboard
from optviz.scene.charts.working import draw_working
from optviz.scene.model.stage import Stage
from optviz.scene.model.timeline import Moment
from optviz.scene.primitives import Cached, Primitive, Rect
from optviz.scene.theme import Style

_OF_A_STEP: dict[str, Callable[[Moment, Rect, Style], list[Primitive]]] = {
    "pseudo-code": draw_pseudo_code,
    "working": draw_working,
    "line-search": draw_latest_search,
}
"""The panels that depend on the step alone. Each covers the rectangle that it is given."""
SIDE_PARTS = (*_OF_A_STEP, "convergence", "shadow-price")
_TABLES: dict[str, Callable[[Stage, int, Rect, Style], list[Primitive]]] = {
    "optimality": draw_optimality,
    "iterations": draw_iterations,
    "scoreboard": draw_scoreboard,
}
"""Those that only a lesson's page or a view asks for."""
_CHARTS = ("line-search", "convergence", "shadow-price")
_UPRIGHT = 1.35
"""In a room less wide than this for its height, the panels go under the plot."""


class SidePanels:
    def __init__(
        self,
        stage: Stage,
        parts: Collection[str],
        share: float = 0.34,
        upright: float = _UPRIGHT,
        foresight: int = 0,
    ) -> None:
        """`share` is how much of the room a single strip of panels takes.

        Before the stop `foresight`, no panel shows a step that is still to come.
        """
        self._foresight = foresight
        self._stage, self._share, self._upright = stage, share, upright
        self.parts = [part for part in (*SIDE_PARTS, *_TABLES) if part in parts]

    @cached_property
    def _convergence(self) -> ConvergenceChart:
        stage = self._stage
        return ConvergenceChart(stage.traces, stage.view.measure, stage.timeline.by_evaluations)

    def draw(self, part: str, t: float, rect: Rect, style: Style) -> list[Primitive]:
        stage = self._stage
        if part == "convergence":
            chart = self._convergence
            if math.ceil(t) < self._foresight:
                chart = chart.so_far(stage.timeline, t)
            return chart.draw(rect, style, stage.timeline, t, stage.run)
        if part == "shadow-price":
            priced = part, ref(stage.traces[stage.run]), stage.view.priced, rect, style
            return [Cached(rect, priced, lambda: ShadowPriceChart.draw(stage, rect, style))]
        if part in _TABLES:
            stop = math.ceil(t)
            shown = part, ref(stage.timeline), stage.run, stop, rect, style
            return [Cached(rect, shown, lambda: _TABLES[part](stage, stop, rect, style))]
        moment = stage.moment(t)
        key = part, ref(moment.trace), moment.index, moment.previous, moment.finished, rect, style
        return [Cached(rect, key, lambda: _OF_A_STEP[part](moment, rect, style))]

    def share_out(self, room: Rect, gap: float) -> tuple[Rect, dict[str, Rect]]:
        """The plot's place, and each panel's. Up to two make a strip; more make two strips."""
        parts, places = [part for part in self.parts if part != "scoreboard"], {}
        if "scoreboard" in self.parts:
            height = min(3.3 * gap * (len(self._stage.traces) + 1.4), 0.35 * room.height)
            places["scoreboard"] = room.inset(gap, room.height - height, gap, 0)
            room = room.inset(0, 0, 0, height)
        if not parts:
            return room, places
        strips = [parts]
        if len(parts) > 2:
            strips = [[p for p in parts if (p in _CHARTS) == chart] for chart in (True, False)]
            strips = [strip for strip in strips if strip]
        beside = room.width >= self._upright * room.height
        shares = [1 - self._share, self._share] if len(strips) == 1 else [0.45, 0.26, 0.29]
        plot, *rects = _cut(room, shares, across=beside)
        for strip, rect in zip(strips, rects, strict=True):
            weights = [1.0 if part in _CHARTS else 1.3 for part in strip]
            for part, place in zip(strip, _cut(rect, weights, across=not beside), strict=True):
                places[part] = place.inset(gap, gap, gap, 0)
        return plot, places


def _cut(rect: Rect, weights: Sequence[float], across: bool) -> list[Rect]:
    unit = (rect.width if across else rect.height) / sum(weights)
    pieces = []
    for number in range(len(weights)):
        before, after = (round(unit * sum(w)) for w in (weights[:number], weights[number + 1 :]))
        pieces.append(
            rect.inset(before, 0, after, 0) if across else rect.inset(0, before, 0, after)
        )
    return pieces
