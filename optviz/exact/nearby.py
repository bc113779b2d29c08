"""A start near a point, from which a run shows whether that point draws it in."""

import numpy as np

from optviz.core.arrays import Vector
from optviz.core.problem import Problem
from optviz.exact.analysis import Candidate

REACH = 0.12
"""How far off the start is, as a share of the view's extent in each variable, …"""
SHARE_OF_GAP = 0.25
"""… unless that is more than this share of the way to the next point."""


def start_near(
    problem: Problem, point: Candidate, others: list[Candidate], extent: Vector
) -> Vector:
    """Strictly inside the inequalities, if such a place is found, as barrier methods need."""
    x = np.array(point.x)
    gaps = [np.linalg.norm((x - other.x) / extent) for other in others if other is not point]
    reach = min([REACH, *(SHARE_OF_GAP * gap for gap in gaps)])
    ways = np.random.default_rng(1).normal(size=(60, len(x)))
    ways /= np.linalg.norm(ways, axis=1)[:, None]
    with np.errstate(all="ignore"):
        tried = [x + share * reach * extent * way for share in (1, 0.3) for way in ways]
        digits = (2 - np.floor(np.log10(reach * extent))).astype(int).tolist()
        rounded = (np.array(list(map(round, each.tolist(), digits, strict=True))) for each in tried)
        defined = [each for each in rounded if problem.is_defined(each)]
        inside = (
            e for e in defined if (problem.constraint_values(e) > 0)[~problem.equalities].all()
        )
        return next(inside, defined[0] if defined else x)
