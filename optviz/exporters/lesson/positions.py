"""A few positions of a page's slider, each of which can be solved beforehand."""

import numpy as np

from optviz.experiment.model import Experiment
from optviz.exporters.lesson.pages import SolvedPage
from optviz.state.sliders import dials_of
from optviz.state.sweeping.dials import Dial, with_value

POSITIONS = 5


def dials(solved: SolvedPage) -> list[Dial]:
    page, stage = solved.page, solved.stage
    return dials_of(page, page.view.sliders, stage.traces[stage.run])


def other_values(dial: Dial) -> list[float]:
    """Round values over the range, but for the one nearest to the page's own."""
    low, high = dial.low, dial.high
    if dial.logarithmic:
        spaced = np.geomspace(low, high, POSITIONS).tolist()
    else:
        spaced = np.linspace(low, high, POSITIONS).tolist()
    inner = [float(f"{value:.2g}") for value in spaced[1:-1]]
    if len(set(inner)) < len(inner) or not low < min(inner) <= max(inner) < high:
        inner = spaced[1:-1]
    if low < dial.value < high:
        inner.remove(min(inner, key=lambda value: abs(value - dial.value)))
    values = [round(value) if dial.whole else value for value in (low, high, *inner)]
    return [value for value in dict.fromkeys(values) if value != dial.value]


def moved(solved: SolvedPage, dial: Dial, value: float) -> Experiment:
    """Raises `InputError` if the method refuses the value."""
    stage = solved.stage
    return with_value(solved.experiment, stage.run, stage.traces[stage.run], dial.name, value)
