"""The title and the legend above the plots."""

from collections.abc import Callable, Collection
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from optviz.core.marks import Role
from optviz.core.merit import Merit
from optviz.core.text import count, num
from optviz.report.notation import height_name
from optviz.scene.model.sketch import SAMPLE, Sketch
from optviz.scene.model.stage import Stage
from optviz.scene.overlay import legend
from optviz.scene.overlay.basins import BasinMap
from optviz.scene.overlay.own_iterates import own_entries
from optviz.scene.primitives import Cached, Panel, Primitive, Rect, text_width
from optviz.scene.theme import RUN_SHAPES, Style
from optviz.scene.views.projection import Projection

Listing = tuple[tuple[legend.Entry, Rect], ...]

_LASTING = Role.PATH, Role.INNER_PATH, Role.CONSTRAINT
_FINAL = Role.SIMPLEX, Role.VERTEX, Role.GRADIENT, Role.NORMAL
"""What `final_marks` may draw."""


class Legend(NamedTuple):
    """As it was drawn, for the frames of a drag to keep."""

    listing: Listing
    bottom: float
    at_verdict: bool
    setting: object
    """What must be the same for it to be kept."""


class Header:
    """It keeps room for every layer of the steps, so that the plot under it does not move."""

    def __init__(
        self,
        stage: Stage,
        rect: Rect,
        style: Style,
        basins: BasinMap | None,
        *,
        titled: bool,
        listed: bool,
        unlisted: Collection[Role] = (),
        held: Legend | None = None,
    ) -> None:
        """The entries of a `held` legend keep their places, whatever the run now draws."""
        self._stage, self._style, self._basins, self._titled = stage, style, basins, titled
        size = style.small
        strip = rect.inset(0.7 * size, 0.3 * size, 0.7 * size, 0)
        self._title_line = strip._replace(height=1.7 * size if titled else 0)
        self._strip = strip.inset(0, self._title_line.height, 0, 0)
        last = []
        if titled and stage.problem.constraints and len(stage.traces) == 1 and not basins:
            # Even without a legend, the title and the arrows speak of c.
            if Role.CONSTRAINT in unlisted and Role.CONSTRAINT not in stage.hidden:
                last.append(legend.rule_entry(stage.problem, style))
            else:
                last.append(legend.definitions_entry(stage.problem, strip.width, style))
        layers = ([role for role in roles if role not in unlisted] for roles in _layers(stage))
        during, after = (self._entries(roles) if listed else [] for roles in layers)
        self._during, self._after = self._laid_out(during + last), self._laid_out(after + last)
        places = [self._title_line, *(place for _, place in self._during + self._after)]
        self._last = last
        unswitched = [entry for entry in after if entry.role is None]
        self._setting = self._strip, style, stage.hidden, listed, unswitched, len(last)
        self._held = held if held and held.setting == self._setting else None
        self._bottom = self._held.bottom if self._held else max(place.bottom for place in places)
        self.below = rect.inset(0, self._bottom - rect.top + 0.25 * size, 0, 0)
        self._rect = rect._replace(height=self.below.top - rect.top)

    def _laid_out(self, entries: list[legend.Entry]) -> Listing:
        return _listing(tuple(entries), self._strip, self._style)

    def _entries(self, roles: list[Role]) -> list[legend.Entry]:
        stage, style, theme = self._stage, self._style, self._style.theme
        if self._basins:
            return self._basins.entries(style)
        entries = list(_role_entries(tuple(roles), stage.hidden, style))
        own = own_entries(stage, theme)
        if len(stage.traces) == 1:
            return own + entries
        runs = [
            legend.Entry(name, theme.run_ink(i), 2.2, theme.run_dash(i), RUN_SHAPES[i])
            for i, name in enumerate(stage.names)
        ]
        return runs + own + [entry for entry in entries if entry.role is Role.CONSTRAINT]

    def listing(self, roles: Collection[Role], at_verdict: bool) -> Listing:
        """The entries for these layers and for those switched off, with no gaps between them."""
        entries = (entry for entry, _ in (self._after if at_verdict else self._during))
        return self._laid_out(
            [entry for entry in entries if entry.role is None or entry.role in roles or entry.off]
        )

    def legend_for(self, roles: Callable[[], Collection[Role]], at_verdict: bool) -> Legend:
        held = self._held
        if not held or held.at_verdict != at_verdict:
            listing = self.listing(roles(), at_verdict)
            bottom = max([self._bottom, *(place.bottom for _, place in listing)])
            return Legend(listing, bottom, at_verdict, self._setting)
        if not self._last:
            return held
        *kept, (_, place) = held.listing  # the constraints' numbers may have changed
        rest_of_row = place._replace(width=self._strip.right - place.left)
        return held._replace(listing=(*kept, (self._last[0], rest_of_row)))

    def draw(
        self, listing: Listing, projection: Projection, base: Decimal, stretched: bool
    ) -> Primitive:
        """`base` is what the values on the contours are measured from."""
        stage, style, rect, viewport = self._stage, self._style, self._rect, projection.viewport
        values = projection.value_range if len(stage.traces) == 1 and not self._basins else None
        if values:
            values = viewport.sign * values[0], viewport.sign * values[1]
        title = self._basins.title if self._basins else self._title(projection, stretched)
        note = f" ({stage.scale_note})" if stage.scale_note else ""
        if stage.problem.fit and not self._basins:
            title, note = self._beside_data(title, note, projection)
        if base:
            offset = f"{'−' if base > 0 else '+'} {num(float(abs(base)), 15)}"
            note = f", marked with {viewport.symbol} {offset}{note}"

        def entries() -> list[Primitive]:
            listed, places = [each for each, _ in listing], [place for _, place in listing]
            return [Panel(rect, style.theme.paper), *legend.draw_entries(listed, places, style)]

        def whole() -> list[Primitive]:
            steady = Cached(rect, (listing, rect, style), entries)
            if not self._titled:
                return [steady]
            return [steady, *legend.draw_title(title, note, values, self._title_line, style)]

        fleeting = viewport.motion and stage.kind != "surface"
        key = listing, self._titled, title, note, values, rect, style
        return Cached(rect, None if fleeting else key, whole)

    def _beside_data(self, title: str, note: str, projection: Projection) -> tuple[str, str]:
        """A fit's landscape may have little room, and says if it comes from a sample of rows."""
        is_sketched = isinstance(self._stage.drawn_problem.objective, Sketch)
        sample = f" from {SAMPLE} rows" if is_sketched else ""
        if text_width(title + sample + note, 1.08 * self._style.small) <= self._title_line.width:
            return title + sample, note
        if not projection.plane.is_whole:
            symbol = projection.viewport.symbol
            title = f"Slice of {height_name(self._stage.problem) if symbol == 'f' else symbol}"
        return title + sample, " (unequal scales)" if note else ""

    def _title(self, projection: Projection, stretched: bool) -> str:
        stage, shown = self._stage, projection.viewport.drawn_function.function
        lead = {"space": "level surface", "surface": "surface"}.get(stage.kind, "contours")
        function = shown.formula() if isinstance(shown, Merit) else height_name(stage.problem)
        if _shows_several_functions(stage):
            function = "each run's own function"
        title = f"{'graph' if stage.dimensions == 1 else lead} of {function}"
        if not projection.plane.is_whole:
            others = count(stage.problem.size - stage.dimensions, "more dimension")
            title = f"slice through the iterate ({others}): {title}"
        if stretched:
            title += ", in the Hessian's metric"
        return title[0].upper() + title[1:]


