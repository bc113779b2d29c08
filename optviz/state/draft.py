"""An experiment that is being edited, with a record of which parts of it the user chose.

What merely came with a problem, such as an example's start, goes when that problem is retyped.
"""

from dataclasses import dataclass, fields, replace
from typing import Any

from optviz.catalogue import examples
from optviz.experiment.model import Coordinates, Experiment, ProblemSpec, RunSpec, View
from optviz.state.repair import as_typed, is_amended, refitted, with_text_of, without_points


@dataclass(frozen=True)
class Draft:
    experiment: Experiment
    chosen: Experiment
    """The same, but automatic wherever the user made no choice. It has as many runs.

    While a problem is being retyped this keeps the old one, for which the choices were made.
    """
    retyped: bool = False
    """Whether the choices have yet to be fitted to the problem, which has to be read for that."""
    held_start: Coordinates | None = None
    """An automatic start that is kept, so that it does not jump with a slider or a method."""

    @staticmethod
    def ready_made(experiment: Experiment) -> Draft:
        """An experiment in which the user chose nothing."""
        runs = (RunSpec(),) * len(experiment.runs)
        return Draft(experiment, Experiment(replace(experiment.problem, start=None), runs))

    @staticmethod
    def of(experiment: Experiment) -> Draft:
        """All counts as chosen, except a lesson's scene and what an example brings with it."""
        if experiment.pages:
            return Draft.ready_made(experiment)
        spec, runs = experiment.problem, experiment.runs
        if example := examples().get(spec.example):
            if spec.start == tuple(example.start):
                spec = replace(spec, start=None)
            runs = tuple(
                replace(run, method=None, options={})
                if (run.method, _frozen(run.options)) == (example.method, _frozen(example.options))
                else run
                for run in runs
            )
        return Draft(experiment, Experiment(spec, runs, experiment.view))

    @property
    def unabridged(self) -> Experiment:
        """With the start that is held, or the choices set aside until the text can be read."""
        spec = self.experiment.problem
        if self.held_start and spec.start is None:
            return replace(self.experiment, problem=replace(spec, start=self.held_start))
        if not self.retyped:
            return self.experiment
        problem = with_text_of(self.experiment.problem, self.chosen.problem)
        return replace(self.experiment, problem=problem, runs=self.chosen.runs)

    def all_chosen(self) -> Draft:
        """For a page that is being written, whose method and start outlive a retyped formula."""
        now = self.experiment
        return replace(self, chosen=Experiment(now.problem, now.runs, now.view))

    def kept_in_page(self) -> Draft:
        """The open page has the present scene. Its first step stays its own."""
        now, scene = self.experiment, self.unabridged
        page = now.pages[now.page]
        view = replace(now.view, cursor=page.view.cursor)
        page = replace(page, problem=scene.problem, runs=scene.runs, view=view)
        return replace(self, experiment=now.with_page(now.page, page))

    def viewed(self, by_choice: bool, **changes: Any) -> Draft:
        experiment, chosen = self.experiment, self.chosen
        if by_choice:
            chosen = replace(chosen, view=replace(chosen.view, **changes))
        experiment = replace(experiment, view=replace(experiment.view, **changes))
        return replace(self, experiment=experiment, chosen=chosen)

    def edited(self, experiment: Experiment) -> Draft:
        """The user has changed something other than the formulas: whatever differs is chosen."""
        before, after = self.experiment, experiment
        changes = _differences(before.problem, after.problem)
        moved = bool(changes.keys() - {"maximize"}) or _points(before) != _points(after)
        chosen = self.settled().chosen if moved or not self.retyped else self.chosen
        chosen = Experiment(
            replace(chosen.problem, **changes),
            _chosen_runs(chosen.runs, before.runs, after.runs),
            replace(chosen.view, **_differences(before.view, after.view)),
        )
        held = None if changes.keys() - {"parameters", "data"} else self.held_start
        return Draft(experiment, chosen, self.retyped, held)

    def with_run(self, number: int, run: RunSpec) -> Draft:
        """The run's method is chosen, even if it is the one that was there already."""
        draft = self.edited(self.experiment.with_run(number, run))
        own = replace(run, start=draft.chosen.runs[number].start)
        return replace(draft, chosen=draft.chosen.with_run(number, own))

    def with_rival(self, method: str) -> Draft:
        """One more run, which is followed. Its method stays, like any that was chosen."""
        runs = self.experiment.runs
        view = replace(self.experiment.view, run=len(runs) + 1)
        return self.edited(replace(self.experiment, runs=(*runs, RunSpec(method)), view=view))

    def with_start(self, number: int, start: Coordinates | None, by_choice: bool) -> Draft:
        """Move a run's own start if it has one, and otherwise the start that the runs share."""

        def moved(experiment: Experiment, to: Coordinates | None) -> Experiment:
            if number < len(runs) and runs[number].start is not None:
                return experiment.with_run(number, replace(experiment.runs[number], start=to))
            return replace(experiment, problem=replace(experiment.problem, start=to))

        runs = self.experiment.runs
        chosen = moved(self.settled().chosen, start if by_choice else None)
        return Draft(moved(self.experiment, start), chosen, self.retyped)

    def with_problem(self, **changes: Any) -> Draft:
        """The keywords are fields of `ProblemSpec`."""
        old = self.experiment.problem
        new = replace(old, **changes)
        changed = _differences(old, new).keys()
        if changed & {"objective", "constraints", "data"}:
            new = replace(as_typed(new), **changes)
            return self._retyped(new, self.chosen if new == as_typed(new) else self._afresh(new))
        if "unknowns" in changed:
            new = replace(new, start=changes.get("start"), example="", variables=None)
            return self._retyped(new, self._afresh(new))
        runs = self.experiment.runs
        if "variables" in changed:
            runs = tuple(map(without_points, runs))
        return self.edited(replace(self.experiment, problem=new, runs=runs))

    def fitted(self) -> Draft:
        """With the choices that suit the retyped problem. Raises if that cannot be read."""
        if not self.retyped:
            return self
        return Draft(refitted(self.experiment, self.chosen), self.chosen)

    def settled(self) -> Draft:
        """Without the choices that were set aside because they did not suit the present problem."""
        spec, chosen = self.experiment.problem, self.chosen
        if _formulas(spec) == _formulas(chosen.problem):
            return self
        if spec.start != chosen.problem.start:
            spec = replace(spec, start=None)
        runs = tuple(
            replace(
                own,
                options={name: v for name, v in own.options.items() if name in run.options},
                start=own.start if own.start == run.start else None,
            )
            for own, run in zip(chosen.runs, self.experiment.runs, strict=True)
        )
        return replace(self, chosen=replace(chosen, problem=spec, runs=runs))

    def _afresh(self, spec: ProblemSpec) -> Experiment:
        """The choices, for a problem whose unknowns or values have been given along with it."""
        return replace(self.chosen, problem=spec, runs=tuple(map(without_points, self.chosen.runs)))

    def _retyped(self, spec: ProblemSpec, chosen: Experiment) -> Draft:
        """No start and no value is left in the result, since they would affect how it is read."""
        runs: list[RunSpec] = []
        for run in chosen.runs:
            if run != RunSpec() or run not in runs:  # two automatic runs would be the same
                runs.append(run)
        followed = self.experiment.view.run if len(runs) == len(chosen.runs) else 1
        view = replace(chosen.view, cursor=None, run=followed)
        old = self.experiment.problem
        if (spec.objective, spec.data) != (old.objective, old.data):
            view = replace(view, window=None, follow=view.follow or bool(view.window))
            view = replace(view, equal_scale=None, orbit=None, data_window=None)
        if not (self.experiment.pages or is_amended(old.objective, spec.objective)):
            view = replace(view, sliders=())
        experiment = replace(
            self.experiment, problem=spec, runs=tuple(map(without_points, runs)), view=view
        )
        return Draft(experiment, Experiment(chosen.problem, tuple(runs), view), retyped=True)


