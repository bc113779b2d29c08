"""The simplex method of Nelder and Mead."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from optviz.core.arrays import Matrix, Vector, finite
from optviz.core.errors import OptionError
from optviz.core.method import Family, Run, Stop, UnconstrainedMethod
from optviz.core.objective import Objective, Sample
from optviz.core.options import option
from optviz.core.working import Worked, computed, given
from optviz.methods.direct.simplex import Simplex, start
from optviz.methods.direct.simplex_moves import Contraction, Expansion, Reflection
from optviz.methods.direct.simplex_working import first_vertices, is_written_out
from optviz.methods.stopping import StepTest, step_tolerance

Vertices = tuple[tuple[float, ...], ...]


def _read_vertices(given: object) -> Vertices:
    """A list of points, or text such as "0, 0; 1, 0; 0, 1"."""
    if isinstance(given, str):
        text = given.replace("−", "-").translate(str.maketrans("[](),", " ; ; "))
        given = [row.split() for row in text.split(";") if row.strip()]
    try:
        corners = np.array(given, dtype=float)
    except TypeError, ValueError, OverflowError:
        corners = np.zeros(1)
    if corners.size == 0:
        return ()
    if corners.ndim != 2 or len(corners) != corners.shape[1] + 1 or not finite(corners):
        raise OptionError("The option simplex needs n + 1 points of n numbers: 0,0; 1,0; 0,1.")
    edges = corners[1:] - corners[0]
    if np.linalg.matrix_rank(edges / np.maximum(np.abs(edges).max(axis=0), 1e-300)) < len(edges):
        raise OptionError(
            "The option simplex is flat: its points must not lie in one line or plane."
        )
    return tuple(map(tuple, corners.tolist()))


@dataclass(frozen=True)
class NelderMead(UnconstrainedMethod):
    id = "nelder-mead"
    name = "Nelder–Mead simplex"
    authors = "Nelder and Mead (1965)"
    family = Family.DIRECT
    summary = "A simplex tumbles downhill by reflecting, expanding, contracting and shrinking."
    departures = (
        "An expansion is kept when it beats the reflection; `keep_expansion=beats-best` is the "
        "original rule. The paper stops on the standard error of the values alone, which stops "
        "falsely on symmetric functions; here the simplex must be small too."
    )
    moves = ("reflect", "expand", "contract outside", "contract inside", "shrink")
    code = """
        start    | build a simplex with a vertex at x_0
                 | while the simplex is not small:
        sort     |     sort by f: best, …, good, worst
        centroid |     c ← centroid of all but the worst
        reflect  |     r ← c + α(c − worst)
                 |     if f(r) < f(best):
        expand   |         e ← c + γ(r − c)
        either   |         worst ← e if f(e) < f(r), else r
                 |     else if f(r) < f(good):
        keep     |         worst ← r
                 |     else:
        contract |         k ← c + β(better of r and worst − c)
        accept   |         if f(k) ≤ f(r), < f(worst): worst ← k
        shrink   |         else: each v ← best + δ(v − best)
    """

    size: float = option(
        0.4, "Length of the first simplex's edges, as a share of each coordinate or of 1.", above=0
    )
    reflection: float = option(1.0, "How far the reflection goes.", symbol="α", above=0)
    expansion: float = option(2.0, "How much further an expansion goes.", symbol="γ", above=1)
    contraction: float = option(0.5, "How far a contraction goes.", symbol="β", above=0, below=1)
    shrink: float = option(
        0.5, "What a shrink leaves of each edge.", symbol="δ", above=0, below=1, rare=True
    )
    keep_expansion: str = option(
        "beats-reflection",
        "When the expanded point is kept.",
        choices=("beats-reflection", "beats-best"),
        rare=True,
    )
    simplex: Vertices = option(
        (),
        "The first simplex, vertex by vertex: 0,0; 1,0; 0,1. Unless the start is one of its "
        "vertices, it is moved to begin there.",
        read=_read_vertices,
        holds_points=True,
        rare=True,
    )
    tolerance: float = step_tolerance(1e-8, "the simplex, and the spread of its values,")

    def code_text(self) -> str:
        if self.keep_expansion == "beats-best":
            return self.code.replace("f(e) < f(r)", "f(e) < f(best)")
        return self.code

    def minimise(self, f: Objective, x: Vector) -> Run:
        first = [f.sample(corner) for corner in self.first_corners(x)]
        simplex = Simplex.of(first)
        yield start(simplex, first[0], partial(self._first_working, simplex, first), "simplex")
        is_small = self._smallness_test(x)
        while not is_small(simplex):
            best, good, worst = simplex.best, simplex.good, simplex.worst
            centroid = simplex.centroid(without=worst)
            reflected = f.sample(centroid + self.reflection * (centroid - worst.x))
            yield (reflection := Reflection(simplex, reflected, self.reflection)).tried()
            if reflected.f < best.f:
                expanded = f.sample(centroid + self.expansion * (reflected.x - centroid))
                rival = reflected if self.keep_expansion == "beats-reflection" else best
                expansion = Expansion(simplex, reflected, expanded, rival, self.expansion)
                yield expansion.tried()
                simplex = simplex.replacing(worst, expanded if expanded.f < rival.f else reflected)
                yield expansion.settled(simplex)
            elif reflected.f < good.f:
                simplex = simplex.replacing(worst, reflected)
                yield reflection.kept(simplex)
            else:
                rival = reflected if reflected.f < worst.f else worst
                contracted = f.sample(centroid + self.contraction * (rival.x - centroid))
                contraction = Contraction(simplex, reflected, contracted, rival, self.contraction)
                yield contraction.tried()
                if contracted.f <= reflected.f and contracted.f < worst.f:
                    simplex = simplex.replacing(worst, contracted)
                    yield contraction.kept(simplex)
                else:
                    simplex = simplex.shrunk(f, self.shrink)
                    yield contraction.failed(simplex, self.shrink)
        return Stop("the simplex had shrunk to a point")

    def own_start(self) -> tuple[float, ...] | None:
        return self.simplex[0] if self.simplex else None

    def first_corners(self, x: Vector) -> Matrix:
        """The first simplex, with `x` as its first vertex."""
        if not self.simplex:
            return np.vstack([x, x + np.diag(self._edges(x))])
        corners = np.array(self.simplex)
        if corners.shape[1] != len(x):
            raise OptionError(f"The option simplex needs {len(x) + 1} points of {len(x)} numbers.")
        at = int((corners == x).all(axis=1).argmax())
        return np.vstack([x, np.delete(corners, at, axis=0) + (x - corners[at])])

    def _edges(self, x: Vector) -> Vector:
        return self.size * np.maximum(np.abs(x), 1.0)

    def _first_working(self, simplex: Simplex, first: Sequence[Sample]) -> list[Worked]:
        x = first[0].x
        lines = [given("start", "x_0", x, "the start")]
        if self.simplex:
            is_moved = tuple(x.tolist()) not in self.simplex
            note = "the given vertex, moved with the start" if is_moved else "a given vertex"
            return [*lines, *first_vertices(simplex, first, note=note)]
        lines += [
            given("start", "size", self.size),
            computed("start", "h", "size * max(abs(x_0), 1)", self._edges(x), "the edges"),
        ]
        if not is_written_out(simplex):
            return [*lines, *first_vertices(simplex, first, note="x₀, moved along one axis")]
        places = range(1, len(x) + 1)
        edges = [", ".join(f"h[{i}]" if i == j else "0" for j in places) for i in places]
        formulas = [f"x_0 + [{edge}]" for edge in edges] if len(x) > 1 else ["x_0 + h"]
        return [*lines, *first_vertices(simplex, first, formulas)]

    def _smallness_test(self, x: Vector) -> Callable[[Simplex], bool]:
        negligible, lost_in_rounding = StepTest(x, self.tolerance), StepTest(x, 0.0)

        def is_small(simplex: Simplex) -> bool:
            best = simplex.best
            if not negligible(simplex.worst.x - best.x, best.x):  # the quick way to say no
                return False
            level = simplex.spread <= self.tolerance * max(1.0, abs(best.f))
            if level:
                return negligible(simplex.reach, best.x)
            return lost_in_rounding(simplex.reach, best.x)

        return is_small
