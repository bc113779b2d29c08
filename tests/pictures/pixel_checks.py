"""What only pixels can tell. Each check yields a sentence for each fault that it finds."""

import numpy as np

from pictures.shot import PRIMER, common, crop, moved

TILE = 16
"""Pixels. A fault of this size is seen from the back of the room."""
SHARP_CHANGE = 24
"""Levels out of 255 between neighbours: an edge, and not a gradient."""
NOISY_SHARE = 0.6
"""A patch is noise if more of its pixels than this are on edges both ways."""
BLANK_SHARE = 0.97
"""A plot is blank if more of it than this is one colour."""
SOLID_SHARE = 0.4
"""A three-dimensional view leaves no more than the rest of its pane as bare paper."""
TEXT_CONTRAST = 4.5
"""WCAG's least ratio for text, …"""
MARK_CONTRAST = 3.0
"""… and for graphics, which also serves for the bold labels that share a mark's ink."""
POOR_GROUND = 1 / 3
"""The share of the rim around a text that may fall short: thin lines, and its own soft edges."""
FAINTEST_INK = 2.0
"""Text is missing if none of its pixels has this contrast. Thin strokes never reach full ink."""
VISIBLE_DIFFERENCE = 24
"""Levels out of 255 by which a tile of an export may differ, on average, from the PNG."""
INK_RATIO = 1.35
"""Lettering with so many times the PNG's ink is smudged; with so many times less, it is thin."""

_LEVELS = np.arange(256) / 255
_LINEAR = np.where(_LEVELS <= 0.04045, _LEVELS / 12.92, ((_LEVELS + 0.055) / 1.055) ** 2.4)


def luminance(pixels):
    return _LINEAR[np.asarray(pixels)[..., :3]] @ [0.2126, 0.7152, 0.0722]


def contrast(a, b):
    """WCAG's ratio, of two luminances."""
    return (np.maximum(a, b) + 0.05) / (np.minimum(a, b) + 0.05)


def _tiles(values, side=TILE):
    """The mean over each whole tile."""
    rows, columns = values.shape[0] // side, values.shape[1] // side
    whole = values[: rows * side, : columns * side]
    strips = whole.reshape(rows, side, columns * side, -1).sum(axis=1, dtype=np.int16)
    return strips.reshape(rows, columns, side, -1).sum(axis=2) / side**2


def _place(tiles, side=TILE):
    row, column = np.unravel_index(tiles.argmax(), tiles.shape)[:2]
    return f"({column * side}, {row * side})"


def _commonest_share(pixels):
    codes = pixels[::5, ::5].reshape(-1, 3) @ np.array([1 << 16, 1 << 8, 1], np.int32)
    return np.unique(codes, return_counts=True)[1].max() / len(codes)


def _is_edge(a, b):
    return np.maximum(a, b) - np.minimum(a, b) > SHARP_CHANGE  # bytes cannot go below zero


def noise(shot):
    green = shot.pixels[..., 1].copy()
    across, down = _is_edge(green[1:, 1:], green[1:, :-1]), _is_edge(green[1:, 1:], green[:-1, 1:])
    busy = _tiles(across & down, 2 * TILE)
    if busy.max() > NOISY_SHARE:
        yield f"the patch at {_place(busy, 2 * TILE)} is noise"


def unpainted(shot):
    no_green = shot.pixels[shot.pixels[..., 1] == PRIMER.green]
    if bare := (no_green == PRIMER[:3]).all(axis=1).sum():
        yield f"{bare} pixels are never painted"


def blank(shot):
    if np.ptp(shot.pixels[::2, :, 1]) < SHARP_CHANGE:
        yield "the picture is all one colour"
    for plot in shot.plots:
        if (share := _commonest_share(crop(shot.pixels, plot))) > BLANK_SHARE:
            yield f"{share:.0%} of the plot at ({plot.left}, {plot.top}) is one colour"


