"""Sequential quadratic programming, after Algorithm 18.3 of Nocedal and Wright."""

from dataclasses import dataclass

import numpy as np

from optviz.core.arrays import Vector, largest
from optviz.core.method import Family, Method, Run, Stop
from optviz.core.objective import CountedObjective
from optviz.core.options import option
from optviz.core.step import Depth
from optviz.methods.lagrangian.sqp import story
from optviz.methods.lagrangian.sqp.hessians import DAMPING, DampedBFGS, ExactHessian
from optviz.methods.lagrangian.sqp.linearisation import Evaluator
from optviz.methods.lagrangian.sqp.programme import Programmes
from optviz.methods.lagrangian.sqp.saddles import way_down
from optviz.methods.lagrangian.sqp.search import MARGIN, MeritSearch, next_weights
from optviz.methods.lagrangian.sqp.stopping import Progress

NO_GRADIENT = Stop("a gradient is undefined at the start and beside it")
NO_PROGRESS = Stop("no step lowered the merit function any further")


@dataclass(frozen=True)
class SQP(Method):
    id = "sqp"
    name = "Sequential quadratic programming"
    authors = "Wilson (1963), Han (1977) and Powell (1978)"
    family = Family.PROGRAMMING
    natural_depth = Depth.MOVE
    summary = "Each step minimises a quadratic model subject to the linearised constraints."
    departures = (
        "Each constraint has its own weight in the merit function, as in Powell's paper. The "
        "first B is diagonal, and scaled to the sizes of x and ∇f; `first=identity` gives I. An "
        "exact Hessian that is not positive definite is made so. Unless the problem is itself a "
        "QP, no trial changes a variable by more than ten times its size, and no step may add to "
        "a violation more than half of the constraint's size. A corrected step is shortened along "
        "an arc, as Mayne and Polak (1982) do. When progress ceases, or the variables have grown "
        "a millionfold, B starts afresh. Before stopping at a point that may be a saddle, it "
        "evaluates the Hessian and leaves along any direction of negative curvature. A start is "
        "moved a little if a gradient is undefined there, or a broken constraint's is zero."
    )

    hessian: str = option(
        "bfgs",
        "B: Powell's damped BFGS estimate, or the Hessian of the Lagrangian.",
        symbol="B",
        choices=("bfgs", "exact"),
    )
    correction: bool = option(
        True, "Try a second-order correction when curved constraints spoil the full step."
    )
    first: str = option(
        "sized",
        "The first BFGS estimate: scaled to the sizes of x and ∇f, or I.",
        choices=("sized", "identity"),
        rare=True,
    )
    scaled: bool = option(
        False, "Take the sizes of the variables from a survey, and not from the start.", rare=True
    )
    tolerance: float = option(
        1e-6,
        "Stop at a feasible point where ∇L, in proportion to x and f, is this small.",
        symbol="ε",
        least=0,
        rare=True,
    )

    @property
    def variant(self) -> str:
        return "with the exact Hessian" if self.hessian == "exact" else ""

    def iteration_budget(self, variables: int) -> int:
        return 500 + 10 * variables

    def code_text(self) -> str:
        is_exact = self.hessian == "exact"
        first = "I" if self.first == "identity" else "a diagonal guess"
        exact = ["hessian |     B ← ∇²L, made positive definite"]
        correction = ["correct |         if c's curving spoils α = 1: add a correction e"]
        update = [
            "update |     s ← change in x,  y ← change in ∇L",
            f"update |     r ← θy + (1 − θ)Bs, so that sᵀr ≥ {DAMPING}sᵀBs",
            "update |     B ← B − BssᵀB/sᵀBs + rrᵀ/sᵀr",
        ]
        return "\n".join(
            [
                "start | x ← x_0,  μ ← 0" + ("" if is_exact else f",  B ← {first}"),
                "| repeat:",
                *(exact if is_exact else []),
                "qp |     d, λ ← minimise gᵀd + ½dᵀBd",
                "qp |         subject to c + Ad ≥ 0, or = 0",
                "elastic |     if these clash: let them break, at a price",
                "done |     if x and λ are optimal: stop, or leave a saddle",
                f"weights |     μ ← at least {MARGIN}|λ|;  φ = f + μᵀv",
                "search |     try α = 1, then less, until φ falls enough",
                *(correction if self.correction else []),
                "restart |     if it never does: start afresh from x",
                "move |     x ← x + αd" + (" + α²e" if self.correction else ""),
                *([] if is_exact else update),
                "| g = ∇f,  A = ∇cᵀ,  L = f − λᵀc,  v = violations",
            ]
        )

    def run(self, f: CountedObjective, x: Vector) -> Run:
        evaluator = Evaluator(f, self._units(f, x))
        start = evaluator.values(x)
        yield story.started(f.problem, start)
        here = evaluator.linearised(start)
        if here is None or here.is_blind:
            if (here := evaluator.beside(x)) is None:
                return NO_GRADIENT
            yield story.nudged(here)
        programmes, progress = Programmes(evaluator), Progress(here, self.tolerance)
        model, weights = self._first_model(evaluator), None
        while True:
            b = model.matrix(here)
            answer = programmes.solve(here, b.matrix)
            if answer and (stop := progress.stop_at(here, answer)):
                descent = way_down(evaluator, here, answer, progress.path)
                if descent is None:
                    return stop
                yield story.left_saddle(here, descent)
                here, model, weights = descent.to, self._first_model(evaluator), None
                continue
            new = search = None
            ceased = progress.ceased
            if answer and not ceased:
                earlier, weights = weights, next_weights(weights, answer)
                search = MeritSearch(evaluator, here, b.matrix, answer, weights)
                iteration = story.Iteration(search, b, earlier)
                yield iteration.modelled()
                for trial in search.rejections(self.correction):
                    yield iteration.rejected(trial)
                new = search.accepted
            if search and new:
                update = model.learn(here, new, search.answer.multipliers)
                yield iteration.moved(new, update)
                progress.note(search, new)
                here = new
            elif progress.may_restart(here):
                yield story.restarted(here, answer, ceased)
                model, weights = self._first_model(evaluator), None
                programmes.distrust()
            else:
                return NO_PROGRESS

    def _units(self, f: CountedObjective, x: Vector) -> Vector:
        """The least size of each variable: 1, unless the whole start is smaller."""
        return (
            f.scale().variables if self.scaled else np.array([min(largest(x), 1.0) or 1.0] * len(x))
        )

    def _first_model(self, evaluator: Evaluator) -> DampedBFGS | ExactHessian:
        if self.hessian == "exact":
            return ExactHessian(evaluator)
        return DampedBFGS(is_sized=self.first == "sized")
