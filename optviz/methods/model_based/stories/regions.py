"""The story of a trust-region iteration."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Matrix, norm
from optviz.core.marks import Curve, Ellipsoid, Interval, Mark, Point, Role
from optviz.core.step import GRADIENT_NORM, Depth, Step
from optviz.core.text import count, num
from optviz.core.working import Worked, carried, computed, decided, evaluated, given
from optviz.methods.gradient.newton import TOO_LARGE
from optviz.methods.model_based.stories.region_steps import WORKED_STEPS
from optviz.methods.model_based.stories.trials import IN_REACH, Trial, outline
from optviz.methods.model_based.subproblem import (
    Proposal,
    cauchy,
    made_convex,
    newton_step,
    states_within,
    steepest_step,
)
from optviz.methods.model_based.trust import GOOD, POOR, RADIUS, RATIO, is_lost_in_rounding
from optviz.methods.models import quadratic_model
from optviz.methods.stopping import carried_in, measured

_NAMES = {
    "newton": "At the Newton point",
    "cauchy": "At the Cauchy point",
    "dogleg": "Where the dogleg leaves the region",
    "truncated": "Where CG stops",
    "edge": "Where CG leaves the region",
    "negative curvature": "Where CG follows negative curvature to the edge",
    "shifted": "At the model's lowest point on the edge",
    "trough": "At the bottom of the model's trough",
    "hard case": "Along negative curvature to the edge",
}


class RegionIteration(NamedTuple):
    trial: Trial
    rule: str
    proposal: Proposal
    b: Matrix | None
    radius: float
    new_radius: float
    acceptance: float
    is_first: bool

    def steps(self) -> Iterator[Step]:
        here, there, kind = self.trial.here, self.trial.there, self.proposal.kind
        yield Step(
            kind,
            Depth.MOVE,
            here.x,
            here.f,
            "step",
            self.why,
            lambda: self.marks(is_judged=False),
            working=lambda: list(self.worked_proposal()),
        )
        yield Step(
            kind if self.trial.is_taken else "rejected",
            Depth.ITERATION,
            there.x,
            there.f,
            "move" if self.trial.is_taken else "adjust",
            self.caption,
            lambda: self.marks(is_judged=True),
            {GRADIENT_NORM: norm(there.g), RATIO: self.trial.rho, RADIUS: self.new_radius},
            working=lambda: list(self.worked_outcome()),
        )

    @property
    def has_no_dogleg(self) -> bool:
        return self.rule == "dogleg" and self.proposal.kind in ("shifted", "trough", "hard case")

    def why(self) -> str:
        proposal, region = self.proposal, f"Δ = {num(self.radius)}"
        match proposal.kind:
            case _ if self.has_no_dogleg:
                why = f"With no convex model there is no dogleg: find its lowest point in {region}"
            case "newton":
                why = f"The model's minimum, the Newton point, lies within {region}"
            case "cauchy" if proposal.at_edge:
                why = f"Along −g the model falls all the way to the edge, at {region}"
            case "cauchy":
                why = f"Along −g the model is lowest at the Cauchy point, within {region}"
            case "dogleg":
                why = (
                    f"Go down to the Cauchy point, then towards the Newton point as far as {region}"
                )
            case "truncated":
                why = f"CG on the model stops within {region}, after {count(proposal.inner, 'leg')}"
            case "edge":
                why = f"Leg {proposal.inner} of CG on the model meets the edge, at {region}"
            case "negative curvature":
                why = f"The model does not curve up along CG's leg {proposal.inner}: go to {region}"
            case "shifted":
                why = f"Adding {num(proposal.shift)}·I to B brings the model's minimum to {region}"
            case "trough":
                why = f"The model is a trough, whose nearest lowest point lies within {region}"
            case _:
                why = f"The hard case: the model curves down across g, so follow that to {region}"
        return f"{why}. It promises a fall of {num(self.trial.promised)}."

    def caption(self) -> str:
        trial, where = self.trial, _NAMES[self.proposal.kind]
        if self.new_radius == self.radius:
            then = f"Δ stays {num(self.radius, 3)}"
        else:
            verb = "doubles" if self.new_radius > self.radius else "shrinks"
            then = f"Δ {verb} to {num(self.new_radius, 3)}"
        if self.has_no_dogleg:
            where = "The model is not convex. At its lowest in the region"
        if is_lost_in_rounding(trial.gained, trial.promised, trial.here.f):
            return f"{where}, the change in ƒ is lost in rounding, so trust the model; {then}."
        return f"{where}, {trial.outcome(then)}."

    def marks(self, is_judged: bool) -> list[Mark]:
        x, radius, reach = self.trial.here.x, self.radius, IN_REACH * norm(self.trial.step)
        is_near = radius <= reach
        stopped_at = x + self.trial.step if self.proposal.at_edge else None
        marks: list[Mark] = [
            replace(model, radius=radius, stopped_at=stopped_at)
            if is_near and len(x) > 1
            else model
            for model in quadratic_model(self.trial.here, self.b)
        ]
        if len(x) == 1:
            marks += [Interval(x - radius, x + radius, Role.REGION)] if is_near else []
        elif len(x) == 2 and not self.proposal.at_edge:
            marks += outline(x, np.full(2, radius))
        elif is_near and self.b is not None:
            marks.append(Ellipsoid(x, radius * radius * np.eye(len(x)), Role.REGION))
        if self.b is not None and len(x) > 1:
            marks += self._construction(self.b, reach, is_near or len(x) > 2)
        return [*marks, *self.trial.marks("p", is_judged)]

    def _construction(self, b: Matrix, reach: float, names_newton: bool) -> list[Mark]:
        """The path on which the step lies, with the Cauchy and Newton points."""
        x, g, p = self.trial.here.x, self.trial.here.g, self.trial.step
        newton, steepest = newton_step(g, b), steepest_step(g, b)
        if self.rule == "steihaug":
            path = [*(state.d for state in states_within(g, b, self.radius)), p]
        elif self.rule == "exact" or self.has_no_dogleg:
            path = [*made_convex(g, b)[0].curve(20 * reach)]
            path += [p] if self.proposal.kind == "hard case" else []
        elif self.rule == "dogleg" and newton is not None and steepest is not None:
            path = [0 * p, steepest, newton]
        else:
            path = []
        marks: list[Mark] = [Curve(x + np.array(path), Role.ON_OFFER)] if path else []
        if g.any():
            marks.append(Point(x + cauchy(g, b, self.radius).p, Role.CAUCHY, "Cauchy"))
        if newton is not None and norm(newton) <= reach:
            marks.append(Point(x + newton, Role.NEWTON, "Newton" if names_newton else ""))
        return marks

    def worked_proposal(self) -> Iterator[Worked]:
        here = self.trial.here
        yield from carried_in(here, "model", self.is_first)
        if self.is_first:
            yield given("start", "Δ", self.radius)
        else:
            yield carried("model", "Δ", self.radius, "Δ⁺")
        if self.b is None:
            yield given("step", "p", self.proposal.p, TOO_LARGE)
        else:
            yield computed("model", "B", "hessian(x)", self.b)
            yield from WORKED_STEPS[self.rule](here.g, self.b, self.radius, self.proposal)

    def worked_outcome(self) -> Iterator[Worked]:
        trial, p = self.trial, self.trial.step
        if self.b is None:
            yield given("ratio", "promised", trial.promised, "the fall in the model")
        else:
            yield evaluated("ratio", "B @ p", self.b @ p)
            yield computed("ratio", "promised", "-dot(g, p) - dot(p, B @ p) / 2", trial.promised)
        if trial.value == math.inf:
            yield given("ratio", "ρ", trial.rho, "ƒ is undefined at x + p")
        else:
            yield evaluated("ratio", "x + p", trial.here.x + p)
            yield evaluated("ratio", "f(x + p)", trial.value)
            yield computed("ratio", "actual", "f(x) - f(x + p)", trial.gained)
            if is_lost_in_rounding(trial.gained, trial.promised, trial.here.f):
                yield given("ratio", "ρ", trial.rho, "both decreases are lost in rounding")
            else:
                yield computed("ratio", "ρ", "actual / promised", trial.rho)
        yield from self._worked_radius()
        yield given("move", "η", self.acceptance)
        yield from trial.worked_move("p", "ρ > η")
        yield from measured(trial.there, "move", "⁺")

    def _worked_radius(self) -> Iterator[Worked]:
        rho, note = self.trial.rho, ""
        yield decided("adjust", "ρ < 1/4", rho < POOR)
        if rho < POOR:
            times = round(math.log(self.radius / self.new_radius, 4))
            formula = "Δ / 4" if times == 1 else f"Δ / 4**{times}"
            note = "" if times == 1 else "any larger region would give the same step again"
        else:
            edge = "and p reaches the edge" if self.proposal.at_edge else "but p is inside the edge"
            yield decided("adjust", "ρ > 3/4", rho > GOOD, edge if rho > GOOD else "")
            formula = "Δ" if self.new_radius == self.radius else "2 * Δ"
        yield computed("adjust", "Δ⁺", formula, self.new_radius, note)
