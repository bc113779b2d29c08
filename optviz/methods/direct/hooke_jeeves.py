"""The pattern search of Hooke and Jeeves."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from optviz.core.arrays import Vector, largest
from optviz.core.marks import Arrow, Line, Mark, Point, Role
from optviz.core.method import Family, Run, Stop, UnconstrainedMethod
from optviz.core.objective import Objective, Sample
from optviz.core.options import option
from optviz.core.step import Depth, Quantity, Step
from optviz.core.text import change, compare, num, point
from optviz.methods.stopping import StepTest, step_tolerance

MESH = Quantity("mesh", "h", "length of an exploratory step")


@dataclass(frozen=True)
class HookeJeeves(UnconstrainedMethod):
    id = "hooke-jeeves"
    name = "Hooke–Jeeves"
    authors = "Hooke and Jeeves (1961)"
    family = Family.DIRECT
    summary = "Explores along each axis, then leaps on in the direction that has just paid."
    code = """
        start   | base ← x_0
                | while h is not small:
        pattern |     p ← base + (base − previous base)
        explore |     from p, try ±h along each axis
        advance |     if that beats the base: it is the new base
        retreat |     else if p ≠ base: forget the pattern
        refine  |     else: shorten h
    """

    size: float = option(0.4, "The first step, as a share of the start's size or of 1.", above=0)
    shrink: float = option(0.5, "Factor that shortens the step.", above=0, below=1)
    tolerance: float = step_tolerance(1e-9, "the step")

    def minimise(self, f: Objective, x: Vector) -> Run:
        base, pattern = f.sample(x), np.zeros(len(x))
        mesh = self.size * max(1.0, largest(x))
        yield _start(base, mesh)
        negligible = StepTest(x, self.tolerance)
        while not negligible(np.full(len(x), mesh), base.x):
            centre = base
            if pattern.any():
                centre = f.sample(base.x + pattern)
                yield _leap(base, centre)
            found, failures = yield from _explore(f, base, centre, mesh)
            # Rounding can leave a "move" that is far less than one step; that is no move.
            if found.f < base.f and largest(found.x - base.x) > mesh / 2:
                yield _outcome("advance", base, centre, found, failures, mesh)
                base, pattern = found, found.x - base.x
            elif pattern.any():
                yield _outcome("retreat", base, centre, found, failures, mesh)
                pattern = np.zeros(len(x))
            else:
                mesh *= self.shrink
                yield _outcome("refine", base, centre, found, failures, mesh)
        return Stop("the step had shrunk to nothing")


def _explore(
    f: Objective, base: Sample, centre: Sample, mesh: float
) -> Generator[Step, None, tuple[Sample, list[Sample]]]:
    failures: list[Sample] = []
    for axis in range(len(centre.x)):
        for step in (mesh, -mesh):
            x = centre.x.copy()
            x[axis] += step
            trial = f.sample(x)
            yield _probe(base, centre, trial, axis)
            if trial.f < centre.f:
                centre = trial
                break
            failures.append(trial)
    return centre, failures[-12:]


def _start(base: Sample, mesh: float) -> Step:
    def caption() -> str:
        return f"Start at {point(base.x)}, where ƒ = {num(base.f)}, with steps of {num(mesh)}."

    return Step("start", Depth.ITERATION, base.x, base.f, "start", caption, numbers={MESH: mesh})


def _leap(base: Sample, centre: Sample) -> Step:
    return Step(
        "pattern",
        Depth.MOVE,
        base.x,
        base.f,
        "pattern",
        lambda: (
            f"Pattern move: repeat the last advance, to ƒ = {num(centre.f)}, and explore there."
        ),
        lambda: [Arrow(base.x, centre.x - base.x, Role.MEMORY, "pattern")],
    )


def _probe(base: Sample, centre: Sample, trial: Sample, axis: int) -> Step:
    return Step(
        "explore",
        Depth.MOVE,
        base.x,
        base.f,
        "explore",
        lambda: (
            f"Explore along axis {axis + 1}: {compare('ƒ(trial)', trial.f, 'ƒ(here)', centre.f)}, "
            f"so {'move' if trial.f < centre.f else 'stay'}."
        ),
        lambda: [
            Line(centre.x, trial.x, Role.GUIDE),
            Point(centre.x, Role.VERTEX, "here"),
            Point(trial.x, Role.TRIAL, "trial", centre.x),
        ],
    )


def _outcome(
    kind: str, base: Sample, centre: Sample, found: Sample, failures: list[Sample], mesh: float
) -> Step:
    def caption() -> str:
        if kind == "advance":
            how = "Exploring" if centre is base else "The pattern move, with its exploration,"
            return f"{how} pays: ƒ {change(base.f, found.f)}."
        if kind == "retreat":
            failed = compare("ƒ(found)", found.f, "ƒ(base)", base.f)
            return f"The pattern has run out: {failed}, so explore from the base again."
        return f"No neighbour beats ƒ = {num(base.f)}, so shorten the step to {num(mesh)}."

    def marks() -> list[Mark]:
        leap = [] if centre is base else [Arrow(base.x, centre.x - base.x, Role.MEMORY, "pattern")]
        rejected = [Point(failure.x, Role.REJECTED) for failure in failures]
        return [*leap, Arrow(centre.x, found.x - centre.x, Role.DIRECTION), *rejected]

    now = found if kind == "advance" else base
    return Step(kind, Depth.ITERATION, now.x, now.f, kind, caption, marks, {MESH: mesh})
