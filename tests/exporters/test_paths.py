"""Lines in SVG and PDF have no more points than can be seen."""

import numpy as np

from optviz.paint.lines import joined_path


def points_of(*lines):
    path = joined_path(np.vstack([np.hstack([line[:-1], line[1:]]) for line in lines]))
    return np.array([(e.x, e.y) for e in map(path.elementAt, range(path.elementCount()))])


def test_a_curve_is_thinned_and_stays_within_a_sixth_of_a_pixel():
    angles = np.linspace(0, 3, 600)
    points = points_of(300 * np.column_stack([np.cos(angles), np.sin(angles)]))
    assert len(points) < 200
    assert np.hypot(*(points[1:] + points[:-1]).T).min() / 2 > 300 - 0.16


def test_corners_reversals_and_gaps_are_kept():
    there_and_back = np.array([[0.0, 0], [10, 0], [5, 0], [5, 5]])
    beyond = np.array([[5.0, 6], [5, 7]])
    assert points_of(there_and_back, beyond).tolist() == [
        *there_and_back.tolist(),
        *beyond.tolist(),
    ]
