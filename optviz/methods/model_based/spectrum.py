"""A quadratic model along its principal axes, where a damped step is a division."""

from typing import NamedTuple

import numpy as np

from optviz.core.arrays import Matrix, Vector, dot, norm

CLOSE_ENOUGH = 1e-12
"""How nearly a step's length must equal the radius, as a share of it."""
MOST_NEWTON_STEPS = 60
CURVE_POINTS = 120


class Spectrum(NamedTuple):
    """m(Vu) = slopes·u + ½ Σ curvatures·u², with no negative curvature."""

    axes: Matrix
    """V, with one axis to a column."""
    slopes: Vector
    curvatures: Vector

    def coordinates(self, damping: float) -> Vector:
        """The u that minimises m + ½·damping·‖u‖². It stays 0 on an axis with no slope."""
        return -self.slopes / np.where(self.slopes == 0, 1.0, self.curvatures + damping)

    def step(self, damping: float) -> Vector:
        return np.asarray(self.axes @ self.coordinates(damping))

    def damping_for(self, radius: float) -> float:
        """The least damping whose step is no longer than `radius`.

        This is Newton's method on 1/‖u‖ = 1/radius (Hebden, 1973). That function is concave and
        nearly straight, so from too little damping it rises quickly and never overshoots.
        """
        damping = float((np.abs(self.slopes) / radius - self.curvatures).max(initial=0.0))
        for _ in range(MOST_NEWTON_STEPS):
            u = self.coordinates(damping)
            length = norm(u)
            if not length > radius * (1 + CLOSE_ENOUGH):
                break
            shares = u / length
            rate = dot(shares, shares / np.where(u == 0, 1.0, self.curvatures + damping))
            if not rate > 0:
                break
            damping += (length / radius - 1) / rate
        return damping

    def curve(self, longest: float) -> Matrix:
        """The steps from no step at all to the undamped one, or to one of this length."""
        least = self.damping_for(longest)
        most = self.damping_for(norm(self.coordinates(least)) / 1000)
        if not 0 < most < np.inf:
            return np.zeros((1, len(self.axes)))
        floor = float(self.curvatures[self.slopes != 0].min())
        dampings = np.geomspace(most + floor, (least + floor) or most, CURVE_POINTS) - floor
        return np.array([np.zeros(len(self.axes)), *map(self.step, dampings.clip(least))])
