"""How far a model is trusted: the bounds on ρ, the actual gain over the promised one."""

from optviz.core.arrays import rounding
from optviz.core.step import Quantity

POOR, GOOD = 1 / 4, 3 / 4
SOME_GAIN = 1e-4
"""Levenberg–Marquardt takes a step whose ρ is above this."""
LEAST_DAMPING = 1e-30
"""Marquardt's rule stops dividing here, since it could never multiply its way back from 0."""

RATIO = Quantity("ratio", "ρ", "actual decrease as a share of the decrease that the model promised")
RADIUS = Quantity("radius", "next Δ", "radius of the trust region for the next step")


def is_lost_in_rounding(gained: float, promised: float, value: float) -> bool:
    """Whether f is too coarse to tell if the model was right."""
    return max(abs(gained), promised) <= rounding(value)
