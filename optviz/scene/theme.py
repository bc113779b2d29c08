"""The light, dark and print palettes, and the pen for each role.

The backdrop is quiet and the marks are loud. Inks follow Okabe and Ito's palette, which
survives colour blindness, and roles differ in dash or shape too, so colour never stands alone.
In print there is no colour, and dash, weight and shape do all the work.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Array
from optviz.core.marks import Role
from optviz.scene.primitives import Colour, Dash, Shape


class Pen(NamedTuple):
    ink: str
    width: float = 2.0
    dash: Dash = "solid"
    shape: Shape | None = None
    """The marker, for roles that are points."""


PENS: Mapping[Role, Pen] = {
    Role.PATH: Pen("ink", 2.2),
    Role.INNER_PATH: Pen("blue", 1.3),
    Role.CONSTRAINT: Pen("purple", 2.6),
    Role.SIMPLEX: Pen("red", 2.8),
    Role.EARLIER: Pen("amber", 1.5),
    Role.VERTEX: Pen("red", shape="circle"),
    Role.CENTROID: Pen("ink", shape="plus"),
    Role.TRIAL: Pen("blue", shape="diamond"),
    Role.REJECTED: Pen("grey", shape="cross"),
    Role.GUIDE: Pen("grey", 1.5, "dash"),
    Role.DIRECTION: Pen("red", 3.4),
    Role.DIRECTION_SET: Pen("blue", 2.4),
    Role.DISCARDED: Pen("grey", 2.2, "dot"),
    Role.GRADIENT: Pen("blue", 2.6),
    Role.GRADIENT_CHANGE: Pen("blue", 2.6),
    Role.MEMORY: Pen("green", 2.6, "dash"),
    Role.ACROSS: Pen("purple", 2.2, "dot"),
    Role.TANGENT: Pen("amber", 2.0),
    Role.MODEL: Pen("green", 2.6),
    Role.HESSIAN: Pen("purple", 2.2, "dash"),
    Role.PREDICTOR: Pen("green", 2.6),
    Role.LIMIT: Pen("green", 1.8, "dot", "triangle"),
    Role.SHIFTED: Pen("red", 2.2, "dash"),
    Role.NORMAL: Pen("green", 2.6),
    Role.QUADRATIC: Pen("green", 1.8),
    Role.BRACKET: Pen("red", 3.6),
    Role.END: Pen("red", shape="square"),
    Role.THROWN_AWAY: Pen("grey", 2.2, "dot"),
    Role.EARLIER_BRACKET: Pen("amber", 2.0),
    Role.FITTED: Pen("green", shape="triangle"),
    Role.SLOPE: Pen("purple", 2.8),
    Role.REGION: Pen("purple", 2.8),
    Role.ON_OFFER: Pen("blue", 2.4, "dash"),
    Role.CAUCHY: Pen("blue", shape="square"),
    Role.NEWTON: Pen("green", shape="diamond"),
    Role.REMEMBERED: Pen("amber", 3.6),
    Role.EDGE: Pen("blue", 3.0),
    Role.WORKING_SET: Pen("amber", 5.0),
    Role.BLOCKING: Pen("red", 3.4, "dash"),
    Role.PROJECTION: Pen("green", 2.6, "dash"),
    Role.LINEARISED: Pen("blue", 2.4, "dash"),
    Role.LINEAR_MODEL: Pen("green", 2.0),
    Role.CENTRAL_PATH: Pen("amber", 3.0),
    Role.POPULATION: Pen("blue", shape="circle"),
    Role.CHOSEN: Pen("red", shape="square"),
    Role.BEST: Pen("green", shape="triangle"),
    Role.REACH: Pen("green", 2.6),
    Role.SEARCH_BOX: Pen("grey", 1.8, "dash"),
    Role.VISITED: Pen("blue", shape="circle"),
    Role.OWN_PULL: Pen("purple", 3.0),
    Role.SWARM_PULL: Pen("red", 3.4),
    Role.EARLIER_REACH: Pen("amber", 1.8, "dash"),
    Role.FOLLOWED: Pen("red", shape="square"),
    Role.OWN_BEST: Pen("purple", shape="diamond"),
    Role.MUTANT: Pen("purple", shape="down"),
    Role.DIFFERENCE: Pen("green", 3.0),
    Role.CONSTRUCTION: Pen("grey", 1.5, "dot"),
    Role.BATCH: Pen("amber", 2.4),
    Role.ANSWER_CONTOUR: Pen("amber", 2.4),
    Role.CONTOUR_VALUES: Pen("grey"),
    Role.CONSTRAINT_NAMES: Pen("purple"),
    Role.ITERATE_NAMES: Pen("ink"),
    Role.OVERVIEW: Pen("red", 1.6),
    Role.MINIMUM: Pen("green", shape="down"),
    Role.MAXIMUM: Pen("red", shape="triangle"),
    Role.SADDLE: Pen("purple", shape="diamond"),
    Role.UNDECIDED: Pen("grey", shape="square"),
}
_PRINT_LINES: Mapping[Role, tuple[float, Dash]] = {
    Role.PATH: (1.9, "solid"),
    Role.INNER_PATH: (1.3, "dot"),
    Role.CONSTRAINT: (3.4, "solid"),
    Role.SIMPLEX: (2.8, "solid"),
    Role.EARLIER: (1.2, "solid"),
    Role.GUIDE: (1.1, "dash"),
    Role.DIRECTION: (4.2, "solid"),
    Role.DIRECTION_SET: (2.4, "long"),
    Role.DISCARDED: (2.2, "dot"),
    Role.GRADIENT: (2.1, "dash-dot"),
    Role.GRADIENT_CHANGE: (3.8, "dash-dot"),
    Role.MEMORY: (2.6, "dash"),
    Role.ACROSS: (2.8, "dot"),
    Role.TANGENT: (1.3, "dash-dot-dot"),
    Role.MODEL: (2.8, "long"),
    Role.HESSIAN: (1.8, "dot"),
    Role.PREDICTOR: (2.6, "dash-dot-dot"),
    Role.SHIFTED: (3.0, "dash"),
    Role.NORMAL: (2.1, "dash"),
    Role.QUADRATIC: (1.6, "dash"),
    Role.BRACKET: (3.8, "solid"),
    Role.THROWN_AWAY: (3.6, "dot"),
    Role.EARLIER_BRACKET: (1.2, "long"),
    Role.SLOPE: (3.4, "dash-dot-dot"),
    Role.REGION: (3.6, "long"),
    Role.ON_OFFER: (2.4, "solid"),
    Role.REMEMBERED: (4.0, "long"),
    Role.EDGE: (2.9, "dash-dot"),
    Role.WORKING_SET: (6.0, "solid"),
    Role.BLOCKING: (5.0, "dash"),
    Role.PROJECTION: (3.4, "dash"),
    Role.LINEARISED: (2.5, "dash-dot"),
    Role.LINEAR_MODEL: (1.7, "dash-dot-dot"),
    Role.CENTRAL_PATH: (3.0, "dash-dot-dot"),
    Role.REACH: (3.2, "long"),
    Role.SEARCH_BOX: (1.4, "dash-dot"),
    Role.OWN_PULL: (3.3, "dash-dot"),
    Role.SWARM_PULL: (3.8, "dash"),
    Role.EARLIER_REACH: (0.8, "solid"),
    Role.DIFFERENCE: (3.2, "dot"),
    Role.CONSTRUCTION: (0.9, "dot"),
    Role.BATCH: (2.1, "dash-dot-dot"),
    Role.ANSWER_CONTOUR: (1.8, "long"),
}
_PRINT_PENS = {
    role: PENS[role]._replace(width=width, dash=dash)
    for role, (width, dash) in _PRINT_LINES.items()
}
RUN_INKS = ("red", "blue", "green", "amber", "purple", "ink", "sky", "grey")
RUN_SHAPES: tuple[Shape, ...] = (
    "circle",
    "square",
    "triangle",
    "diamond",
    "down",
    "plus",
    "cross",
    "ring",
)


@dataclass(frozen=True, eq=False)
class Theme:
    name: str
    paper: Colour
    window: Colour
    text: Colour
    muted: Colour
    rule: Colour
    contour: Colour
    dimming: Colour
    ramp: tuple[Colour, ...]
    """The landscape's colours, from the best values to the worst."""
    inks: Mapping[str, Colour]
    tinted: bool = True
    """Whether flat areas may be coloured. If not, only solids are shaded."""
    pens: Mapping[Role, Pen] = field(default_factory=dict)
    """Where they differ from `PENS`."""
    run_dashes: tuple[Dash, ...] = ("solid",)

    @cached_property
    def halo(self) -> Colour:
        return self.paper.faded(0.8 if self.tinted else 1.0)

    @cached_property
    def veil(self) -> Colour:
        """What is laid over the infeasible part of a flat plot, …"""
        return self.dimming.faded(1.0 if self.tinted else 0.0)

    @cached_property
    def hatch(self) -> Colour:
        """… and the lines that are ruled across it."""
        return self.ink(Role.CONSTRAINT).faded(0.16 if self.tinted else 0.55)

    def pen(self, role: Role) -> Pen:
        return self.pens.get(role) or PENS[role]

    def ink(self, role: Role) -> Colour:
        return self.inks[PENS[role].ink]

    def run_ink(self, run: int) -> Colour:
        return self.inks[RUN_INKS[run % len(RUN_INKS)]]

    def run_dash(self, run: int) -> Dash:
        return self.run_dashes[run % len(self.run_dashes)]

    def shades(self, shares: Array) -> Array:
        """The ramp at shares from 0 to 1, with red, green and blue on a new last axis."""
        stops, table = np.linspace(0, 1, len(self.ramp)), np.array(self.ramp, dtype=float)
        return np.stack([np.interp(shares, stops, table[:, i]) for i in range(3)], axis=-1)

    def shade(self, share: float) -> Colour:
        """The colour of a flat plot at a share from 0 to 1."""
        if not self.tinted:
            return self.paper
        place = min(share * (len(self.ramp) - 1), len(self.ramp) - 1.000001)
        return self.ramp[int(place)].towards(self.ramp[int(place) + 1], place % 1)


