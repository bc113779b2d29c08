"""The captions and marks of the variable-metric loop."""

import math

from optviz.core.arrays import Vector, dot, norm, unit
from optviz.core.marks import Arrow, Mark, Role
from optviz.core.objective import Iterate
from optviz.core.step import Depth, Quantity, Step
from optviz.core.text import apart, num
from optviz.core.working import Worked, Working, carried, computed, given, remark
from optviz.methods.models import beside_the_truth, kept, model_of_metric
from optviz.methods.searching import SearchDirection
from optviz.methods.variable_metric.metric import Metric, Origin
from optviz.methods.variable_metric.working import TOO_LARGE

UPDATE = Quantity("update", "update", "how the H of this iteration was made", False)
ELLIPSE_RADIUS = 0.7
"""As a share of the step's length."""
NO_TURN = 1e-10
"""An angle of fewer degrees is rounding error."""


def quasi_newton(
    here: Iterate, d: Vector, metric: Metric, symmetric: bool, at_start: bool
) -> SearchDirection:
    """The direction d = −Hᵀg, which is −Hg if H is symmetric."""
    h, origin = kept(metric.h), metric.origin

    def why() -> str:
        if origin is Origin.IDENTITY:
            return "With H = I the model is a round bowl, and −Hg is straight downhill"
        if origin is Origin.DIAGONAL:
            return "With H = D, the direction −Hg is downhill in variables scaled to their sizes"
        turn = _turn(-here.g, d)
        if any(model.is_convex() for model in model_of_metric(here, h)):
            side = f"{turn} away from −g" if turn else "along −g"
            return f"Head for the minimum of H's model of ƒ, {side}"
        if not turn:
            return "H sets the step's length but leaves its direction that of −g"
        return f"H turns the direction {turn} away from −g"

    def working() -> list[Worked]:
        if h is None:
            return [given("direction", "d", d, TOO_LARGE)]
        return [
            carried("direction", "H", h, "H" if at_start else "H⁺"),
            computed("direction", "d", "-H @ g" if symmetric else "-Hᵀ @ g", d),
        ]

    def marks(alpha: float) -> list[Mark]:
        length = abs(alpha) * norm(d)
        model = model_of_metric(here, h) or beside_the_truth(here.x, h, ELLIPSE_RADIUS * length)
        if origin is Origin.IDENTITY:
            return [*model]
        steepest = -0.6 * length * unit(here.g)
        return [*model, Arrow(here.x, steepest, Role.GRADIENT, "along −g")]

    if not metric.is_initial:
        kind = "quasi-Newton"
    elif metric.reason:
        kind = "reset"
    else:
        kind = "descend"
    return SearchDirection(d, kind, "direction", why, marks, {UPDATE: metric.rule}, working)


def _turn(a: Vector, b: Vector) -> str:
    """The angle between two vectors, or nothing if there is none."""
    angle = math.degrees(2 * math.atan2(norm(unit(a) - unit(b)), norm(unit(a) + unit(b))))
    if angle < 1:
        return "" if angle < NO_TURN else f"{num(angle, 1)}°"
    is_nearly_right = round(angle) == 90 and abs(angle - 90) > NO_TURN
    return f"{apart(angle, 90)[0]}°" if is_nearly_right else f"{angle:.0f}°"


def reset(here: Iterate, metric: Metric, symbol: str = "H") -> Step:
    """H starts afresh. `symbol` is what the working calls the fresh one."""
    h, reason = kept(metric.h), metric.reason
    name = "the identity" if metric.origin is Origin.IDENTITY else metric.rule

    def working() -> list[Worked]:
        note = f"{name} again, since {reason}"
        return [remark("reset", f"H is {note}") if h is None else given("reset", symbol, h, note)]

    caption = f"H is {name} again, since {reason}."
    return Step("reset", Depth.MOVE, here.x, here.f, "reset", lambda: caption, working=working)


def _secant_pair(origin: Vector, s: Vector, y: Vector) -> list[Mark]:
    """The step, and the change in gradient. That has other units, so only its direction is true."""
    step = Arrow(origin, s, Role.DIRECTION, "s")
    if not 0 < norm(y) < math.inf:
        return [step]
    return [step, Arrow(origin, 0.8 * norm(s) * unit(y), Role.GRADIENT_CHANGE, "y")]


def revised(here: Iterate, metric: Metric, s: Vector, y: Vector, update: Working) -> Step:
    """What became of H after the step s. `update` is the working of the update itself."""
    h, origin, rule, reason = kept(metric.h), metric.origin, metric.rule, metric.reason
    curvature, radius = dot(s, y), ELLIPSE_RADIUS * norm(s)

    def caption() -> str:
        if origin is Origin.KEPT:
            return f"H is left as it is, since {reason}."
        since = f", since {reason}" if reason else ""
        return f"H takes in the curvature just seen, s·y = {num(curvature)}, by {rule}{since}."

    def marks() -> list[Mark]:
        return [*beside_the_truth(here.x, h, radius), *_secant_pair(here.x - s, s, y)]

    if metric.is_initial:
        step = reset(here, metric, "H⁺")
        return step._replace(
            marks=marks, working=lambda: [*update(), *step.working()], afterthought=True
        )
    return Step(
        "update",
        Depth.MOVE,
        here.x,
        here.f,
        "update",
        caption,
        marks,
        working=update,
        afterthought=True,
    )
