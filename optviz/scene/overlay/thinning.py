"""A long path with only as many points as there are pixels to show them."""

from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from optviz.core.arrays import Matrix
from optviz.scene.model.paths import RunPath
from optviz.scene.views.projection import Projection

SHORT_PATH = 30
_last: WeakKeyDictionary[RunPath, tuple[object, NDArray[np.intp]]] = WeakKeyDictionary()
"""For each path, the view in which it was last thinned, and the points that were kept."""


def thinned(path: RunPath, count: int, projection: Projection) -> Matrix:
    """The first `count` points, less those that fall on the same pixel as the one before."""
    if count < SHORT_PATH:
        return path.points[:count]
    view = projection.plane.duals.tobytes(), projection.box, projection.rect
    known = _last.get(path)
    if known is None or known[0] != view:
        with np.errstate(all="ignore"):
            cells = np.rint(projection.normalised(path.points) * (projection.rect.width / 4))
        moved = np.append(True, (cells[1:] != cells[:-1]).any(axis=1))
        known = _last[path] = view, np.flatnonzero(moved)
    kept = known[1]
    return np.asarray(path.points[np.append(kept[: np.searchsorted(kept, count - 1)], count - 1)])
