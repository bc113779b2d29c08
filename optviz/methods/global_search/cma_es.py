"""The covariance matrix adaptation evolution strategy, restarted with ever more samples."""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass

from optviz.core.arrays import Vector, every, rounding
from optviz.core.errors import OptionError
from optviz.core.method import Run
from optviz.core.options import option
from optviz.core.step import Step
from optviz.methods.global_search.base import DEBS_RULES, MOST_MEMBERS, GlobalMethod
from optviz.methods.global_search.search import Candidate, Search, points_of
from optviz.methods.global_search.stories.cma_es import StrategyStory
from optviz.methods.global_search.strategy import Rates, Strategy

UNLIKE = 1e-100
"""Sides of the box in a smaller ratio than this have squares too near to underflow."""
SETTLED = 1e-3
"""A round has chosen its hollow when its deviations are this share of the box."""


@dataclass(frozen=True)
class CMAES(GlobalMethod):
    id = "cma-es"
    name = "CMA-ES"
    authors = "Hansen and Ostermeier (2001); Auger and Hansen (2005)"
    summary = (
        "Samples are drawn from an ellipse, which moves towards the best of them and learns the "
        "shape of the valley."
    )
    departures = (
        "The constants are those of Hansen's tutorial (2016), without its negative weights, and σ "
        "grows at most e-fold at a time. With so few samples one round seldom finds the lowest of "
        "many hollows. So once a round has chosen its hollow, another begins with twice the "
        "samples, and a last one refines the best point; `restarts=0` is the plain method. A "
        f"sample outside the box is moved to its nearest point. {DEBS_RULES}"
    )
    code = """
        start   | m ← the start; σ and C to suit the box
                | until the ellipse is tiny, or it has stalled:
        sample  |     draw λ points x ~ N(m, σ²C), kept in the box
        choose  |     m ← weighted mean of the best μ of them
        paths   |     add the move of m to the paths p_σ, p_c
        adapt   |     σ grows if p_σ is long, shrinks if short
        adapt   |     C leans towards p_c and the chosen steps
        restart |     if settled: restart with 2λ, or at the best
    """

    population: int = option(
        0,
        "The number of samples; 0 for 4 + ⌊3 ln n⌋.",
        symbol="λ",
        least=0,
        most=MOST_MEMBERS,
        automatic=True,
    )
    sigma: float = option(
        0.3, "The first standard deviation, as a share of the box.", symbol="σ", least=1e-9, most=1
    )
    restarts: int = option(
        4, "How often it begins again, with twice as many samples.", least=0, most=9
    )

    def check(self) -> None:
        if self.population == 1:
            raise OptionError("The population must be at least 2, so that there is a choice.")

    def code_text(self) -> str:
        lines = self.code.splitlines()
        return "\n".join(line for line in lines if self.restarts or "restart" not in line)

    def explore(self, search: Search) -> Run:
        n, widths = len(search.first.x), search.box.widths
        size = self.population or usual_population(n)
        story = StrategyStory(search)
        strategy, rates = Strategy.around(search.first.x, self.sigma * widths), Rates.of(n, size)
        yield story.start(strategy, rates)
        if widths.min() < UNLIKE * widths.max():
            return search.stop("no covariance can hold variables of such unlike sizes")
        if self.restarts:
            small = SETTLED * min(self.sigma / 0.3, 1) * widths
            for restart in range(self.restarts + 1):
                if restart:
                    strategy = Strategy.around(search.anywhere(), self.sigma * widths)
                    rates = Rates.of(n, min(2 * rates.size, MOST_MEMBERS))
                    yield story.restarted(strategy, rates)
                yield from _round(search, story, strategy, rates, lambda d: every(d < small))
            strategy, rates = Strategy.around(search.best.x, small), Rates.of(n, 2 * size)
            yield story.refining(strategy, rates)
        return search.stop(
            (yield from _round(search, story, strategy, rates, search.is_negligible))
        )


def usual_population(variables: int) -> int:
    return 4 + int(3 * math.log(variables))


def _round(
    search: Search,
    story: StrategyStory,
    strategy: Strategy,
    rates: Rates,
    is_small: Callable[[Vector], bool],
) -> Generator[Step, None, str]:
    """Evolve one distribution, and say why that ended."""
    n, leaders = len(strategy.mean), list[Candidate]()
    patience = 10 + math.ceil(30 * n / rates.size)
    while not is_small(strategy.deviations):
        root = search.box.root(strategy.covariance)
        z = search.random.standard_normal((rates.size, n))
        x = search.box.nearest(strategy.mean + strategy.sigma * z @ root.T)
        samples = [search.trial(each) for each in x]
        yield story.sampled(strategy, rates, root, z[0], samples)
        chosen = sorted(samples, key=lambda each: each.rank)[: len(rates.weights)]
        strategy = strategy.adapted(points_of(chosen), root, rates)
        yield from story.adapted(chosen, strategy)
        leaders = [*leaders[1 - patience :], chosen[0]]
        if len(leaders) == patience and all(_ties(each, chosen[0]) for each in leaders):
            return f"the best sample had the same value in {patience} generations in a row"
    return "its cloud of samples had shrunk to a point"


def _ties(a: Candidate, b: Candidate) -> bool:
    if a.violation or b.violation:
        return math.isclose(a.violation, b.violation, rel_tol=1e-12)
    return abs(a.f - b.f) <= rounding(b.f)
