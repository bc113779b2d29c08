"""What the global methods share: their options, and the problems that they suit."""

from abc import abstractmethod
from dataclasses import dataclass

from optviz.core.arrays import Vector
from optviz.core.linear.polyhedron import polyhedron_of
from optviz.core.method import Family, Method, Run
from optviz.core.objective import CountedObjective
from optviz.core.options import option
from optviz.core.problem import Problem
from optviz.methods.global_search.box import box_for, read_box
from optviz.methods.global_search.search import Search
from optviz.methods.stopping import step_tolerance

MOST_VARIABLES = 100
MOST_MEMBERS = 1000
DEBS_RULES = (
    "Constraints other than bounds are met by Deb's rules (2000): of two points, the one whose "
    "worst violation is smaller wins, and f decides only between equals. A point where the "
    "problem is undefined loses to any other."
)


@dataclass(frozen=True)
class GlobalMethod(Method):
    family = Family.GLOBAL

    seed: int = option(
        0, "Chooses the random numbers. The same seed gives the same run.", least=0, most=2**32 - 1
    )
    box: tuple[float, ...] = option(
        (),
        "Where to search: low,high for every variable, or a pair for each, as in -2,2,0,1. "
        "Without it the bounds are searched, or else a box around the start that suits the "
        "variables' sizes.",
        read=read_box,
        holds_points=True,
    )
    tolerance: float = step_tolerance(1e-7, "the spread of the points")

    @abstractmethod
    def explore(self, search: Search) -> Run:
        """Yield the start and then every iteration. Each step's point is the best so far."""

    @classmethod
    def unsuited(cls, problem: Problem) -> str:
        if problem.size > MOST_VARIABLES:
            return f"random points cannot cover a box in more than {MOST_VARIABLES} variables"
        if problem.equalities.any():
            return "random points never meet an equality; use it to eliminate a variable"
        lower, upper = polyhedron_of(problem).bounds()
        for name, low, high in zip(problem.variables, lower, upper, strict=True):
            if not low < high:
                return f"the bounds on {name} leave no room to search"
        return ""

    def iteration_budget(self, variables: int) -> int:
        return 5000

    def run(self, f: CountedObjective, x: Vector) -> Run:
        box = box_for(f.problem, x, self.box)
        return self.explore(Search(f, x, box, self.seed, self.tolerance))
