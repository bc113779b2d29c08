"""The normal distribution that CMA-ES samples, and how one generation changes it.

The constants and equations are those of Hansen's tutorial (2016), with positive weights only.
"""

import math
from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Matrix, Vector, norm, outer


class Rates(NamedTuple):
    size: int
    """λ, the number of samples."""
    weights: Vector
    """One for each of the μ chosen samples, best first."""
    mu_eff: float
    c_sigma: float
    d_sigma: float
    c_c: float
    c_1: float
    c_mu: float
    expected: float
    """The mean length of a standard normal vector."""

    @staticmethod
    def of(n: int, size: int) -> Rates:
        weights = math.log((size + 1) / 2) - np.log(np.arange(1, size // 2 + 1))
        weights /= weights.sum()
        mu_eff = 1 / float(weights @ weights)
        c_sigma = (mu_eff + 2) / (n + mu_eff + 5)
        d_sigma = 1 + 2 * max(0, math.sqrt((mu_eff - 1) / (n + 1)) - 1) + c_sigma
        c_c = (4 + mu_eff / n) / (n + 4 + 2 * mu_eff / n)
        c_1 = 2 / ((n + 1.3) ** 2 + mu_eff)
        c_mu = min(1 - c_1, 2 * (mu_eff - 2 + 1 / mu_eff) / ((n + 2) ** 2 + mu_eff))
        expected = math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n))
        return Rates(size, weights, mu_eff, c_sigma, d_sigma, c_c, c_1, c_mu, expected)


class Strategy(NamedTuple):
    mean: Vector
    sigma: float
    covariance: Matrix
    sigma_path: Vector
    """p_σ: the mean's recent moves, in units that make the distribution round."""
    path: Vector
    """p_c: the mean's recent moves."""
    age: int = 0
    is_steady: bool = True
    """h_σ: false if p_σ was so long that p_c was not fed."""

    @staticmethod
    def around(mean: Vector, deviations: Vector) -> Strategy:
        sigma, still = float(deviations.max()), np.zeros(len(mean))
        return Strategy(mean, sigma, np.diag((deviations / sigma) ** 2), still, still)

    @property
    def deviations(self) -> Vector:
        return self.sigma * np.sqrt(self.covariance.diagonal())

    def adapted(self, chosen: Matrix, root: Matrix, rates: Rates) -> Strategy:
        """The next distribution, given the best samples in order, and a root of the covariance."""
        _, weights, mu_eff, c_sigma, d_sigma, c_c, c_1, c_mu, expected = rates
        y = (chosen - self.mean) / self.sigma
        y_w = weights.dot(y)
        mean = self.mean + self.sigma * y_w

        gain = math.sqrt(c_sigma * (2 - c_sigma) * mu_eff)
        sigma_path = (1 - c_sigma) * self.sigma_path + gain * np.linalg.solve(root, y_w)
        length = norm(sigma_path)
        sigma = self.sigma * math.exp(min(1, c_sigma / d_sigma * (length / expected - 1)))

        warmed_up = math.sqrt(1 - (1 - c_sigma) ** (2 * (self.age + 1)))
        h = length / warmed_up < (1.4 + 2 / (len(mean) + 1)) * expected
        path = (1 - c_c) * self.path + h * math.sqrt(c_c * (2 - c_c) * mu_eff) * y_w
        kept = 1 - c_1 - c_mu + (1 - h) * c_1 * c_c * (2 - c_c)
        covariance = kept * self.covariance + c_1 * outer(path, path) + c_mu * (y.T * weights) @ y
        return Strategy(mean, sigma, covariance, sigma_path, path, self.age + 1, h)
