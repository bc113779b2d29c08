"""`optviz export --sweep`."""

from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any

from optviz.cli.options import experiment_from
from optviz.core.errors import InputError
from optviz.core.text import num, quoted
from optviz.experiment.solving import solve_experiment
from optviz.exporters import formats
from optviz.exporters.settings import Progress, Settings
from optviz.exporters.sweep import export_sweep
from optviz.formula import read_number
from optviz.scene.model.stage import check_view
from optviz.scene.model.sweep import Station
from optviz.state.draft import Draft
from optviz.state.sweeping.dials import find_dial
from optviz.state.sweeping.sweep import Sweep

MOST_LINES = 8


def export_sweep_of(
    text: str,
    problem: dict[str, Any],
    view: str | None,
    output: Path,
    settings: Settings,
    progress: Progress,
) -> str:
    """`problem` holds the flags that describe the experiment. Returns what is to be printed."""
    name, ends = _read(text)
    formats.check_sweep_target(output, settings)
    experiment = experiment_from(**problem)
    experiment = replace(
        experiment, view=replace(experiment.view, kind=view or experiment.view.kind)
    )
    traces = solve_experiment(experiment)
    check_view(view or "auto", traces[0].problem.size)
    dial = find_dial(name, experiment, traces[min(experiment.view.run, len(traces)) - 1], ends)
    sweep = Sweep(Draft.of(experiment), traces, dial)
    stations = export_sweep(sweep, output, replace(settings, title=experiment.title), progress)
    return "\n".join([*_verdicts(name, stations), formats.what_was_written([output], settings)])


def _read(text: str) -> tuple[str, tuple[float, float] | None]:
    name, equals, span = (part.strip() for part in text.partition("="))
    ends = span.split(":")
    if not name or ":" in name or (equals and (len(ends) != 2 or not all(map(str.strip, ends)))):
        raise InputError(
            "--sweep takes a name, or a name and a range, as in kappa or kappa=1:100, "
            f"not {quoted(text)}."
        )
    return name, (read_number(ends[0]), read_number(ends[1])) if equals else None


def _verdicts(name: str, stations: list[Station]) -> list[str]:
    lines = []
    for status, alike in groupby(stations, key=lambda station: station.status):
        values = [station.value for station in alike]
        span = " to ".join(dict.fromkeys(num(end, 10) for end in (values[0], values[-1])))
        lines.append(f"{name} = {span}: {status or 'cannot be solved'}")
    return lines if len(lines) <= MOST_LINES else [*lines[: MOST_LINES - 2], "…", lines[-1]]