def _formulas(spec: ProblemSpec) -> tuple[object, ...]:
    return spec.objective, *spec.constraints, spec.data


def _points(experiment: Experiment) -> list[RunSpec]:
    return [run for run in experiment.runs if run != without_points(run)]


def _frozen(options: Any) -> Any:
    """Options as a file gives them back, with tuples for lists."""
    if isinstance(options, dict):
        return {name: _frozen(value) for name, value in options.items()}
    return tuple(map(_frozen, options)) if isinstance(options, list) else options


def _differences(
    before: ProblemSpec | RunSpec | View, after: ProblemSpec | RunSpec | View
) -> dict[str, Any]:
    values = {each.name: getattr(after, each.name) for each in fields(after)}
    return {name: value for name, value in values.items() if value != getattr(before, name)}


def _chosen_runs(
    chosen: tuple[RunSpec, ...], before: tuple[RunSpec, ...], after: tuple[RunSpec, ...]
) -> tuple[RunSpec, ...]:
    if len(after) < len(before):
        gone = next((i for i, run in enumerate(after) if run != before[i]), len(after))
        return (chosen[:gone] + chosen[gone + 1 :])[: len(after)]
    runs = []
    for own, old, new in zip(chosen, before, after, strict=False):
        changes = _differences(old, new)
        if changes.keys() & {"method", "options"}:  # to set an option is to choose its method
            changes |= {"method": new.method, "options": new.options}
        runs.append(replace(own, **changes))
    return (*runs, *after[len(before) :])
