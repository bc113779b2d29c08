"""The captions, pictures and working of Nelder and Mead's moves: each a trial and an outcome."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from optviz.core.marks import Mark, Point, Polytope, Role
from optviz.core.objective import Sample
from optviz.core.step import Depth, Step
from optviz.core.text import compare, num
from optviz.core.working import Worked, Working, decided, given
from optviz.methods.direct.simplex import Simplex, pivot, replaced, shrinking
from optviz.methods.direct.simplex_working import (
    after_replacing,
    after_shrinking,
    carried_in,
    centroid,
    names,
    sampled,
)

_Caption = Callable[[], str]
_Marks = Callable[[], Sequence[Mark]]


class Reflection(NamedTuple):
    simplex: Simplex
    r: Sample
    alpha: float

    def tried(self) -> Step:
        return _trial(self, "try reflect", "reflect")

    def kept(self, after: Simplex) -> Step:
        working = partial(after_replacing, self.simplex, after, self.r, "r")
        return _outcome(after, "reflect", "keep", self._keeping, self._marks, working)

    def working(self) -> list[Worked]:
        simplex, r, alpha = self
        is_best, is_good = r.f < simplex.best.f, r.f < simplex.good.f
        next_move = "so try an expansion" if is_best else ""
        lines = [
            *carried_in(simplex),
            centroid(simplex, simplex.worst, "centroid"),
            given("reflect", "α", alpha, "reflection"),
            *sampled("reflect", "r", "c + α * (c - worst)", r),
            decided("reflect", "f(r) < f(best)", is_best, next_move),
        ]
        if not is_best and "good" in names(simplex).values():
            next_move = "so r replaces the worst" if is_good else "so contract"
            lines.append(decided("keep", "f(r) < f(good)", is_good, next_move))
        return lines

    def trying(self) -> str:
        simplex, r, _ = self
        if r.f < simplex.best.f:
            rival, name, next_move = simplex.best, "best", "try going further"
        elif r.f < simplex.good.f:
            rival, name, next_move = simplex.good, "good", "it is worth keeping"
        elif r.f < simplex.worst.f:
            rival, name, next_move = simplex.good, "good", "try a shorter reflection"
        else:
            rival, name, next_move = simplex.worst, "worst", "try a point inside"
        found = compare("ƒ(r)", r.f, f"ƒ({name})", rival.f)
        return f"Reflect the worst vertex through the centroid: {found}, so {next_move}."

    def _keeping(self) -> str:
        found = compare("ƒ(r)", self.r.f, "ƒ(good)", self.simplex.good.f)
        return f"Reflect: {found}, so the reflection replaces the worst vertex."

    def trial_marks(self) -> list[Mark]:
        return _tried_from(self.simplex, [self.r], "r")

    def _marks(self) -> list[Mark]:
        return replaced(self.simplex, self.simplex.worst, self.r, {"r": self.r})


class Expansion(NamedTuple):
    simplex: Simplex
    r: Sample
    e: Sample
    rival: Sample
    """What `e` must beat."""
    gamma: float

    @property
    def pays(self) -> bool:
        return self.e.f < self.rival.f

    def tried(self) -> Step:
        return _trial(self, "try expand", "expand")

    def settled(self, after: Simplex) -> Step:
        kind = "expand" if self.pays else "reflect"
        working = partial(self._outcome_working, after)
        return _outcome(after, kind, "either", self._settling, self._marks, working)

    def working(self) -> list[Worked]:
        return [
            given("expand", "γ", self.gamma, "expansion"),
            *sampled("expand", "e", "c + γ * (r - c)", self.e),
        ]

    def _outcome_working(self, after: Simplex) -> list[Worked]:
        new, name = (self.e, "e") if self.pays else (self.r, "r")
        test = f"f(e) < f({self._rival_name})"
        return [
            decided("either", test, self.pays, f"so {name} replaces the worst"),
            *after_replacing(self.simplex, after, new, name),
        ]

    @property
    def _rival_name(self) -> str:
        return "r" if self.rival is self.r else "best"

    def trying(self) -> str:
        found = compare("ƒ(e)", self.e.f, f"ƒ({self._rival_name})", self.rival.f)
        return f"Try an expansion: {found}, so {'it pays' if self.pays else 'it goes too far'}."

    def _settling(self) -> str:
        record, value = compare("ƒ(r)", self.r.f, "ƒ(best)", self.simplex.best.f), num(self.e.f)
        if not self.pays:
            return f"Reflect: {record}, but going further does not pay, with ƒ(e) = {value}."
        if self.rival is self.r:
            return f"Expand: {record}, and going further pays, with ƒ(e) = {value}."
        return f"Expand: {record}, and ƒ(e) = {value} beats the best too, so e is kept."

    def trial_marks(self) -> list[Mark]:
        return _tried_from(self.simplex, [self.r, self.e], "e")

    def _marks(self) -> list[Mark]:
        new = self.e if self.pays else self.r
        return replaced(self.simplex, self.simplex.worst, new, {"r": self.r, "e": self.e})


class Contraction(NamedTuple):
    simplex: Simplex
    r: Sample
    k: Sample
    rival: Sample
    """The better of `r` and the worst vertex."""
    beta: float

    @property
    def side(self) -> str:
        return "outside" if self.rival is self.r else "inside"

    def tried(self) -> Step:
        return _trial(self, "try contract", "contract")

    def kept(self, after: Simplex) -> Step:
        def working() -> list[Worked]:
            return [self._test(True), *after_replacing(self.simplex, after, self.k, "k")]

        kind = f"contract {self.side}"
        return _outcome(after, kind, "accept", self._keeping, self._marks, working)

    def failed(self, after: Simplex, factor: float) -> Step:
        def marks() -> list[Mark]:
            return shrinking(self.simplex, factor, {"r": self.r, "k": self.k})

        def working() -> list[Worked]:
            return [
                self._test(False),
                given("shrink", "δ", factor, "shrink"),
                *after_shrinking(self.simplex, after, factor, "best + δ * ({} - best)"),
            ]

        return _outcome(after, "shrink", "shrink", self._shrinking, marks, working)

    def working(self) -> list[Worked]:
        is_outside = self.rival is self.r
        return [
            decided("contract", "f(r) < f(worst)", is_outside, f"so contract {self.side}"),
            given("contract", "β", self.beta, "contraction"),
            *sampled("contract", "k", f"c + β * ({'r' if is_outside else 'worst'} - c)", self.k),
        ]

    def _test(self, holds: bool) -> Worked:
        test = "f(k) <= f(r)" if self.rival is self.r else "f(k) < f(worst)"
        return decided("accept", test, holds, "so k replaces the worst" if holds else "so shrink")

    def _compared(self) -> str:
        _, r, k, rival, _ = self
        return compare("ƒ(k)", k.f, "ƒ(r)" if rival is r else "ƒ(worst)", rival.f)

    def trying(self) -> str:
        return f"Try a contraction {self.side} the simplex: {self._compared()}."

    def _keeping(self) -> str:
        simplex, r, k, rival, _ = self
        name, vertex = ("good", simplex.good) if rival is r else ("worst", simplex.worst)
        poor = compare("ƒ(r)", r.f, f"ƒ({name})", vertex.f)
        return f"Contract {self.side}: {poor}, so take a shorter step, to ƒ = {num(k.f)}."

    def _shrinking(self) -> str:
        found = self._compared()
        return f"Shrink: even the contraction has {found}, so every vertex moves towards the best."

    def trial_marks(self) -> list[Mark]:
        return _tried_from(self.simplex, [self.r, self.k], "k")

    def _marks(self) -> list[Mark]:
        return replaced(self.simplex, self.simplex.worst, self.k, {"r": self.r, "k": self.k})


def _trial(move: Reflection | Expansion | Contraction, kind: str, line: str) -> Step:
    """A point is tried while the simplex stays as it is."""
    x, f = move.simplex.best.x, move.simplex.best.f
    return Step(kind, Depth.MOVE, x, f, line, move.trying, move.trial_marks, working=move.working)


def _outcome(
    after: Simplex, kind: str, line: str, caption: _Caption, marks: _Marks, working: Working
) -> Step:
    x, f = after.best.x, after.best.f
    return Step(kind, Depth.ITERATION, x, f, line, caption, marks, after.numbers(), working=working)


def _tried_from(simplex: Simplex, tried: Sequence[Sample], label: str) -> list[Mark]:
    *earlier, latest = tried
    source = earlier[0] if earlier else simplex.worst
    return [
        *(simplex.earlier.trail() if simplex.earlier else ()),
        Polytope(simplex.corners, Role.SIMPLEX),
        *pivot(simplex, simplex.worst, tried),
        *(Point(each.x, Role.REJECTED, "r") for each in earlier),
        *simplex.labelled(),
        Point(latest.x, Role.TRIAL, label, source.x),
    ]
