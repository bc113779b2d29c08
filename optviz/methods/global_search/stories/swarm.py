"""The swarm's steps, which follow its first particle."""

import numpy as np

from optviz.core.arrays import Matrix, Vector, norm
from optviz.core.marks import Arrow, Cloud, Line, Mark, Point, Role
from optviz.core.step import Quantity, Step
from optviz.core.text import num, point
from optviz.core.working import Worked, carried, computed, evaluated, given
from optviz.methods.global_search.search import Candidate, Search, points_of
from optviz.methods.global_search.stories.story import (
    SPREAD,
    Story,
    cloud_of,
    contest_working,
    kept,
)

IMPROVED = Quantity("improved", "improved", "how many particles beat their own best")


def _landmarks(x: Vector, name: str, p: Vector, g: Vector) -> list[Mark]:
    """The particle and what pulls it. Those that are at one place share a label."""
    is_at_p, leads = np.array_equal(x, p), np.array_equal(p, g)
    own_best = "p = g" if leads else "p"
    return [
        Point(g, Role.BEST, "" if leads else "best g"),
        Point(p, Role.OWN_BEST, "" if is_at_p else f"own best {own_best}"),
        Point(x, Role.FOLLOWED, f"{name} = {own_best}" if is_at_p else name),
    ]


class SwarmStory(Story):
    def __init__(self, search: Search, chi: float, c1: float, c2: float) -> None:
        super().__init__(search)
        self._chi, self._c1, self._c2 = chi, c1, c2
        self._was = ""

    def start(self, particles: list[Candidate], velocity: Vector) -> Step:
        cloud, x, v = cloud_of(particles), particles[0].x, velocity.copy()
        self._cloud = cloud
        return self.opening(
            f"Scatter {len(particles)} particles in it; the one to watch, x, is at the start.",
            lambda: [
                Cloud(cloud, Role.POPULATION),
                Arrow(x, v, Role.MEMORY, "velocity v"),
                Point(x, Role.FOLLOWED, "particle x"),
            ],
            {SPREAD: float(np.ptp(points_of(particles), axis=0).max())},
            lambda: [
                computed("start", "x", "x_0", x, "particle 1, which is followed here"),
                computed("start", "p", "x", x),
                given("start", "v", v, "halfway to a random point of the box"),
                given("start", "c_1", self._c1),
                given("start", "c_2", self._c2),
                computed("start", "φ", "c_1 + c_2", self._c1 + self._c2),
                computed("start", "χ", "2 / (φ - 2 + sqrt(φ**2 - 4 * φ))", self._chi),
            ],
        )

    def pulled(
        self,
        positions: Matrix,
        velocity: Vector,
        own_best: Candidate,
        draws: tuple[Vector, Vector],
        pulls: tuple[Vector, Vector, Vector],
    ) -> Step:
        x, v, p, g = positions[0].copy(), velocity.copy(), kept(own_best), self.search.best.x
        (r1, r2), (inertia, own, social) = np.array(draws), np.array(pulls)
        cloud, was, total = self._cloud, self._was, inertia + own + social

        def arrows() -> list[Mark]:
            return [
                Line(x, p.x, Role.CONSTRUCTION),
                Line(x, g, Role.CONSTRUCTION),
                Arrow(x, inertia, Role.MEMORY, "inertia χv"),
                Arrow(x + inertia, own, Role.OWN_PULL, "pull to p"),
                Arrow(x + inertia + own, social, Role.SWARM_PULL, "pull to g"),
            ]

        def lengths() -> str:
            return (
                f"{num(norm(inertia), 2)} by inertia χv, {num(norm(own), 2)} towards its own best "
                f"p, and {num(norm(social), 2)} towards the swarm's best g"
            )

        self._flight = x, total, p, g, arrows, lengths
        return self.move(
            "pull",
            lambda: f"Particle x adds three pulls: {lengths()}. So v = {point(total, 3, 3)}.",
            lambda: [
                Cloud(cloud, Role.POPULATION),
                *_landmarks(x, "particle x", p.x, g),
                *arrows(),
            ],
            lambda: [
                carried("pull", "x", x, f"x{was}", "particle 1"),
                carried("pull", "v", v, f"v{was}"),
                carried("pull", "p", p.x, f"p{was}"),
                given("pull", "g", g, "the best point of the whole swarm"),
                carried("pull", "χ", self._chi),
                given("pull", "c_1", self._c1),
                given("pull", "c_2", self._c2),
                given("pull", "r_1", r1, "drawn from [0, 1]"),
                given("pull", "r_2", r2, "drawn from [0, 1]"),
                computed("pull", "inertia", "χ * v", inertia),
                computed("pull", "d_p", "p - x", p.x - x),
                computed("pull", "d_g", "g - x", g - x),
                computed("pull", "own", "χ * c_1 * (r_1 * d_p)", own),
                computed("pull", "social", "χ * c_2 * (r_2 * d_g)", social),
            ],
        )

    def flown(
        self, particles: list[Candidate], velocity: Vector, own_bests: list[Candidate]
    ) -> Step:
        x, total, p, g, arrows, lengths = self._flight
        before, cloud, now, v = (
            self._cloud,
            cloud_of(particles),
            kept(particles[0]),
            velocity.copy(),
        )
        improved = sum(a is b for a, b in zip(particles, own_bests, strict=True))
        wins, rebounds = own_bests[0] is particles[0], not np.array_equal(v, total)
        self._cloud, self._was = cloud, "⁺"

        def working() -> list[Worked]:
            pulls = "inertia + own + social"
            flight = [computed("pull", "v⁺", pulls, v), computed("fly", "x⁺", "x + v⁺", now.x)]
            if rebounds:
                flight = [
                    computed("pull", "d", pulls, total),
                    *self.in_the_box("fly", "x⁺", "x + d", now.x),
                    given("fly", "b", np.where(v == total, 1, -0.5), "−1/2 where it met a wall"),
                    computed("fly", "v⁺", "b * d", v),
                ]
            return [
                *flight,
                evaluated("remember", "f(p)", p.f),
                *contest_working("remember", "x⁺", now, "p", p, "<", wins),
                computed("remember", "p⁺", "x⁺" if wins else "p", now.x if wins else p.x),
            ]

        wall = " It rebounds from the box." if rebounds else ""
        return self.iteration(
            "flight",
            "remember",
            lambda: f"Particle x flies by three pulls: {lengths()}.{wall}",
            lambda: [
                Cloud(cloud, Role.POPULATION, before),
                Point(now.x, Role.FOLLOWED, "new x", x),
                *_landmarks(x, "old x", p.x, g),
                *arrows(),
            ],
            {SPREAD: float(np.ptp(points_of(particles), axis=0).max()), IMPROVED: improved},
            working,
        )
