"""GIF, written frame by frame with one palette, storing only what changes."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import GifImagePlugin, Image

from optviz.exporters.film import Film, Pixels
from optviz.exporters.settings import Progress
from optviz.scene.field import LEVELS

UNCHANGED = 255
"""The transparent entry of the palette."""
MOST_FPS = 50
"""Viewers slow a GIF down if a delay is under 20 ms."""


class Palette:
    """The theme's own colours exactly, and the rest chosen from a few sample frames."""

    def __init__(self, film: Film) -> None:
        theme = film.style.theme
        shades = [theme.shade(i / LEVELS) for i in range(LEVELS + 1)]
        own = [
            c[:3] for c in (theme.paper, theme.window, theme.muted, *theme.inks.values(), *shades)
        ]
        times = np.unique(np.linspace(film.first, film.last, 4).round())
        stride = max(1, film.rect.width // 400)
        sample = np.concatenate([film.pixels(t)[:: int(stride)].ravel() for t in times])
        colours, counts = np.unique(sample, return_counts=True)
        # Weigh by the root of the area, so that the soft edges of small type get their share.
        weighted = _channels(np.repeat(colours, np.sqrt(counts).astype(int))).astype(np.uint8)
        chosen = Image.fromarray(weighted[None]).quantize(UNCHANGED - len(own)).getpalette() or []
        self.colours = np.vstack([own, np.reshape(chosen, (-1, 3))])[:UNCHANGED].astype(np.float32)
        self._lookup = np.full(1 << 24, UNCHANGED, dtype=np.uint8)

    def indices(self, pixels: Pixels) -> NDArray[np.uint8]:
        codes = pixels & 0xFFFFFF
        found = self._lookup.take(codes)
        if (unknown := found == UNCHANGED).any():
            new = np.unique(codes[unknown])
            closeness = (
                _channels(new).astype(np.float32) @ self.colours.T
                - (self.colours**2).sum(axis=1) / 2
            )
            self._lookup[new] = closeness.argmax(axis=1)
            found[unknown] = self._lookup.take(codes[unknown])
        return found

    def table(self) -> bytes:
        return self.colours.astype(np.uint8).tobytes().ljust(768, b"\0")


def _channels(codes: Pixels) -> Pixels:
    return np.column_stack([codes >> 16 & 255, codes >> 8 & 255, codes & 255])


def write_gif(film: Film, path: Path, progress: Progress) -> None:
    fps, palette = min(film.settings.fps, MOST_FPS), Palette(film)
    total, length = film.frame_count(fps), max(2, round(100 * film.seconds))
    with path.open("wb") as file:
        blank = Image.new("P", film.settings.size)
        blank.putpalette(palette.table())
        file.writelines(GifImagePlugin.getheader(blank, info={"loop": 0, "optimize": False})[0])

        # A patch is held back until the next change, which is what fixes its delay.
        previous: Pixels | None = None
        patch, corner, began = blank, (0, 0), 0

        def flush(until: int) -> None:
            delay = 10 * max(2, until - began)
            file.writelines(
                GifImagePlugin.getdata(
                    patch, corner, duration=delay, disposal=1, transparency=UNCHANGED
                )
            )

        for number, pixels in enumerate(film.frames(fps, progress)):
            if previous is None:
                patch = Image.fromarray(palette.indices(pixels))
            elif pixels is not previous and (changed := pixels != previous).any():
                flush(now := round(number * length / total))
                rows, columns = (np.flatnonzero(changed.any(axis=axis)) for axis in (1, 0))
                box = slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)
                inside = changed[box]
                if inside.mean() > 0.25:  # scattered holes would compress worse than whole bands
                    indices = palette.indices(pixels[box])
                else:
                    indices = np.full(inside.shape, UNCHANGED, dtype=np.uint8)
                    indices[inside] = palette.indices(pixels[box][inside])
                patch, corner, began = (
                    Image.fromarray(indices),
                    (int(columns[0]), int(rows[0])),
                    now,
                )
            previous = pixels
        flush(length)
        file.write(b";")
