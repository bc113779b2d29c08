"""A lesson's pages, solved."""

import time
from typing import NamedTuple

from optviz.core.errors import InputError
from optviz.core.text import quoted
from optviz.experiment.model import Experiment, Page
from optviz.experiment.solving import solve_experiment
from optviz.exporters.settings import Progress
from optviz.scene.geometry import Box
from optviz.scene.model.stage import Stage

REPORT_EVERY = 0.1
"""The seconds between chances to cancel, while a page is being solved."""


class SolvedPage(NamedTuple):
    experiment: Experiment
    """The lesson, open at this page."""
    stage: Stage

    @property
    def page(self) -> Page:
        return self.experiment.pages[self.experiment.page]

    @property
    def first(self) -> int:
        return self.page.first_step(self.stage.timeline.length)

    @property
    def deciding(self) -> int:
        return self.page.deciding_step(self.stage.timeline.length)

    @property
    def last(self) -> int:
        return self.page.last_step(self.stage.timeline.length)


def share_of(progress: Progress, begins: float, ends: float) -> Progress:
    """For a part of the work."""
    return lambda done: progress(begins + done * (ends - begins))


def solve_scene(experiment: Experiment, progress: Progress, home: Box | None = None) -> SolvedPage:
    reported = time.monotonic()

    def cancelled() -> bool:
        nonlocal reported
        if time.monotonic() > reported + REPORT_EVERY:
            reported = time.monotonic()
            progress(0.0)  # which raises, to cancel
        return False

    progress(0.0)
    traces = solve_experiment(experiment, cancelled)
    return SolvedPage(experiment, Stage(traces, experiment.view, home))


def solve_page(lesson: Experiment, number: int, progress: Progress) -> SolvedPage:
    try:
        return solve_scene(lesson.at_page(number), progress)
    except InputError as error:
        title = lesson.pages[number].title
        named = f"Page {number + 1}, {quoted(title)}," if title else f"Page {number + 1}"
        raise InputError(f"{named} cannot be solved. {error}") from error


def solve_pages(lesson: Experiment, progress: Progress) -> list[SolvedPage]:
    total = len(lesson.pages)
    return [
        solve_page(lesson, number, share_of(progress, number / total, (number + 1) / total))
        for number in range(total)
    ]