def _shows_several_functions(stage: Stage) -> bool:
    """Side by side, a run that minimises a merit function has its own landscape."""
    if not stage.view.side_by_side or len(stage.traces) == 1:
        return False
    moments = (stage.timeline.moment(run, t) for run in range(len(stage.traces)) for t in (0, 1))
    drawn = (stage.drawn_function(moment, alone=True).function for moment in moments)
    return any(isinstance(function, Merit) for function in drawn)


@lru_cache(maxsize=32)
def _role_entries(
    roles: tuple[Role, ...], hidden: frozenset[Role], style: Style
) -> tuple[legend.Entry, ...]:
    return tuple(legend.role_entry(role, style, role in hidden) for role in roles)


@lru_cache(maxsize=32)
def _listing(entries: tuple[legend.Entry, ...], strip: Rect, style: Style) -> Listing:
    return tuple(zip(entries, legend.layout(entries, strip, style), strict=True))


def _layers(stage: Stage) -> tuple[list[Role], list[Role]]:
    """Those that the steps may draw, the commonest first, and those that the verdict may."""
    lasting = [role for role in stage.roles if role in _LASTING]
    during = [role for role in stage.step_roles if role in stage.roles]
    if stage.dimensions == 1:
        during.append(Role.REJECTED)
    after = [role for role in stage.roles if role in _FINAL]
    if stage.problem.constraints and stage.dimensions > 1:
        after.append(Role.ANSWER_CONTOUR)
    after += [role for role in during if role in stage.hidden]
    return list(dict.fromkeys(lasting + during)), list(dict.fromkeys(lasting + after))
