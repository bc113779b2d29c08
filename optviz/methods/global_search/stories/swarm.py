"""The swarm's steps, which follow one particle for as long as the swarm pulls it."""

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
        Point(g, Role.BEST, "" if leads else "g"),
        Point(p, Role.OWN_BEST, "" if is_at_p else own_best),
        Point(x, Role.FOLLOWED, f"{name} = {own_best}" if is_at_p else name),
    ]


def _worth_following(followed: int, x: Matrix, own_bests: list[Candidate], g: Vector) -> int:
    """The same particle, unless it is at the swarm's best point, where nothing pulls it."""
    if not np.array_equal(x[followed], g):
        return followed
    pulls = (x != g).any(axis=1).astype(int) + (x != points_of(own_bests)).any(axis=1)
    return int(pulls.argmax()) if pulls.any() else followed


class SwarmStory(Story):
    def __init__(self, search: Search, chi: float, c1: float, c2: float) -> None:
        super().__init__(search)
        self._chi, self._c1, self._c2 = chi, c1, c2
        self._was, self._followed = "", 0

    def start(self, particles: list[Candidate], velocities: Matrix) -> Step:
        i = _worth_following(0, points_of(particles), particles, self.search.best.x)
        cloud, x, v = cloud_of(particles), particles[i].x, velocities[i].copy()
        self._cloud, self._followed = cloud, i
        watched = f"is particle {i + 1}" if i else "is at the start"
        note = f"particle {i + 1}, which is followed here"
        return self.opening(
            f"Scatter {len(particles)} particles in it; the one to watch, x, {watched}.",
            lambda: [
                Cloud(cloud, Role.POPULATION),
                Arrow(x, v, Role.MEMORY, "velocity v"),
                Point(x, Role.FOLLOWED, "particle x"),
            ],
            {SPREAD: float(np.ptp(points_of(particles), axis=0).max())},
            lambda: [
                given("start", "x", x, note) if i else computed("start", "x", "x_0", x, note),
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
        velocities: Matrix,
        own_bests: list[Candidate],
        draws: tuple[Matrix, Matrix],
        pulls: tuple[Matrix, Matrix, Matrix],
    ) -> Step:
        g = self.search.best.x
        i = _worth_following(self._followed, positions, own_bests, g)
        is_new, self._followed = i != self._followed, i
        x, v, p = positions[i].copy(), velocities[i].copy(), kept(own_bests[i])
        r1, r2, inertia, own, social = (each[i].copy() for each in (*draws, *pulls))
        who = f"The last x leads, so watch particle {i + 1}. It" if is_new else "Particle x"
        cloud, was, total = self._cloud, self._was, inertia + own + social

        def arrows() -> list[Mark]:
            return [
                Line(x, p.x, Role.CONSTRUCTION),
                Line(x, g, Role.CONSTRUCTION),
                Arrow(x, inertia, Role.MEMORY, "χv"),
                Arrow(x + inertia, own, Role.OWN_PULL, "to p"),
                Arrow(x + inertia + own, social, Role.SWARM_PULL, "to g"),
            ]

        def lengths() -> str:
            to_p = f"{num(norm(own), 2)} towards its own best p"
            if np.array_equal(x, p.x):
                to_p = "0 as it is at its own best p"
            to_g = f"{num(norm(social), 2)} towards the swarm's best g"
            return f"{num(norm(inertia), 2)} by inertia χv, {to_p}, and {to_g}"

        def known() -> list[Worked]:
            note = f"particle {i + 1}"
            if is_new:
                return [given("pull", "x", x, note), given("pull", "v", v), given("pull", "p", p.x)]
            return [
                carried("pull", "x", x, f"x{was}", note),
                carried("pull", "v", v, f"v{was}"),
                carried("pull", "p", p.x, f"p{was}"),
            ]

        self._flight = who, x, total, p, g, arrows, lengths
        return self.move(
            "pull",
            lambda: f"{who} adds three pulls: {lengths()}. So v = {point(total, 3, 3)}.",
            lambda: [
                Cloud(cloud, Role.POPULATION),
                *_landmarks(x, "particle x", p.x, g),
                *arrows(),
            ],
            lambda: [
                *known(),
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
        self, particles: list[Candidate], velocities: Matrix, own_bests: list[Candidate]
    ) -> Step:
        who, x, total, p, g, arrows, lengths = self._flight
        i, before, cloud = self._followed, self._cloud, cloud_of(particles)
        now, v = kept(particles[i]), velocities[i].copy()
        improved = sum(a is b for a, b in zip(particles, own_bests, strict=True))
        wins, rebounds = own_bests[i] is particles[i], not np.array_equal(v, total)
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
            lambda: f"{who} flies by three pulls: {lengths()}.{wall}",
            lambda: [
                Cloud(cloud, Role.POPULATION, before),
                Point(now.x, Role.FOLLOWED, "new x", x),
                *_landmarks(x, "old x", p.x, g),
                *arrows(),
            ],
            {SPREAD: float(np.ptp(points_of(particles), axis=0).max()), IMPROVED: improved},
            working,
        )
