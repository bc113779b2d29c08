"""The pictures of a web page, kept small: most are a patch over an earlier one."""

import io
from base64 import b64encode
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from optviz.paint.painter import Painter
from optviz.scene.primitives import Primitive, Rect

TILE = 16
"""A patch is made of squares of so many pixels, which are those that WebP compresses."""
LARGEST_PATCH = 0.6
"""A picture that differs in more than this share of its tiles is kept whole."""
BASES_KEPT = 4

Layers = tuple[int, ...]
"""The images that make a picture, the lowest first."""
Pixels = NDArray[np.uint32]


class Finish(NamedTuple):
    ratio: float
    """Pixels to each unit of the layout."""
    quality: int


FINISHES = (Finish(2, 76), Finish(1.5, 62), Finish(1.25, 45), Finish(1, 30), Finish(0.75, 15))
"""From the best to the smallest."""


class Album:
    def __init__(self, finish: Finish) -> None:
        self.images: list[str] = []
        """Each as WebP in base 64."""
        self._finish = finish
        self._painter = Painter()
        self._bases: dict[Hashable, list[tuple[int, Pixels]]] = {}

    @property
    def size(self) -> int:
        return sum(len(image) + len('"", ') for image in self.images)

    def add(self, subject: Hashable, primitives: Sequence[Primitive], rect: Rect) -> Layers:
        """Pictures of one `subject` have one size, and are likely to look alike."""
        image = self._painter.image(primitives, rect, self._finish.ratio)
        pixels = np.frombuffer(image.constBits(), np.uint32).reshape(image.height(), -1).copy()
        bases = self._bases.setdefault(subject, [])
        changes = {number: _changed_tiles(base, pixels) for number, base in bases}
        nearest = min(changes, key=lambda number: changes[number].sum(), default=None)
        if nearest is None or changes[nearest].mean() > LARGEST_PATCH:
            bases.append((self._keep(_opaque(pixels)), pixels))
            del bases[1:-BASES_KEPT]
            return (bases[-1][0],)
        if not changes[nearest].any():
            return (nearest,)
        patch, (height, width) = _opaque(pixels), pixels.shape
        shown = changes[nearest].repeat(TILE, axis=0).repeat(TILE, axis=1)[:height, :width]
        patch.putalpha(Image.fromarray(255 * shown.astype(np.uint8)))
        return nearest, self._keep(patch)

    def forget_from(self, number: int) -> None:
        """Take back the images from this one on."""
        del self.images[number:]
        for bases in self._bases.values():
            bases[:] = [base for base in bases if base[0] < number]

    def _keep(self, image: Image.Image) -> int:
        encoded = io.BytesIO()
        image.save(encoded, "WEBP", quality=self._finish.quality, method=2)
        text = b64encode(encoded.getvalue()).decode()
        if text not in self.images:
            self.images.append(text)
        return self.images.index(text)


def _opaque(pixels: Pixels) -> Image.Image:
    return Image.frombuffer("RGB", pixels.shape[::-1], pixels.tobytes(), "raw", "BGRX", 0, 1)


def _changed_tiles(before: Pixels, after: Pixels) -> NDArray[np.bool_]:
    changed = np.pad(before != after, [(0, -side % TILE) for side in after.shape])
    rows = np.asarray(changed.reshape(len(changed) // TILE, TILE, -1, TILE).any(axis=1))
    return np.asarray(rows.any(axis=2))
