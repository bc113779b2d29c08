"""A path has dots where there is room for them."""

import numpy as np

from optviz.scene.overlay.crowding import uncrowded


def test_a_slow_zigzag_has_dots_on_its_first_iterates_and_none_that_touch():
    k = np.arange(5000)
    pixels = np.column_stack([700 * 0.8**k, 150 * (-0.98) ** k])
    kept = uncrowded(pixels, 7)
    assert kept[:12].tolist() == list(range(12))
    gaps = np.abs(pixels[kept, None] - pixels[kept]).max(axis=2)
    assert gaps[np.triu_indices(len(kept), 1)].min() > 7


def test_a_crawl_has_no_dots_that_would_pass_for_longer_steps():
    assert uncrowded(np.column_stack([np.arange(300.0), np.zeros(300)]), 7).tolist() == [0]