def _inks(**codes: str) -> dict[str, Colour]:
    return {name: Colour.of(code) for name, code in codes.items()}


LIGHT = Theme(
    "light",
    paper=Colour.of("#ffffff"),
    window=Colour.of("#f3f4f6"),
    text=Colour.of("#1b2230"),
    muted=Colour.of("#566074"),
    rule=Colour.of("#cfd4dd"),
    contour=Colour.of("#35586e58"),
    dimming=Colour.of("#5d58704c"),
    ramp=tuple(map(Colour.of, ("#9fc6d4", "#c2dfdc", "#e3efe0", "#fbf8ec"))),
    inks=_inks(
        ink="#1b2230",
        red="#d24a00",
        blue="#0063b0",
        green="#007653",
        amber="#c28400",
        purple="#9c3d8f",
        sky="#2a9fd6",
        grey="#5f6878",
    ),
)
DARK = Theme(
    "dark",
    paper=Colour.of("#12161f"),
    window=Colour.of("#1c212c"),
    text=Colour.of("#e9edf4"),
    muted=Colour.of("#a2adbf"),
    rule=Colour.of("#394254"),
    contour=Colour.of("#bfe0ee44"),
    dimming=Colour.of("#6b647a5c"),
    ramp=tuple(map(Colour.of, ("#35707b", "#2a5468", "#223852", "#181f34"))),
    inks=_inks(
        ink="#f4f6fa",
        red="#ff8a4c",
        blue="#6cc1ff",
        green="#45dba6",
        amber="#f2d14f",
        purple="#ec9be0",
        sky="#9d9bff",
        grey="#b0b9c9",
    ),
)
PRINT = Theme(
    "print",
    paper=Colour.of("#ffffff"),
    window=Colour.of("#ffffff"),
    text=Colour.of("#000000"),
    muted=Colour.of("#333333"),
    rule=Colour.of("#999999"),
    contour=Colour.of("#00000080"),
    dimming=Colour.of("#00000040"),
    ramp=tuple(map(Colour.of, ("#c4c4c4", "#f4f4f4"))),
    inks=_inks(
        ink="#000000",
        red="#000000",
        blue="#333333",
        green="#1a1a1a",
        amber="#595959",
        purple="#6b6b6b",
        sky="#404040",
        grey="#4d4d4d",
    ),
    tinted=False,
    pens=_PRINT_PENS,
    run_dashes=("solid", "dash", "dot", "dash-dot", "long", "dash-dot-dot"),
)
THEMES = {theme.name: theme for theme in (LIGHT, DARK, PRINT)}


@dataclass(frozen=True)
class Style:
    theme: Theme = LIGHT
    scale: float = 1.0
    """Multiplies the size of type and the width of strokes."""

    @property
    def small(self) -> float:
        """The type size of ticks and legends."""
        return 12 * self.scale

    @property
    def large(self) -> float:
        """The type size of labels on marks."""
        return 14.5 * self.scale
