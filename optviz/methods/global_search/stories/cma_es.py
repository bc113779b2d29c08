"""The steps of CMA-ES: sample, choose, adapt; and its restarts."""

from collections.abc import Iterator

import numpy as np

from optviz.core.arrays import Matrix, Vector
from optviz.core.marks import Arrow, Cloud, Mark, Point, Role
from optviz.core.step import Numbers, Quantity, Step
from optviz.core.text import change, num, point
from optviz.core.working import Worked, carried, computed, evaluated, given, remark
from optviz.methods.global_search.search import Candidate, Search, points_of
from optviz.methods.global_search.stories.story import (
    LARGEST_MATRIX,
    NO_MATRICES,
    Story,
    cloud_of,
    ellipse,
    kept,
)
from optviz.methods.global_search.strategy import Rates, Strategy

SIGMA = Quantity("sigma", "σ", "the step size")
SAMPLES = Quantity("samples", "λ", "the number of samples")
AXIS_RATIO = Quantity("axis_ratio", "ratio", "the ellipse's longest axis over its shortest")
MEAN = Quantity("mean", "m", "the mean of the distribution", False)
MOST_WRITTEN = 4
"""The working writes out sums over at most so many chosen samples."""


def _light(strategy: Strategy) -> Strategy:
    """Without its covariance, if that is too large for every step to keep."""
    is_large = len(strategy.mean) > LARGEST_MATRIX
    return strategy._replace(covariance=np.zeros((0, 0))) if is_large else strategy


def _ellipse(strategy: Strategy, role: Role, label: str) -> list[Mark]:
    shape = strategy.sigma**2 * strategy.covariance
    return ellipse(strategy.mean, shape, role, label) if shape.size else []


def _distribution(strategy: Strategy) -> list[Mark]:
    mean = Point(strategy.mean, Role.CENTROID, "mean m")
    return [mean, *_ellipse(strategy, Role.REACH, "ellipse σ²C")]


def _numbers(strategy: Strategy, rates: Rates) -> Numbers:
    variances = np.linalg.eigvalsh(strategy.covariance)
    ratio = float(np.sqrt(variances[-1] / variances[0])) if variances[0] > 0 else np.inf
    return {SIGMA: strategy.sigma, SAMPLES: rates.size, AXIS_RATIO: ratio, MEAN: strategy.mean}


class StrategyStory(Story):
    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self._was = ""

    def start(self, strategy: Strategy, rates: Rates) -> Step:
        return self.opening(
            f"Begin with σ = {num(strategy.sigma, 3)} and λ = {rates.size} samples at a time.",
            lambda: _distribution(strategy),
            _numbers(strategy, rates),
            lambda: _beginning("start", strategy, rates, "the start"),
        )

    def restarted(self, strategy: Strategy, rates: Rates) -> Step:
        caption = f"That round has settled. Begin again at a random point, with λ = {rates.size}."
        return self._anew("restart", caption, strategy, rates, "drawn from the box")

    def refining(self, strategy: Strategy, rates: Rates) -> Step:
        caption = f"A last round refines the best point, from σ = {num(strategy.sigma, 3)}."
        return self._anew("refine", caption, strategy, rates, "the best point so far")

    def _anew(self, kind: str, caption: str, strategy: Strategy, rates: Rates, mean: str) -> Step:
        self._was = ""
        return self.iteration(
            kind,
            "restart",
            lambda: caption,
            lambda: _distribution(strategy),
            _numbers(strategy, rates),
            lambda: _beginning("restart", strategy, rates, mean),
        )

    def sampled(
        self, strategy: Strategy, rates: Rates, root: Matrix, z: Vector, samples: list[Candidate]
    ) -> Step:
        old, cloud, first, z, was = (
            _light(strategy),
            cloud_of(samples),
            kept(samples[0]),
            z.copy(),
            self._was,
        )
        root = root if old.covariance.size else old.covariance
        self._sampled = old, rates, cloud

        def working() -> list[Worked]:
            lines = [
                carried("sample", "m", old.mean, f"m{was}"),
                carried("sample", "σ", old.sigma, f"σ{was}"),
            ]
            if not root.size:
                return [*lines, remark("sample", NO_MATRICES)]
            return [
                *lines,
                carried("sample", "C", old.covariance, f"C{was}"),
                given("sample", "A", root, "a square root of C: AAᵀ = C"),
                given("sample", "z", z, "standard normal draws, for the first sample"),
                *self.in_the_box("sample", "x", "m + σ * A @ z", first.x),
                evaluated("sample", "f(x)", first.f),
            ]

        return self.move(
            "sample",
            lambda: (
                f"Draw λ = {rates.size} samples around the mean m = {point(old.mean, 4, 3)}, with "
                f"σ = {num(old.sigma, 3)}. The ellipse σ²C is at one standard deviation."
            ),
            lambda: [
                *_distribution(old),
                Cloud(cloud, Role.POPULATION, np.broadcast_to(old.mean, cloud.shape)),
            ],
            working,
        )

    def adapted(self, chosen: list[Candidate], strategy: Strategy) -> Iterator[Step]:
        (old, rates, cloud), new, was = self._sampled, _light(strategy), self._was
        best, mu = points_of(chosen) if new.covariance.size else cloud_of(chosen), len(chosen)
        self._was = "⁺"

        def choice() -> list[Mark]:
            return [
                Cloud(cloud, Role.POPULATION),
                Cloud(best, Role.CHOSEN),
                Arrow(old.mean, new.mean - old.mean, Role.DIRECTION),
                Point(new.mean, Role.CENTROID, "new m"),
                Point(old.mean, Role.CENTROID, "old m"),
            ]

        def caption() -> str:
            sigma = change(float(f"{old.sigma:.3g}"), float(f"{new.sigma:.3g}"))
            paused = " (so fast that p_c is not fed)" if not new.is_steady else ""
            return (
                f"The mean m moves to the chosen μ = {mu} of λ = {rates.size} samples, and the "
                f"ellipse σ²C leans along their steps; σ {sigma}{paused}."
            )

        yield self.move(
            "choose",
            lambda: (
                f"Choose the best μ = {mu}. Their mean, with most weight on the best, is the new "
                f"m = {point(new.mean, 4, 3)}."
            ),
            lambda: [*choice(), *_ellipse(old, Role.REACH, "ellipse σ²C")],
            lambda: _choosing(old, new, rates, best),
        )
        yield self.iteration(
            "generation",
            "adapt",
            caption,
            lambda: [
                *choice(),
                *_ellipse(old, Role.EARLIER_REACH, "old σ²C"),
                *_ellipse(new, Role.REACH, "new σ²C"),
            ],
            _numbers(strategy, rates),
            lambda: _adapting(old, new, rates, best, was),
        )


