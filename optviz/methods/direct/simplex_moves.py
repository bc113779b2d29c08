"""The captions and pictures of Nelder and Mead's moves. Each is tried, and then has an outcome."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from optviz.core.marks import Mark, Point, Polytope, Role
from optviz.core.objective import Sample
from optviz.core.step import Depth, Step
from optviz.core.text import compare, num
from optviz.methods.direct.simplex import Simplex, pivot, replaced, shrinking

_Caption = Callable[[], str]
_Marks = Callable[[], Sequence[Mark]]


class Reflection(NamedTuple):
    simplex: Simplex
    r: Sample

    def tried(self) -> Step:
        return _trial(self.simplex, "try reflect", "reflect", self._trying, self._trial_marks)

    def kept(self, after: Simplex) -> Step:
        return _outcome(after, "reflect", "keep", self._keeping, self._marks)

    def _trying(self) -> str:
        simplex, r = self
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

    def _trial_marks(self) -> list[Mark]:
        return _tried_from(self.simplex, [self.r], "r")

    def _marks(self) -> list[Mark]:
        return replaced(self.simplex, self.simplex.worst, self.r, [])


class Expansion(NamedTuple):
    simplex: Simplex
    r: Sample
    e: Sample
    rival: Sample
    """What `e` must beat."""

    @property
    def pays(self) -> bool:
        return self.e.f < self.rival.f

    def tried(self) -> Step:
        return _trial(self.simplex, "try expand", "expand", self._trying, self._trial_marks)

    def settled(self, after: Simplex) -> Step:
        kind = "expand" if self.pays else "reflect"
        return _outcome(after, kind, "either", self._settling, self._marks)

    def _trying(self) -> str:
        _, r, e, rival = self
        found = compare("ƒ(e)", e.f, "ƒ(r)" if rival is r else "ƒ(best)", rival.f)
        return f"Try an expansion: {found}, so {'it pays' if self.pays else 'it goes too far'}."

    def _settling(self) -> str:
        record, value = compare("ƒ(r)", self.r.f, "ƒ(best)", self.simplex.best.f), num(self.e.f)
        if self.pays:
            return f"Expand: {record}, and going further pays, with ƒ(e) = {value}."
        return f"Reflect: {record}, but going further does not pay, with ƒ(e) = {value}."

    def _trial_marks(self) -> list[Mark]:
        return _tried_from(self.simplex, [self.r, self.e], "e")

    def _marks(self) -> list[Mark]:
        new, rejected = (self.e, self.r) if self.pays else (self.r, self.e)
        return replaced(self.simplex, self.simplex.worst, new, [rejected])


class Contraction(NamedTuple):
    simplex: Simplex
    r: Sample
    k: Sample
    rival: Sample
    """The better of `r` and the worst vertex."""

    @property
    def side(self) -> str:
        return "outside" if self.rival is self.r else "inside"

    def tried(self) -> Step:
        return _trial(self.simplex, "try contract", "contract", self._trying, self._trial_marks)

    def kept(self, after: Simplex) -> Step:
        return _outcome(after, f"contract {self.side}", "accept", self._keeping, self._marks)

    def failed(self, after: Simplex, factor: float) -> Step:
        def marks() -> list[Mark]:
            return shrinking(self.simplex, factor, [self.r, self.k])

        return _outcome(after, "shrink", "shrink", self._shrinking, marks)

    def _compared(self) -> str:
        _, r, k, rival = self
        return compare("ƒ(k)", k.f, "ƒ(r)" if rival is r else "ƒ(worst)", rival.f)

    def _trying(self) -> str:
        return f"Try a contraction {self.side} the simplex: {self._compared()}."

    def _keeping(self) -> str:
        simplex, r, k, rival = self
        name, vertex = ("good", simplex.good) if rival is r else ("worst", simplex.worst)
        poor = compare("ƒ(r)", r.f, f"ƒ({name})", vertex.f)
        return f"Contract {self.side}: {poor}, so take a shorter step, to ƒ = {num(k.f)}."

    def _shrinking(self) -> str:
        found = self._compared()
        return f"Shrink: even the contraction has {found}, so every vertex moves towards the best."

    def _trial_marks(self) -> list[Mark]:
        return _tried_from(self.simplex, [self.r, self.k], "k")

    def _marks(self) -> list[Mark]:
        return replaced(self.simplex, self.simplex.worst, self.k, [self.r])


def _trial(simplex: Simplex, kind: str, line: str, caption: _Caption, marks: _Marks) -> Step:
    """A point is tried while the simplex stays as it is."""
    best = simplex.best
    return Step(kind, Depth.MOVE, best.x, best.f, line, caption, marks)


def _outcome(after: Simplex, kind: str, line: str, caption: _Caption, marks: _Marks) -> Step:
    best = after.best
    return Step(kind, Depth.ITERATION, best.x, best.f, line, caption, marks, after.numbers())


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
