"""Which frames a GIF can afford.

A frame in which the camera or the landscape moves costs a whole picture, and any other costs
little. So a GIF that would be too large gives up frames of motion, evenly, and only after them the
pictures that it pauses on. It never gives up sharpness, or the first or last picture of a caption.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from optviz.core.arrays import Mask
from optviz.exporters.film import Film
from optviz.scene.model.story import LONGEST

BYTES = 7_000_000
"""For a film of 1280×720 and the longest usual length. A larger or longer one may have more."""
PAUSE = 0.1
"""The seconds for which a picture must stay to count as a pause."""
SMALL_SHARE, SMALL_GUESSES = 0.06, 10
"""A small change is taken to cost this share of a whole picture, as if so many had been seen."""
_SMALL, _WHOLE = 0, 1


class Budget:
    def __init__(self, film: Film, fps: float) -> None:
        times, area = film.times(fps), math.prod(film.settings.size) / (1280 * 720)
        self.frames = len(times)
        self._left = BYTES * max(1.0, area) * max(1.0, film.seconds / LONGEST)
        self._backdrops = [film.backdrop(t) for t in times]
        new, self._moved = _changes(times), _changes(self._backdrops)
        self._changed = new & ~self._moved
        """The frames that differ from the one before only over the backdrop."""

        self._essential = _changes([film.words(t) for t in times])
        news = np.flatnonzero(new)
        caption_ends = np.append(np.flatnonzero(self._essential)[1:], len(times))
        self._essential[news[np.searchsorted(news, caption_ends) - 1]] = True
        self._pauses = np.zeros(len(times), dtype=bool)
        self._pauses[news[np.diff(news, append=len(times)) > max(1, PAUSE * fps)]] = True

        self._shown, self._kind = 0, _WHOLE
        self._spent, self._drawn = [0, 0], [0, 0]
        self._credit = 0.0

    def allows(self, number: int) -> bool:
        if not (self._essential[number] or self._can_afford(number)):
            return False
        is_whole = not number or self._backdrops[number] != self._backdrops[self._shown]
        self._shown, self._kind = number, _WHOLE if is_whole else _SMALL
        return True

    def spend(self, size: int) -> None:
        """The frame that was last allowed took so many bytes."""
        self._left -= size
        self._spent[self._kind] += size
        self._drawn[self._kind] += 1

    def _can_afford(self, number: int) -> bool:
        whole = self._spent[_WHOLE] / self._drawn[_WHOLE]
        guessed = SMALL_GUESSES * SMALL_SHARE * whole
        small = (self._spent[_SMALL] + guessed) / (self._drawn[_SMALL] + SMALL_GUESSES)
        spare = self._left - whole * np.count_nonzero(self._essential[number:])
        if self._pauses[number]:
            return bool(spare > whole)
        moved, changed = self._moved[number:], self._changed[number:]
        spare -= whole * np.count_nonzero(moved[:-1] & ~moved[1:])  # each view, once at rest
        if spare <= 0:
            return False
        wholes, smalls = whole * np.count_nonzero(moved), small * np.count_nonzero(changed)
        for_smalls = min(smalls, max(spare / 3, spare - wholes))
        share = (spare - for_smalls) / wholes if moved[0] else for_smalls / (smalls or 1.0)
        self._credit += min(1.0, float(share))
        if self._credit < 1:
            return False
        self._credit -= 1
        return True


def _changes(values: Sequence[object]) -> Mask:
    return np.array([True, *(before != after for before, after in pairwise(values))])
