"""The variable-metric loop. A variant is one formula for updating H."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from optviz.core.arrays import Matrix, Vector, dot, finite, norm
from optviz.core.marks import Arrow, Mark, Role
from optviz.core.method import Family, Run, Stop
from optviz.core.objective import Iterate, Objective
from optviz.core.step import Depth, Quantity, Step
from optviz.core.text import count, num
from optviz.methods.conjugate_gradient.base import is_due, restart_option
from optviz.methods.ellipses import beside_the_truth, kept
from optviz.methods.searching import Aim, SearchingMethod
from optviz.methods.stopping import NO_WAY_DOWN, GradientTest, gradient_tolerance, start

UPDATE = Quantity("update", "update", "how the H of this iteration was made", False)


class Metric(NamedTuple):
    """H, and where it came from."""

    h: Matrix
    rule: str
    """The update's short name, "I" for the identity, or "kept"."""
    note: str = ""
    """A clause that says why."""


@dataclass(frozen=True)
class VariableMetric(SearchingMethod):
    family = Family.VARIABLE_METRIC
    formula: ClassVar[str]
    """The update, as lines of pseudo-code parted by "; "."""

    restart: str = restart_option("never")
    tolerance: float = gradient_tolerance()

    @abstractmethod
    def update(self, h: Matrix, s: Vector, y: Vector) -> Metric: ...

    def enough_decrease(self) -> float | None:
        """The share of the promised decrease at which the unit step needs no search, if any."""
        return None

    def code_text(self) -> str:
        first, *others = self.formula.split("; ")
        return "\n".join(
            [
                "start | x ← x_0,  H ← I",
                "| while ‖g‖ > ε:",
                "direction |     d ← −Hᵀg",
                "search |     choose α by a line search along d",
                "move |     s ← αd,  x ← x + s,  y ← g⁺ − g",
                f"update |     {first}",
                *(f"update |     {line}" for line in others),
                "reset |     if a reset is due or d fails: H ← I",
            ]
        )

    def minimise(self, f: Objective, x: Vector) -> Run:
        return self.resume(f, x, NO_WAY_DOWN)

    def resume(self, f: Objective, x: Vector, earlier: Stop) -> Run:
        here, identity = f.iterate(x), np.eye(len(x))
        yield start(here)
        search, finished = self.searcher(f), GradientTest(f, self.tolerance)
        learnt = earlier.inverse_hessian
        metric = Metric(identity, "I") if learnt is None else Metric(learnt, "carried")
        since_reset, gain = 0, 0.0
        while not (stop := finished(here)):
            d, there = -metric.h.T @ here.g, None
            if abs(dot(here.g, d)) > 1e-14 * norm(here.g) * norm(d):
                first = None if metric.rule == "I" else self.first_trial(gain, dot(here.g, d))
                trusted = metric.rule not in (
                    "I",
                    "kept",
                )  # otherwise unit steps may creep for ever
                enough = self.enough_decrease() if trusted else None
                there = yield from search.step(here, _aim(here, d, metric), first, enough)
            if there is None:
                if metric.rule == "I":
                    return NO_WAY_DOWN._replace(inverse_hessian=learnt)
                metric, since_reset = Metric(identity, "I", "its direction led nowhere"), 0
                yield _updated(here, metric, None, 0.0)
                continue
            s, y, since_reset = there.x - here.x, there.g - here.g, since_reset + 1
            here, gain = there, here.f - there.f
            updated = self.update(metric.h, s, y)
            if updated.rule == "kept" and metric.rule == "I":
                updated = updated._replace(rule="I")
            metric = (
                updated if finite(updated.h) else Metric(identity, "I", "the update overflowed")
            )
            if is_due(self.restart, since_reset, len(x)):
                note = f"{count(since_reset, 'iteration')} have passed"
                metric, since_reset, learnt = Metric(identity, "I", note), 0, metric.h
            elif since_reset > 1 or learnt is None or earlier.inverse_hessian is learnt:
                learnt = metric.h
            yield _updated(here, metric, dot(s, y), 0.7 * norm(s))
        return stop._replace(inverse_hessian=learnt)

    def first_trial(self, gain: float, slope: float) -> float:
        """The unit step, unless the last iteration's gain suggests that H is still too large."""
        guess = 2.02 * gain / abs(slope)
        return guess if 0 < guess < 1 and self.enough_decrease() is None else 1.0


def _aim(here: Iterate, d: Vector, metric: Metric) -> Aim:
    h, rule, reset = kept(metric.h), metric.rule, bool(metric.note) and metric.rule == "I"

    def why() -> str:
        if rule == "I":
            return "With H = I, the direction −Hg is straight downhill"
        cosine = np.clip(-dot(here.g / norm(here.g), d / norm(d)), -1, 1)
        if (angle := np.degrees(np.arccos(cosine))) < 0.5:
            return "H sets the step's length but leaves its direction that of −g"
        return f"H turns the direction {angle:.0f}° away from −g"

    def marks(alpha: float) -> list[Mark]:
        length = abs(alpha) * norm(d)
        steepest = Arrow(here.x, -here.g * (0.6 * length / norm(here.g)), Role.GRADIENT, "−g")
        return [*beside_the_truth(here.x, h, 0.7 * length), *([] if rule == "I" else [steepest])]

    kind = "reset" if reset else "descend" if rule == "I" else "quasi-Newton"
    return Aim(d, kind, "direction", why, marks, {UPDATE: rule})


def _updated(here: Iterate, metric: Metric, curvature: float | None, radius: float) -> Step:
    h, rule, note = kept(metric.h), metric.rule, metric.note

    def caption() -> str:
        if rule == "I":
            return f"H is the identity again, since {note}."
        if rule == "kept":
            return f"H is left as it is, since {note}."
        reason = f", since {note}" if note else ""
        return (
            f"H takes in the curvature just seen, s·y = {num(curvature or 0)}, by {rule}{reason}."
        )

    return Step(
        "reset" if rule == "I" else "update",
        Depth.MOVE,
        here.x,
        here.f,
        "reset" if rule == "I" else "update",
        caption,
        lambda: beside_the_truth(here.x, h, radius) if radius else [],
    )
