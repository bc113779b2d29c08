"""Particle swarm optimization, with Clerc and Kennedy's constriction."""

import math
from dataclasses import dataclass

import numpy as np

from optviz.core.errors import OptionError
from optviz.core.method import Run
from optviz.core.options import option
from optviz.methods.global_search.base import DEBS_RULES, MOST_MEMBERS, GlobalMethod
from optviz.methods.global_search.search import Search, points_of
from optviz.methods.global_search.stories.swarm import SwarmStory

PATIENCE = 60
"""It gives up after so many iterations, and ten more for each variable, with no better point."""


@dataclass(frozen=True)
class ParticleSwarm(GlobalMethod):
    id = "particle-swarm"
    name = "Particle swarm"
    authors = "Kennedy and Eberhart (1995); Clerc and Kennedy (2002)"
    summary = (
        "Each particle keeps some of its velocity, and is pulled towards its own best point and "
        "the swarm's."
    )
    departures = (
        "A particle that would leave the box stops at the wall, and rebounds at half its speed. "
        f"First velocities lead halfway to a random point. {DEBS_RULES}"
    )
    code = """
        start    | scatter N particles in the box, one at the start
                 | until they have gathered, or stalled:
                 |     for each particle x, with its own best p:
        pull     |         draw the entries of r_1, r_2 from [0, 1]
        pull     |         v ← χ(v + c_1 r_1(p − x) + c_2 r_2(g − x))
        fly      |         x ← x + v, kept in the box
        remember |         p ← x, if that is better
        remember |     g ← the best p
    """

    population: int = option(30, "The number of particles.", symbol="N", least=2, most=MOST_MEMBERS)
    cognitive: float = option(
        2.05, "The pull towards a particle's own best point.", symbol="c₁", least=0, most=100
    )
    social: float = option(
        2.05, "The pull towards the swarm's best point.", symbol="c₂", least=0, most=100
    )

    def check(self) -> None:
        if self.cognitive + self.social < 4:
            raise OptionError("Constriction needs cognitive + social to be at least 4.")

    @property
    def constriction(self) -> float:
        """χ, which keeps the swarm from flying apart."""
        phi = self.cognitive + self.social
        return 2 / (phi - 2 + math.sqrt(phi * phi - 4 * phi))

    def explore(self, search: Search) -> Run:
        chi, c1, c2 = self.constriction, self.cognitive, self.social
        own_bests = search.scatter(self.population)
        x = points_of(own_bests)
        v = np.array([search.anywhere() - each for each in x]) / 2
        story = SwarmStory(search, chi, c1, c2)
        yield story.start(own_bests, v)
        while not search.is_negligible(np.ptp(p := points_of(own_bests), axis=0)):
            g = search.best.x
            r1, r2 = search.random.random_sample((2, *x.shape))
            kept, own, social = chi * v, chi * c1 * r1 * (p - x), chi * c2 * r2 * (g - x)
            yield story.pulled(x, v, own_bests, (r1, r2), (kept, own, social))
            v = kept + own + social
            aims = x + v
            x = search.box.nearest(aims)
            v = np.where(x == aims, v, -v / 2)
            particles = [search.trial(each) for each in x]
            own_bests = [
                now if now.rank < best.rank else best
                for now, best in zip(particles, own_bests, strict=True)
            ]
            yield story.flown(particles, v, own_bests)
            if search.has_stalled(patience := PATIENCE + 10 * len(g)):
                return search.stop(f"{patience} iterations in a row brought no better point")
        return search.stop("the swarm had gathered at one point")
