"""Annealing's steps. Of each walk, one proposal is told in full: an uphill one if possible."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Matrix, Vector
from optviz.core.marks import Arrow, Cloud, Mark, Point, Role
from optviz.core.step import Quantity, Step
from optviz.core.text import num, point
from optviz.core.working import Worked, carried, computed, decided, evaluated, given, remark
from optviz.methods.global_search.search import Candidate, Search
from optviz.methods.global_search.stories.story import (
    LARGEST_MATRIX,
    NO_MATRICES,
    Story,
    cloud_of,
    contest,
    contest_working,
    ellipse,
    percent,
)

TEMPERATURE = Quantity("temperature", "T", "the temperature of the walk")
ACCEPTED = Quantity("accepted", "accepted", "how many proposals were accepted")
UPHILL = Quantity("uphill", "worse", "how many of those made the value worse")
WALKER = Quantity("walker", "w", "where the walk ended", False)


class Proposal(NamedTuple):
    walker: Candidate
    z: Vector
    """The standard normal draws that made it."""
    proposed: Candidate
    """Its f is NaN if it lies outside the box, where nothing is evaluated."""
    chance: float
    u: float

    @property
    def is_accepted(self) -> bool:
        return self.u < self.chance

    @property
    def is_uphill(self) -> bool:
        return self.proposed.violation == self.walker.violation and self.rise > 0

    @property
    def rise(self) -> float:
        return self.proposed.f - self.walker.f

    @property
    def outcome(self) -> Candidate:
        return self.proposed if self.u < self.chance else self.walker


class Cooling(NamedTuple):
    ratio: float
    temperature: float
    """The next one."""
    is_quench: bool
    went_back: bool


class AnnealingStory(Story):
    def __init__(self, search: Search, learning: float, stride: float, stranded: float) -> None:
        super().__init__(search)
        self._learning, self._stride, self._stranded = learning, stride, stranded
        self._has_matrices = len(search.first.x) <= LARGEST_MATRIX
        self._was = ""
        self._uphill = "downhill" if search.maximises else "uphill"
        """The wrong way, on the landscape as it is drawn."""

    def start(self, temperature: float, covariance: Matrix, surveyed: int) -> Step:
        w = self.search.first.x
        source = f"judged from {surveyed} values in the box" if surveyed else "as given"
        return self.opening(
            f"The walker w begins at T = {num(temperature, 3)}, {source}.",
            lambda: [_walker(w), *_reach(w, covariance)],
            {TEMPERATURE: temperature, WALKER: w},
            lambda: [
                given("start", "T", temperature, source),
                given("start", "C", covariance, "each deviation is a fifth of the box's side"),
            ],
        )

    def walked(
        self, walk: list[Proposal], temperature: float, covariance: Matrix, root: Matrix
    ) -> Iterator[Step]:
        taken = [each for each in walk if each.is_accepted]
        climbs = [each for each in taken if each.is_uphill]
        told = max(climbs or [each for each in walk if each.is_uphill] or walk[:1], key=_interest)
        number, length = next(i for i, each in enumerate(walk, 1) if each is told), len(walk)
        told = told._replace(z=told.z.copy())
        w, y, was = told.walker.x, told.proposed.x, self._was
        matrices = (covariance, root) if self._has_matrices else None

        def reach() -> list[Mark]:
            return _reach(w, matrices[0]) if matrices else []

        def decision() -> list[Mark]:
            odds = f" ({percent(told.chance)} chance)" if told.is_uphill else ""
            if told.is_accepted:
                arrow, end = Role.DIRECTION, Point(y, Role.TRIAL, f"y accepted{odds}")
            else:
                arrow, end = Role.CONSTRUCTION, Point(y, Role.REJECTED, f"y refused{odds}")
            return [_walker(w), Arrow(w, y - w, arrow), end, *reach()]

        def proposing() -> list[Worked]:
            lines = [
                carried("propose", "T", temperature, f"T{was}"),
                given("propose", "w", w, f"the walker, before proposal {number} of {length}"),
            ]
            if not matrices:
                return [*lines, given("propose", "y", y, "drawn around w")]
            return [
                *lines,
                carried("propose", "C", matrices[0], f"C{was}"),
                given("propose", "A", matrices[1], "a square root of C: AAᵀ = C"),
                given("propose", "z", told.z, "drawn from the standard normal distribution"),
                computed("propose", "y", "w + A @ z", y),
            ]

        visited = cloud_of([walk[0].walker, *(each.proposed for each in taken)])
        counts = {TEMPERATURE: temperature, ACCEPTED: len(taken), UPHILL: len(climbs)}
        self._walk = told, decision, visited, counts, length, walk[-1].outcome
        yield self.move(
            "propose",
            lambda: (
                f"Proposal {number} of {length} is y = {point(y, 4, 3)}, drawn around the "
                "walker w. The reach C is drawn at one standard deviation."
            ),
            lambda: [
                _walker(w),
                Arrow(w, y - w, Role.CONSTRUCTION),
                Point(y, Role.TRIAL, "proposal y"),
                *reach(),
            ],
            proposing,
        )
        yield self.move(
            "accept", lambda: _decision(told, temperature), decision, lambda: _deciding(told)
        )

    def cooled(
        self, walker: Candidate, spread: Matrix, covariance: Matrix, cooling: Cooling
    ) -> Step:
        told, decision, visited, counts, length, last = self._walk
        matrices, best = (spread, covariance) if self._has_matrices else None, self.search.best
        self._was = "⁺"

        def caption() -> str:
            text = (
                f"At T = {num(counts[TEMPERATURE], 3)} the walker w accepts {counts[ACCEPTED]} of "
                f"{length} proposals, {counts[UPHILL] or 'none'} {self._uphill}"
            )
            if told.is_uphill:
                chance = percent(told.chance)
                text += f". This y, worse by Δ = {num(told.rise, 2)}, had a chance of {chance}"
            else:
                text += "; y is the first proposal"
            if cooling.went_back:
                text += ". Caught too high, w goes back to the best"
            return f"{text}.{' Frozen, it cools faster.' if cooling.is_quench else ''}"

        def working() -> list[Worked]:
            lines = [remark("reach", NO_MATRICES)]
            if matrices:
                lines = [
                    given("reach", "S", matrices[0], "the covariance of the whole walk"),
                    given("reach", "η", self._learning),
                    given("reach", "s", self._stride, "2.38²/n"),
                    computed("reach", "C⁺", "(1 - η) * C + η * s * S", matrices[1]),
                ]
            if cooling.went_back:
                test = f"f(last) > f(best) + {self._stranded:g} * T"
                lines += [
                    given("back", "f(last)", last.f, "where the walk ended"),
                    given("back", "f(best)", best.f),
                    decided("back", test, True, "so w goes back to the best point"),
                ]
            return [
                *lines,
                given("cool", "α", cooling.ratio, "the quench" if cooling.is_quench else ""),
                computed("cool", "T⁺", "α * T", cooling.temperature),
            ]

        return self.iteration(
            "quench" if cooling.is_quench else "cool",
            "cool",
            caption,
            lambda: [Cloud(visited, Role.VISITED), *decision()],
            {**counts, WALKER: walker.x},
            working,
        )


def _walker(w: Vector) -> Point:
    return Point(w, Role.FOLLOWED, "walker w")


def _reach(w: Vector, covariance: Matrix) -> list[Mark]:
    return ellipse(w, covariance, Role.REACH, "reach C")


def _interest(proposal: Proposal) -> float:
    """The boldest climb that was taken, or else the one that came nearest to being taken."""
    return -proposal.chance if proposal.is_accepted else proposal.chance


def _decision(told: Proposal, temperature: float) -> str:
    outcome = "accepted" if told.is_accepted else "refused"
    if np.isnan(told.proposed.f):
        return "The proposal y lies outside the box, so it is refused."
    if not told.is_uphill:
        return f"The proposal y is {outcome}, as {contest('y', told.proposed, 'w', told.walker)}."
    return (
        f"The proposal y is worse than w by Δ = {num(told.rise, 3)}, so at "
        f"T = {num(temperature, 3)} its chance is exp(−Δ/T) = {num(told.chance, 3)}. "
        f"The draw is u = {num(told.u, 3)}: {outcome}."
    )


def _deciding(told: Proposal) -> list[Worked]:
    if math.isnan(told.proposed.f):
        return [remark("accept", "The proposal lies outside the box, so it is refused.")]
    lines = [evaluated("accept", "f(w)", told.walker.f)]
    if not told.is_uphill:
        y, w = told.proposed, told.walker
        return [*lines, *contest_working("accept", "y", y, "w", w, "<=", told.is_accepted)]
    return [
        *lines,
        evaluated("accept", "f(y)", told.proposed.f),
        computed("accept", "Δ", "f(y) - f(w)", told.rise),
        computed("accept", "P", "exp(-Δ / T)", told.chance),
        given("accept", "u", told.u, "drawn from [0, 1]"),
        decided("accept", "u < P", told.is_accepted, "so w ← y" if told.is_accepted else "w stays"),
    ]
