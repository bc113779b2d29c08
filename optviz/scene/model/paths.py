"""The paths that runs leave behind."""

from weakref import WeakKeyDictionary

import numpy as np

from optviz.core.arrays import Matrix
from optviz.core.trace import Trace
from optviz.scene.model.timeline import Moment


class RunPath:
    """The distinct points that some of a run's steps visit, in order."""

    def __init__(self, trace: Trace, inner: bool) -> None:
        indices, last = [], None
        for index, step in enumerate(trace.steps):
            if step.x is not last and (inner or not step.inner):
                indices.append(index)
                last = step.x
        points = np.array([trace.steps[index].x for index in indices])
        moved = np.append(True, (points[1:] != points[:-1]).any(axis=1))
        self.indices = np.array(indices)[moved]
        self.points: Matrix = points[moved]

    def reached(self, index: int) -> int:
        """The number of the last point visited by the end of a step."""
        return int(np.searchsorted(self.indices, index, side="right")) - 1

    def walked(self, moment: Moment, progress: float) -> Matrix:
        """The points passed so far in a step, from where it began to the moving tip."""
        first, last = self.reached(moment.previous), self.reached(moment.index)
        if progress >= 1 or first == last:
            return self.points[first : last + 1]
        whole, part = divmod(first + progress * (last - first), 1)
        a, b = self.points[int(whole) : int(whole) + 2]
        return np.vstack([self.points[first : int(whole) + 1], a + part * (b - a)])


_paths: WeakKeyDictionary[Trace, tuple[RunPath, RunPath | None]] = WeakKeyDictionary()


def paths_of(trace: Trace) -> tuple[RunPath, RunPath | None]:
    """The run's own path, and its inner method's if it has one."""
    if trace not in _paths:
        inner = RunPath(trace, inner=True) if trace.method.inner_method else None
        _paths[trace] = RunPath(trace, inner=False), inner
    return _paths[trace]
