"""GIF, written frame by frame, storing only what changes."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from struct import Struct
from typing import NamedTuple

import numpy as np
from PIL import GifImagePlugin, Image

from optviz.core.arrays import Mask
from optviz.exporters.budget import Budget
from optviz.exporters.film import Film, Pixels
from optviz.exporters.palette import UNCHANGED, Indices, Palette
from optviz.exporters.settings import Progress
from optviz.scene.theme import Theme

MOST_FPS = 50
"""Viewers slow a GIF down if a delay is under 20 ms."""
LEAST_GAP = 24
"""A shorter stretch of unchanged pixels compresses better as it is than as a transparent hole."""
NEW_LANDSCAPE = 0.1
"""A frame that repaints this share of the pixels costs about as much as a whole one."""
_CONTROL = Struct("<3sBHBx")
"""The graphic control extension: its label, flags, delay in hundredths and transparent entry."""
_KEEP_AND_SEE_THROUGH = 0b101


class _Patch(NamedTuple):
    frame: int
    corner: tuple[int, int]
    indices: Indices
    table: bytes | None
    """Its own colour table, if the file's first will not do."""


def write_gif(film: Film, path: Path, progress: Progress) -> None:
    fps, palette = min(film.settings.fps, MOST_FPS), Palette(film.style.theme)
    budget = Budget(film, fps)
    total, hundredths = budget.frames, max(2, round(100 * film.seconds))

    def header() -> list[bytes]:
        blank = Image.new("P", film.settings.size)
        blank.putpalette(palette.table())
        return GifImagePlugin.getheader(blank, info={"loop": 0, "optimize": False})[0]

    def delayed(frame: int, image: bytes, until: int) -> bytes:
        begins, ends = (round(number * hundredths / total) for number in (frame, until))
        return (
            _CONTROL.pack(b"!\xf9\x04", _KEEP_AND_SEE_THROUGH, max(2, ends - begins), UNCHANGED)
            + image
        )

    with path.open("wb") as file:
        file.writelines(header())
        waiting: tuple[int, bytes] | None = None  # it is the next change that fixes a delay
        for patch in _patches(film.frames(fps, progress, budget.allows), palette, film.style.theme):
            if waiting:
                file.write(delayed(*waiting, patch.frame))
            waiting = patch.frame, _encoded(patch)
            budget.spend(len(waiting[1]))
        assert waiting
        file.writelines([delayed(*waiting, total), b";"])
        file.seek(0)
        file.writelines(header())  # only now is the palette complete


def _encoded(patch: _Patch) -> bytes:
    image = Image.fromarray(patch.indices)
    if patch.table:
        image.putpalette(patch.table)
    own = bool(patch.table)
    return b"".join(GifImagePlugin.getdata(image, patch.corner, include_color_table=own))


def _patches(frames: Iterable[Pixels], first: Palette, theme: Theme) -> Iterator[_Patch]:
    """The first frame whole, then the part of each later one that looks different."""
    frames, palette = iter(frames), first
    previous = next(frames)
    shown = palette.indices(previous)
    yield _Patch(0, (0, 0), shown.copy(), None)
    for number, pixels in enumerate(frames, start=1):
        if pixels is not previous and (repainted := pixels != previous).any():
            if palette.is_worn and np.count_nonzero(repainted) > NEW_LANDSCAPE * repainted.size:
                palette, shown = Palette(theme), np.full_like(shown, UNCHANGED)
                repainted[:] = True
            rows, columns = area = _bounds(repainted)
            changed, indices = repainted[area], shown[area]
            before, wanted = indices[changed], palette.indices(pixels[area], changed)
            indices[changed] = wanted
            changed[changed.copy()] = wanted != before
            if changed.any():
                part = _bounds(changed)
                patch = indices[part] * _without_gaps(changed[part])
                corner = columns.start + part[1].start, rows.start + part[0].start
                yield _Patch(number, corner, patch, None if palette is first else palette.table())
        previous = pixels


def _bounds(mask: Mask) -> tuple[slice, slice]:
    rows = np.flatnonzero(mask.any(axis=1)).tolist()
    columns = np.flatnonzero(mask[rows[0] : rows[-1] + 1].any(axis=0)).tolist()
    return slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)


def _without_gaps(changed: Mask) -> Mask:
    """The mask with its short gaps filled, reading the rows one after another as a GIF does."""
    line = changed.ravel()
    starts = np.flatnonzero(np.append(True, line[1:] != line[:-1]))
    lengths = np.diff(starts, append=len(line))
    return np.repeat(line[starts] | (lengths < LEAST_GAP), lengths).reshape(changed.shape)