def _beginning(line: str, strategy: Strategy, rates: Rates, mean: str) -> list[Worked]:
    damping = "1 + 2 * max(0, sqrt((μ_w - 1) / (n + 1)) - 1) + c_σ"
    rank_mu = "min(1 - c_1, 2 * (μ_w - 2 + 1 / μ_w) / ((n + 2)**2 + μ_w))"
    return [
        given(line, "m", strategy.mean, mean),
        given(line, "σ", strategy.sigma, "a share of the box's longest side"),
        given(line, "C", strategy.covariance, "in the box's proportions"),
        given(line, "p_σ", strategy.sigma_path),
        given(line, "p_c", strategy.path),
        given(line, "n", len(strategy.mean)),
        given(line, "λ", rates.size),
        given(line, "w", rates.weights, "ln((λ + 1)/2) − ln i, scaled to add up to 1"),
        computed(line, "μ_w", "1 / sum(w**2)", rates.mu_eff),
        computed(line, "c_σ", "(μ_w + 2) / (n + μ_w + 5)", rates.c_sigma),
        computed(line, "d_σ", damping, rates.d_sigma),
        computed(line, "c_c", "(4 + μ_w / n) / (n + 4 + 2 * μ_w / n)", rates.c_c),
        computed(line, "c_1", "2 / ((n + 1.3)**2 + μ_w)", rates.c_1),
        computed(line, "c_μ", rank_mu, rates.c_mu),
        computed(line, "E", "sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n**2))", rates.expected),
    ]


def _choosing(old: Strategy, new: Strategy, rates: Rates, chosen: Matrix) -> list[Worked]:
    if not old.covariance.size:
        return [given("choose", "m⁺", new.mean, "the weighted mean of the chosen samples")]
    y, lines = (chosen - old.mean) / old.sigma, [carried("choose", "w", rates.weights)]
    if len(y) > MOST_WRITTEN:
        note = f"Σ wᵢ(xᵢ − m)/σ over the best {len(y)} samples"
        lines.append(given("choose", "y_w", rates.weights @ y, note))
    else:
        for i, (x, step) in enumerate(zip(chosen, y, strict=True), 1):
            lines.append(given("choose", f"x_{i}", x, f"the sample that ranks number {i}"))
            lines.append(computed("choose", f"y_{i}", f"(x_{i} - m) / σ", step))
        terms = " + ".join(f"w[{i}] * y_{i}" for i in range(1, len(y) + 1))
        lines.append(computed("choose", "y_w", terms, rates.weights @ y))
    return [*lines, computed("choose", "m⁺", "m + σ * y_w", new.mean)]


def _adapting(old: Strategy, new: Strategy, rates: Rates, chosen: Matrix, was: str) -> list[Worked]:
    if not old.covariance.size:
        return [given("adapt", "σ⁺", new.sigma, "from the length of the path")]
    y = (chosen - old.mean) / old.sigma
    spread = (y.T * rates.weights) @ y
    terms = " + ".join(f"w[{i}] * outer(y_{i}, y_{i})" for i in range(1, len(y) + 1))
    sigma_path = "(1 - c_σ) * p_σ + sqrt(c_σ * (2 - c_σ) * μ_w) * solve(A, y_w)"
    path, share, note = "(1 - c_c) * p_c + sqrt(c_c * (2 - c_c) * μ_w) * y_w", "1 - c_1 - c_μ", ""
    if not new.is_steady:
        path, share = "(1 - c_c) * p_c", f"{share} + c_1 * c_c * (2 - c_c)"
        note = "not fed, since the other path is so long"
    constants = zip(("μ_w", "c_σ", "d_σ", "c_c", "c_1", "c_μ", "E"), rates[2:], strict=True)
    return [
        *(carried("paths", name, value) for name, value in constants),
        carried("paths", "p_σ", old.sigma_path, f"p_σ{was}"),
        carried("paths", "p_c", old.path, f"p_c{was}"),
        computed("paths", "p_σ⁺", sigma_path, new.sigma_path),
        computed("paths", "p_c⁺", path, new.path, note),
        computed("adapt", "σ⁺", "σ * exp(min(1, c_σ / d_σ * (norm(p_σ⁺) / E - 1)))", new.sigma),
        given("adapt", "S", spread, "Σ wᵢyᵢyᵢᵀ over the chosen samples")
        if len(y) > MOST_WRITTEN
        else computed("adapt", "S", terms, spread),
        computed(
            "adapt", "C⁺", f"({share}) * C + c_1 * outer(p_c⁺, p_c⁺) + c_μ * S", new.covariance
        ),
    ]
