"""A GIF's palette, which grows as the frames need it.

Soft edges are most of a GIF's bulk, and the fewer shades they use the better they compress. So
flat areas get their own colours, while an edge makes do with any colour that is near enough.
"""

from types import EllipsisType

import numpy as np
from numpy.typing import NDArray

from optviz.core.arrays import Mask
from optviz.exporters.film import Pixels
from optviz.scene.theme import Theme

Indices = NDArray[np.uint8]

UNCHANGED = 0
"""The transparent entry."""
FLAT_ERROR, EDGE_ERROR = 3, 16
"""The most by which red, green or blue may be out, of 255, until the palette is nearly full."""
ROOMY, WORN = 200, 170
"""With fewer colours than the first, a flat area gets its very own. With more than the second, a
new landscape is better served by a new palette."""
SHADES = 30
"""It begins with so many steps of the landscape's colours."""
_RGB = 0xFFFFFF


class Palette:
    def __init__(self, theme: Theme) -> None:
        shades = [theme.shade(i / SHADES) for i in range(SHADES + 1)]
        own = (theme.paper, theme.window, theme.text, theme.muted, *theme.inks.values(), *shades)
        self._colours = np.array(list(dict.fromkeys(c[:3] for c in own)), dtype=np.float32)
        self._index = np.zeros(_RGB + 1, dtype=np.uint8)
        self._seen_flat = np.zeros(_RGB + 1, dtype=bool)

    def indices(self, pixels: Pixels, wanted: Mask | EllipsisType = ...) -> Indices:
        """Of all the pixels, or of the wanted ones in a row."""
        codes = pixels[wanted] & np.uint32(_RGB)
        flat = _flat_colours(pixels) & np.uint32(_RGB)
        if len(flat := flat[~self._seen_flat.take(flat)]):
            self._learn(flat, FLAT_ERROR if len(self._colours) >= ROOMY else 0)
            self._seen_flat[flat] = True
        found = self._index.take(codes)
        if not found.all():
            unknown = found == UNCHANGED
            self._learn(new := codes[unknown], EDGE_ERROR)
            found[unknown] = self._index.take(new)
        return found

    @property
    def is_worn(self) -> bool:
        return len(self._colours) > WORN

    def table(self) -> bytes:
        return (bytes(3) + self._colours.astype(np.uint8).tobytes()).ljust(768, b"\0")

    def _learn(self, codes: Pixels, allowed: float) -> None:
        """Give each colour an entry, adding the commonest of those that none is near to."""
        codes, counts = np.unique(codes, return_counts=True)
        codes = codes[np.argsort(-counts, kind="stable")]
        wanted = np.array([codes >> 16, codes >> 8 & 255, codes & 255], dtype=np.float32)
        nearest = self._nearest(wanted.T)
        errors = np.abs(wanted - self._colours[nearest].T).max(axis=0)
        while len(self._colours) < 255 and (far := errors > self._allowance(allowed)).any():
            added = wanted[:, far.argmax()]
            distances = np.abs(wanted - added[:, None]).max(axis=0)
            nearest[distances < errors] = len(self._colours)
            errors = np.minimum(errors, distances)
            self._colours = np.vstack([self._colours, added])
        self._index[codes] = nearest + 1

    def _nearest(self, colours: NDArray[np.float32]) -> NDArray[np.intp]:
        """A few at a time, so that their distances stay in the processor's cache."""
        known, halves = self._colours.T.copy(), (self._colours**2).sum(axis=1) / 2
        parts = (colours[first : first + 256] for first in range(0, len(colours), 256))
        return np.concatenate([(part @ known - halves).argmax(axis=1) for part in parts])

    def _allowance(self, allowed: float) -> float:
        """The last entries are kept for colours that nothing resembles."""
        return allowed if len(self._colours) < ROOMY else max(allowed, len(self._colours) - ROOMY)


def _flat_colours(codes: Pixels) -> Pixels:
    """The colours that fill a square of two by two, looked for at every fourth row and column."""
    corner = codes[:-1:4, :-1:4].copy()
    flat = corner[(corner == codes[1::4, 1::4]) & (corner == codes[:-1:4, 1::4])]
    return np.concatenate([flat[:1], flat[1:][flat[1:] != flat[:-1]]])