def small_solid(shot):
    for step in shot.steps:
        for pane in step.panes:
            if hasattr(pane.projection, "orbit"):
                pixels = crop(shot.pixels, moved(pane.projection.rect, *step.corner))[
                    ::3, ::3
                ].astype(int)
                paper = pane.projection.style.theme.paper[:3]
                share = (np.abs(pixels - paper).max(axis=2) > 3).mean()
                if share < SOLID_SHARE:
                    yield f"the solid fills {share:.0%} of its pane"


def _levelled(pixels, centre, width, height, angle):
    along, down = (np.arange(-side / 2 - 1, side / 2 + 1.5) for side in (width, height))
    places = complex(*centre) + (along + 1j * down[:, None]) * np.exp(1j * np.radians(angle))
    rows = places.imag.astype(int).clip(0, pixels.shape[0] - 1)
    return pixels[rows, places.real.astype(int).clip(0, pixels.shape[1] - 1)]


def _patch(pixels, writing):
    """The luminances of a text's box, with a rim of one pixel."""
    if writing.turned:
        return luminance(_levelled(pixels, writing.box.centre, *writing.turned))
    left, top, width, height = writing.box
    rimmed = writing.box._make((left - 1.5, top - 1.5, width + 3, height + 3))
    return luminance(crop(pixels, common(rimmed, writing.room)))


def _rim(patch):
    """Above and beside the text. Below a descender is already outside a label's backing."""
    return np.concatenate([patch[0], patch[:, 0], patch[:, -1]])


def _middle(values, share=0.5):
    place = int(share * values.size)
    return np.partition(values.ravel(), place)[place]


def faint_text(shot):
    for writing in shot.writings:
        patch = _patch(shot.pixels, writing)
        if not patch.size or common(writing.box, writing.room).width < writing.box.width / 2:
            continue  # it is clipped, which another check reports
        ground = _middle(patch if writing.colour is None else _rim(patch))
        strongest = contrast(patch, ground).max()
        if strongest < FAINTEST_INK:
            yield f"{writing.text!r} cannot be seen"
        elif writing.colour is None:
            if strongest < MARK_CONTRAST:
                yield f"{writing.text!r} has a contrast of {strongest:.1f}"
        else:
            if shot.original is not None:  # another renderer's letters may spill onto the rim
                patch = _patch(shot.original, writing)
            ratio = _middle(contrast(luminance(writing.colour), _rim(patch)), POOR_GROUND)
            ratio = 1 + (ratio - 1) * writing.colour.alpha / 255
            if ratio < (MARK_CONTRAST if writing.bold else TEXT_CONTRAST):
                yield f"{writing.text!r} has a contrast of {ratio:.1f}"


def unlike_png(shot):
    """Lettering apart, which is judged by its ink."""
    if shot.original is None:
        return
    if shot.pixels.shape != shot.original.shape:
        yield f"its size is {shot.pixels.shape[1::-1]}, not {shot.original.shape[1::-1]}"
        return
    difference = shot.pixels.astype(np.int16) - shot.original
    for writing in shot.writings:
        crop(difference, writing.box)[:] = 0
    tiles = np.abs(_tiles(difference))
    if tiles.max() > VISIBLE_DIFFERENCE:
        yield f"the tile at {_place(tiles)} is {tiles.max():.0f} levels from the PNG's"


def _ink(pixels, box):
    """How much ink lies in a box: the sum of each pixel's distance from the background."""
    grey = crop(pixels, box._make((box.left - 2, box.top - 2, box.width + 4, box.height + 4)))
    grey = grey.mean(axis=2)
    return np.abs(grey - _middle(_rim(grey))).sum()


def _wrongly_inked(shot, formula):
    if shot.original is None or shot.pixels.shape != shot.original.shape:
        return
    for writing in shot.writings:
        if writing.formula == formula:
            ratio = _ink(shot.pixels, writing.box) / max(_ink(shot.original, writing.box), 1)
            if not 1 / INK_RATIO <= ratio <= INK_RATIO:
                yield f"{writing.text!r} has {ratio:.2f} times the PNG's ink"


def smudged_formula(shot):
    return _wrongly_inked(shot, formula=True)


def changed_lettering(shot):
    return _wrongly_inked(shot, formula=False)
