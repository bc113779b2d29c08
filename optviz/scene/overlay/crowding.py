"""Which of a path's iterates have room for a dot."""

import numpy as np
from numpy.typing import NDArray

from optviz.core.arrays import Array

MOST = 100
"""Dots at each end of a path that scatters very many."""
_CELLS = 3
"""Along one reach. Of many points in one cell, the first stands for all."""


def uncrowded(pixels: Array, reach: float) -> NDArray[np.intp]:
    """The numbers of the points that have no earlier one within `reach`, across and down."""
    firsts = np.arange(len(pixels))
    across, down = np.abs(pixels[1:] - pixels[:-1]).T
    chosen = np.concatenate([[True], np.maximum(across, down) > reach])
    if len(pixels) > MOST:
        cells = np.floor(pixels * (_CELLS / reach)).astype(np.int64)
        firsts = np.unique(cells[:, 0] * 2**24 + cells[:, 1], return_index=True)[1]
    numbers = np.sort(firsts[chosen[firsts]])
    if len(numbers) > 2 * MOST:
        numbers = np.append(numbers[:MOST], numbers[-MOST:])
    crowded = firsts < numbers[:, None]
    for along in pixels.T.astype(np.float32):
        crowded &= np.abs(along[numbers, None] - along[firsts]) <= reach
    return np.asarray(numbers[~crowded.any(axis=1)])
