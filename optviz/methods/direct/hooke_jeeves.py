"""The pattern search of Hooke and Jeeves."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Vector, largest
from optviz.core.marks import Arrow, Line, Mark, Point, Role
from optviz.core.method import Family, Run, Stop, UnconstrainedMethod
from optviz.core.objective import Objective, Sample
from optviz.core.options import option
from optviz.core.step import Depth, Quantity, Step
from optviz.core.text import change, compare, num, point
from optviz.core.working import Worked, carried, computed, decided, evaluated, given, remark
from optviz.methods.line_search.exact import Exact
from optviz.methods.searching import Found, Searcher
from optviz.methods.stopping import StepTest, step_tolerance

MESH = Quantity("mesh", "h", "length of the next exploratory steps")
MOST_FAILURES_DRAWN = 12


@dataclass(frozen=True)
class HookeJeeves(UnconstrainedMethod):
    id = "hooke-jeeves"
    name = "Hooke–Jeeves"
    authors = "Hooke and Jeeves (1961)"
    family = Family.DIRECT
    summary = "Explores along each axis, then leaps on in the direction that has just paid."
    code = """
        start   | base ← x_0, and the pattern d ← 0
        loop    | while the step h is not small:
        pattern |     p ← base + d
        explore |     along each axis, move p by +h or −h if f falls
        advance |     if f(p) < f(base): d ← p − base; base ← p
        retreat |     else if d ≠ 0: d ← 0
        refine  |     else: h ← δh
    """

    size: float = option(0.4, "The first step, as a share of the start's size or of 1.", above=0)
    step: float = option(
        0.0,
        "That step itself, as a textbook gives it; 0 leaves it to size.",
        symbol="h",
        least=0,
        automatic=True,
    )
    shrink: float = option(0.5, "Factor that shortens the step.", symbol="δ", above=0, below=1)
    pattern_search: bool = option(
        False, "Minimise along the pattern, as Rao does, in place of repeating it once."
    )
    tolerance: float = step_tolerance(1e-9, "the step")

    def code_text(self) -> str:
        if self.pattern_search:
            return self.code.replace("base + d", "base + αd, with the α that minimises f")
        return self.code

    def minimise(self, f: Objective, x: Vector) -> Run:
        state = _State(f.sample(x), np.zeros(len(x)), self.step or self.size * max(1.0, largest(x)))
        yield self._start(state)
        searcher, negligible = Searcher(f, Exact(), 1.0), StepTest(x, self.tolerance)
        while not negligible(np.full(len(x), state.mesh), state.base.x):
            base, pattern, mesh, _ = state
            centre = base
            if pattern.any() and self.pattern_search:
                search = yield from searcher.along(base, pattern, 1.0, "pattern")
                yield _leap(state, centre := search.point, search)
            elif pattern.any():
                yield _leap(state, centre := f.sample(base.x + pattern))
            found, failures = yield from _explore(f, state, centre)
            # On the mesh, a move of far less than one step is rounding error, and no move.
            has_moved = self.pattern_search or largest(found.x - base.x) > mesh / 2
            if found.f < base.f and has_moved:
                kind, after = "advance", _State(found, found.x - base.x, mesh, "⁺")
            elif pattern.any():
                kind, after = "retreat", _State(base, np.zeros(len(x)), mesh, "⁺")
            else:
                kind, after = "refine", _State(base, pattern, self.shrink * mesh, "⁺")
            yield _Outcome(kind, state, centre, found, failures, after, self.shrink).step()
            state = after
        return Stop("the step had shrunk to nothing")

    def _start(self, state: _State) -> Step:
        base, pattern, mesh, _ = state

        def caption() -> str:
            return f"Start at {point(base.x)}, where ƒ = {num(base.f)}, with steps of {num(mesh)}."

        def working() -> list[Worked]:
            lines = [
                given("start", "base", base.x, "the start"),
                evaluated("start", "f(base)", base.f),
                given("start", "d", pattern, "no pattern yet"),
            ]
            if self.step:
                return [*lines, given("start", "h", mesh, "the step")]
            step = computed("start", "h", "size * max(max(abs(base)), 1)", mesh, "the step")
            return [*lines, given("start", "size", self.size), step]

        x, f, numbers = base.x, base.f, {MESH: mesh}
        return Step(
            "start", Depth.ITERATION, x, f, "start", caption, tuple, numbers, working=working
        )


class _State(NamedTuple):
    """What one iteration hands to the next."""

    base: Sample
    pattern: Vector
    mesh: float
    mark: str = ""
    """What followed its symbols where they were worked out: ⁺, except at the start."""

    def carried_in(self) -> list[Worked]:
        return [
            carried("loop", "base", self.base.x, f"base{self.mark}"),
            evaluated("loop", "f(base)", self.base.f),
            carried("loop", "d", self.pattern, f"d{self.mark}"),
            carried("loop", "h", self.mesh, f"h{self.mark}"),
        ]


def _explore(
    f: Objective, state: _State, centre: Sample
) -> Generator[Step, None, tuple[Sample, list[Sample]]]:
    failures: list[Sample] = []
    for axis in range(len(centre.x)):
        for sign in (1, -1):
            x = centre.x.copy()
            x[axis] += sign * state.mesh
            trial = f.sample(x)
            yield _Probe(state, centre, trial, axis, sign).step()
            if trial.f < centre.f:
                centre = trial
                break
            failures.append(trial)
    return centre, failures[-MOST_FAILURES_DRAWN:]


def _leap(state: _State, centre: Sample, search: Found | None = None) -> Step:
    base = state.base

    def caption() -> str:
        how = f"search along it, with α = {num(search.alpha)}" if search else "repeat it"
        return f"Pattern move: take the last advance, {how}, to ƒ = {num(centre.f)}, and explore."

    def working() -> list[Worked]:
        return [
            *state.carried_in(),
            *(search.working("base", "d", "α") if search else ()),
            computed("pattern", "p", "base + α * d" if search else "base + d", centre.x),
            evaluated("pattern", "f(p)", centre.f),
        ]

    return Step(
        "pattern",
        Depth.MOVE,
        base.x,
        base.f,
        "pattern",
        caption,
        lambda: [Arrow(base.x, centre.x - base.x, Role.MEMORY, "pattern")],
        search=search.phi.state if search else None,
        working=working,
    )


class _Probe(NamedTuple):
    state: _State
    centre: Sample
    trial: Sample
    axis: int
    sign: int

    def step(self) -> Step:
        x, f, kind = self.state.base.x, self.state.base.f, "explore"
        return Step(kind, Depth.MOVE, x, f, kind, self.caption, self.marks, working=self.working)

    def caption(self) -> str:
        _, centre, trial, axis, sign = self
        found = compare("ƒ(trial)", trial.f, "ƒ(p)", centre.f)
        outcome = "move" if trial.f < centre.f else "stay"
        return f"Explore {'+' if sign > 0 else '−'}h along axis {axis + 1}: {found}, so {outcome}."

    def marks(self) -> list[Mark]:
        return [
            Line(self.centre.x, self.trial.x, Role.GUIDE),
            Point(self.centre.x, Role.VERTEX, "p"),
            Point(self.trial.x, Role.TRIAL, "trial", self.centre.x),
        ]

    def working(self) -> list[Worked]:
        state, centre, trial, axis, sign = self
        e, pays, lines = f"e_{axis + 1}", trial.f < centre.f, []
        if axis == 0 and sign > 0 and not state.pattern.any():
            lines += [*state.carried_in(), computed("pattern", "p", "base", centre.x, "no pattern")]
            lines += [evaluated("pattern", "f(p)", centre.f)]
        if sign > 0:
            lines += [given("explore", e, np.eye(1, len(trial.x), axis)[0], f"axis {axis + 1}")]
        lines += [
            computed("explore", "trial", f"p {'+' if sign > 0 else '-'} h * {e}", trial.x),
            evaluated("explore", "f(trial)", trial.f),
            decided("explore", "f(trial) < f(p)", pays, "so move" if pays else "so stay"),
        ]
        if pays:
            lines += [computed("explore", "p", "trial", trial.x)]
            lines += [evaluated("explore", "f(p)", trial.f)]
        return lines


class _Outcome(NamedTuple):
    kind: str
    before: _State
    centre: Sample
    found: Sample
    failures: list[Sample]
    after: _State
    shrink: float

    def step(self) -> Step:
        kind, (base, _, mesh, _) = self.kind, self.after
        return Step(
            kind,
            Depth.ITERATION,
            base.x,
            base.f,
            kind,
            self.caption,
            self.marks,
            {MESH: mesh},
            working=self.working,
        )

    def caption(self) -> str:
        base, found = self.before.base, self.found
        if self.kind == "advance":
            how = "Exploring" if self.centre is base else "The pattern move, with its exploration,"
            return f"{how} pays: ƒ {change(base.f, found.f)}."
        if found.f < base.f:
            then = "forget the pattern" if self.kind == "retreat" else "shorten the step"
            return f"The lower point is the base itself but for rounding, so {then}."
        if self.kind == "retreat":
            failed = compare("ƒ(p)", found.f, "ƒ(base)", base.f)
            return f"The pattern has run out: {failed}, so explore from the base again."
        return (
            f"No neighbour beats ƒ = {num(base.f)}, so shorten the step to {num(self.after.mesh)}."
        )

    def marks(self) -> list[Mark]:
        base, centre = self.before.base, self.centre
        leap = [] if centre is base else [Arrow(base.x, centre.x - base.x, Role.MEMORY, "pattern")]
        rejected = [Point(failure.x, Role.REJECTED) for failure in self.failures]
        return [*leap, Arrow(centre.x, self.found.x - centre.x, Role.DIRECTION), *rejected]

    def working(self) -> list[Worked]:
        kind, (base, pattern, mesh, _) = self.kind, self.after
        is_lower = self.found.f < self.before.base.f
        lines = [decided("advance", "f(p) < f(base)", is_lower)]
        if kind == "advance":
            lines += [computed(kind, "d⁺", "p - base", pattern)]
        else:
            lines += [remark(kind, self.caption()), given(kind, "d⁺", pattern, "no pattern")]
        if kind == "refine":
            lines += [given(kind, "δ", self.shrink, "shrink")]
        return [
            *lines,
            computed(kind, "base⁺", "p" if kind == "advance" else "base", base.x),
            computed(kind, "h⁺", "δ * h" if kind == "refine" else "h", mesh),
        ]
