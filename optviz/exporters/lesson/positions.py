"""A few positions of a page's slider, each of which can be solved beforehand."""

from dataclasses import replace
from numbers import Real

import numpy as np

from optviz.experiment.model import Experiment
from optviz.experiment.teaching import Slider
from optviz.exporters.lesson.pages import SolvedPage
from optviz.formula.syntax.latex import name_latex
from optviz.formula.syntax.tokens import canonical

POSITIONS = 5
WIDE_RANGE = 20
"""A slider whose ends differ by this factor moves by equal factors."""


class Positions:
    """Of a parameter of the problem, or else of an option of the methods that have it."""

    def __init__(self, solved: SolvedPage, slider: Slider) -> None:
        self._experiment, self._slider = solved.experiment, slider
        self._paths: dict[int, str] = {}
        self.name, self.latex = canonical(slider.name), ""
        self.written: float | None = solved.stage.problem.parameters.get(self.name)
        """The page's own value. None if the name is of nothing that can slide."""
        self._whole = False
        if self.written is not None:
            self.latex = name_latex(self.name)
            return
        for run, trace in enumerate(solved.stage.traces):
            named = (s for s in trace.method.settings() if slider.name in (s.path, s.name))
            if (setting := next(named, None)) and isinstance(setting.value, Real):
                self._paths[run] = setting.path
                self._whole = isinstance(setting.default, int)
                self.name = f"{setting.name.replace('_', ' ')} {setting.option.symbol}".strip()
                if self.written is None or run == solved.stage.run:
                    self.written = float(setting.value)

    def others(self) -> list[float]:
        """Round values over the range, but for the one nearest to the page's own."""
        low, high, written = self._slider.low, self._slider.high, self.written
        if written is None:
            return []
        by_factors = low > 0 and high >= WIDE_RANGE * low
        spaced = (np.geomspace if by_factors else np.linspace)(low, high, POSITIONS).tolist()
        inner = [float(f"{value:.2g}") for value in spaced[1:-1]]
        if len({low, *inner, high}) < POSITIONS or not low < min(inner) <= max(inner) < high:
            inner = spaced[1:-1]
        inner.remove(min(inner, key=lambda value: abs(value - written)))
        values = [round(value) if self._whole else value for value in (low, high, *inner)]
        return [value for value in dict.fromkeys(values) if value != written]

    def moved_to(self, value: float) -> Experiment:
        experiment, problem = self._experiment, self._experiment.problem
        for number, path in self._paths.items():
            run = experiment.runs[number]
            kept = {key: v for key, v in run.options.items() if key != self._slider.name}
            experiment = experiment.with_run(number, replace(run, options={**kept, path: value}))
        if self._paths:
            return experiment
        kept = {key: v for key, v in problem.parameters.items() if canonical(key) != self.name}
        return replace(experiment, problem=replace(problem, parameters={**kept, self.name: value}))
