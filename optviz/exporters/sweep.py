"""A sweep as a film, or as a still of its end with the whole trail."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from optviz.core.files import atomically
from optviz.core.text import num
from optviz.exporters import stills
from optviz.exporters.film import Film
from optviz.exporters.formats import ANIMATIONS, check_sweep_target
from optviz.exporters.gif import write_gif
from optviz.exporters.settings import Progress, Settings
from optviz.paint.platform import drawn
from optviz.report.solution import solution_of
from optviz.scene.layout.picture import Pose
from optviz.scene.layout.sweep_slide import Scale, sweep_slide
from optviz.scene.model.captions import Narration, position
from optviz.scene.model.stage import Stage
from optviz.scene.model.sweep import Station
from optviz.scene.primitives import Primitive
from optviz.scene.views.projection import Motion
from optviz.state.sweeping.sweep import Result, Sweep, outcome_of
lazy from optviz.exporters.mp4 import write_mp4

SECONDS = 10.0
OPENING, ENDING = 0.08, 0.15
"""The shares of the film for which the first and the last value stay."""
MOST_VALUES, STILL_VALUES = 360, 81
_FLICKERING = ("contour_values", "constraint_names", "iterate_names")
"""Words that would find another place in every frame."""


class SweepFilm(Film):
    """Its time runs along the range. The values are solved in turn, as far as a frame needs."""

    def __init__(
        self,
        sweep: Sweep,
        settings: Settings,
        progress: Progress,
        moving: bool = False,
        values: int = STILL_VALUES,
    ) -> None:
        """Unless it is `moving`, it is for one still, whose trail has so many `values`."""
        self._sweep, self._moving, self._progress, self._done = sweep, moving, progress, 0.0
        self._asked = 0
        self._framing = sweep.framing(self._cancelled)
        super().__init__(self._framing.model, replace(settings, steps=(0, None)))
        if moving:
            values = min(round((1 - OPENING - ENDING) * self.seconds * settings.fps), MOST_VALUES)
        shares = np.linspace(0, 1, max(values, 2)).tolist()
        self._values = list(dict.fromkeys(map(sweep.dial.value_at, shares)))
        self.stations: list[Station] = []
        self._result: Result | None = None
        self._traces = self.stage.traces
        """Of the last value that could be solved."""

    @property
    def seconds(self) -> float:
        return self.settings.seconds or SECONDS

    def times(self, fps: float) -> list[float]:
        dial, frames = self._sweep.dial, max(1, round(self.seconds * fps))
        shares = np.interp(np.linspace(0, 1, frames), [OPENING, 1 - ENDING], [0, 1])
        places = np.array([dial.share_of(value) for value in self._values])
        numbers = np.searchsorted((places[1:] + places[:-1]) / 2, shares)
        return [*(self.last * numbers[:-1] / (len(places) - 1)).tolist(), self.last]

    def words(self, t: float) -> Narration:
        """Of the whole film, since no one value matters more than the next."""
        dial = self._sweep.dial
        return Narration(
            "", (), f"A sweep of {dial.title} from {num(dial.low)} to {num(dial.high)}."
        )

    def backdrop(self, t: float) -> object:
        is_sliced = self.stage.problem.size > 2
        return t if self._sweep.of_a_parameter or is_sliced else None

    def sharpen(self, t: float) -> None:
        """A long table's landscape stays that of its sample, as in the film."""

    def primitives(self, t: float) -> list[Primitive]:
        """No frame may be asked for after a later one."""
        sweep, dial = self._sweep, self._sweep.dial
        result = self._solve_up_to(round((len(self._values) - 1) * t / self.last))
        view = self.stage.view
        hidden = tuple({*view.hidden, *_FLICKERING}) if self._moving else view.hidden
        stage = Stage(self._traces, replace(view, follow=False, hidden=hidden))
        self._framing.hold(stage)
        scale = Scale(
            [(dial.share_of(value), num(value, 10)) for value in dial.round_values()],
            [(dial.share_of(each.value), each.status == "optimum") for each in self.stations],
        )
        motion = Motion.FILMED if self._moving and sweep.of_a_parameter else Motion.STILL
        swept = sweep.swept(self.stations, self._framing)
        pose = Pose(motion, overview=False, swept=swept)
        parts, title = self.settings.parts, self.settings.title
        words = _words(result, sweep, stage)
        return sweep_slide(stage, words, scale, parts, title, self.rect, self.style, pose)

    def _tell(self, done: float) -> None:
        self._done = done
        self._progress(done)

    def _cancelled(self) -> bool:
        """It is `progress` that raises `Cancelled`. A long solve asks far too often for that."""
        self._asked += 1
        if self._asked % 500 == 0:
            self._progress(self._done)
        return False

    def _solve_up_to(self, number: int) -> Result:
        for value in self._values[len(self.stations) : number + 1]:
            before = self.stations[-1] if self.stations else None
            self._result = self._sweep.result(value, before, self._framing, self._cancelled)
            self._traces = self._result.traces or self._traces
            self.stations.append(self._result.station)
            self._tell(len(self.stations) / len(self._values))
        assert self._result
        return self._result


def _words(result: Result, sweep: Sweep, stage: Stage) -> Narration:
    reading, outcome = sweep.reading(result.station.value), result.outcome
    if not result.solutions:
        return Narration(reading, (), f"This {outcome} The picture is of another value.")
    trace = result.traces[sweep.run]
    caption = f"{outcome[0].upper()}{outcome[1:]}."
    if len(stage.traces) > 1:
        runs = zip(stage.names, result.solutions, strict=True)
        caption = "; ".join(f"{name}: {outcome_of(each)}" for name, each in runs) + "."
    if result.station.optimum is None:
        return Narration(reading, (), caption)
    solution = solution_of(trace)
    x = solution.x if solution else trace.x
    f = solution.value(trace.problem.objective) if solution else trace.f
    return Narration(reading, (position(trace.problem, x), f"f = {num(f)}"), caption)


def export_sweep(
    sweep: Sweep,
    path: Path,
    settings: Settings,
    progress: Progress = lambda done: None,
    share: float = 1.0,
) -> list[Station]:
    """Write the file, whole or not at all. A still shows this `share` of the range."""
    check_sweep_target(path, settings)
    return drawn(lambda: _write(sweep, path, settings, progress, share))


def _write(
    sweep: Sweep, path: Path, settings: Settings, progress: Progress, share: float
) -> list[Station]:
    kind = path.suffix.lower()
    film = SweepFilm(sweep, settings, progress, moving=kind in ANIMATIONS)
    with atomically(path) as temporary:
        if kind == ".gif":
            write_gif(film, temporary, lambda done: None)
        elif kind == ".mp4":
            write_mp4(film, temporary, lambda done: None)
        else:
            still = {".png": stills.write_png, ".svg": stills.write_svg, ".pdf": stills.write_pdf}
            still[kind](film, share * film.last, temporary)
        progress(1.0)
    return film.stations
