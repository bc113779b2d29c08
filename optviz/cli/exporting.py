"""`optviz export`."""

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from optviz.cli.options import experiment_from, problem_options, solved
from optviz.cli.streams import say
from optviz.core.errors import InputError
from optviz.core.text import count, listed, quoted
lazy from optviz.cli.sweeping import export_sweep_of
lazy from optviz.exporters import formats
lazy from optviz.exporters.settings import Settings, read_parts, read_size, with_camera
lazy from optviz.scene.model.stage import Stage, check_view

_FOR_A_LESSON = ("file", "lesson", "data", "methods", "output", "size", "theme", "layout")


@click.command()
@problem_options
@click.option(
    "-o",
    "--output",
    required=True,
    type=click.Path(path_type=Path),
    help="The file to write: gif, mp4, vtt, png, svg, pdf, html, csv, json or tex.",
)
@click.option("--size", default="1280x720", show_default=True, metavar="WxH")
@click.option("--fps", type=float, default=30, show_default=True)
@click.option(
    "--seconds",
    type=float,
    help="The whole length. A shorter film has fewer captions, not quicker ones.",
)
@click.option("--view", type=click.Choice(["contours", "surface", "space"]))
@click.option(
    "--theme",
    type=click.Choice(["light", "dark", "print"]),
    default="light",
    help="print is black and white, for a paper or an exam.",
)
@click.option(
    "--camera",
    type=click.Choice(["follow", "still"]),
    help="Close in on the iterates, or keep one view.",
)
@click.option(
    "--steps",
    metavar="A:B",
    help="Only these steps. A still shows the last of them. "
    "On a sheet of working, these iterations.",
)
@click.option(
    "--sweep",
    metavar="NAME[=LOW:HIGH]",
    help="Film the whole run at each value of a parameter or an option, with the optimum's trail. "
    "A still shows the high end.",
)
@click.option(
    "--include",
    metavar="PARTS",
    help="Any of formula, legend, caption, numbers, overview (the usual five), pseudo-code, "
    "working, line-search, convergence and shadow-price, with commas between; or none.",
)
@click.option(
    "--priced",
    type=click.IntRange(min=1),
    metavar="N",
    help="Chart the optimal value against the right side of constraint N, beside the plot.",
)
@click.option(
    "--layout",
    type=click.Choice(["single", "frames", "handout", "working", "exercise", "lesson"]),
    default="single",
    help="One picture; a numbered file per step; a PDF with a panel per step; a worked solution; "
    "a question sheet with its key (these two are pdf, tex or html); or all the pages of a "
    "lesson (pdf or html).",
)
def export(
    output: Path,
    size: str,
    fps: float,
    seconds: float | None,
    view: str | None,
    theme: str,
    camera: str | None,
    steps: str | None,
    sweep: str | None,
    include: str | None,
    priced: int | None,
    layout: str,
    **problem: Any,
) -> None:
    """Write an animation, a picture, a web page or a table. Repeat --method for a race."""
    settings = Settings(
        read_size(size), fps, seconds, theme, read_parts(include), _range(steps), layout=layout
    )
    if sweep is not None:
        flags = {
            "--steps": steps,
            "--priced": priced,
            "--layout": layout != "single",
            "--camera follow": camera == "follow",
        }
        if given := listed([flag for flag, is_given in flags.items() if is_given]):
            raise InputError(f"--sweep shows each run whole, in one view, so leave out {given}.")
        with _progress_bar() as progress:
            report = export_sweep_of(sweep, problem, view, output, settings, progress)
        say(report)
        return
    formats.check_target(output, settings)
    experiment = experiment_from(**problem)
    if layout == "lesson":
        if experiment.pages:
            _refuse_flags_for_one_scene(click.get_current_context())
        with _progress_bar() as progress:
            written = formats.export_lesson(experiment, output, settings, progress)
        say(formats.what_was_written(written, settings))
        return
    traces = solved(experiment)
    check_view(view or "auto", traces[0].problem.size)
    if priced:
        if priced > (number := len(traces[0].problem.constraints)):
            raise InputError(
                f"--priced is {priced}, but the problem has {count(number, 'constraint')}."
            )
        experiment = replace(experiment, view=replace(experiment.view, priced=priced))
        settings = replace(settings, parts=(*settings.parts, "shadow-price"))
    stage = Stage(
        traces, with_camera(replace(experiment.view, kind=view or experiment.view.kind), camera)
    )
    settings = replace(
        settings, title=experiment.title, at=None if steps else experiment.view.cursor
    )
    if steps:
        settings = replace(settings, iterations=settings.steps)
    elif experiment.runs[stage.run].max_iterations is not None:
        settings = replace(settings, iterations=(0, None))
    with _progress_bar() as progress:
        written = formats.export(stage, output, settings, progress)
    for trace in traces:
        say("\n".join([*trace.notes, f"{trace.method.id}: {trace.status}. {trace.message}"]))
    say(formats.what_was_written(written, settings))
    if experiment.pages:
        say(
            f"That is only the scene of page {experiment.page + 1} of {len(experiment.pages)}. "
            "For all the pages with their text, add --layout lesson and write a .pdf or .html file."
        )


@contextmanager
def _progress_bar() -> Iterator[Callable[[float], None]]:
    with click.progressbar(length=100, file=sys.stderr, hidden=not sys.stderr.isatty()) as bar:
        yield lambda done: bar.update(int(100 * done) - bar.pos)


def _refuse_flags_for_one_scene(context: click.Context) -> None:
    given = [
        parameter.opts[-1]
        for parameter in context.command.params
        if parameter.name not in _FOR_A_LESSON
        and context.get_parameter_source(str(parameter.name)) is ParameterSource.COMMANDLINE
    ]
    if given:
        raise InputError(
            f"--layout lesson shows each page as it was written, so leave out {listed(given)}."
        )


def _range(text: str | None) -> tuple[int, int | None]:
    match = re.fullmatch(r"\s*(\d{0,9})\s*([:-]\s*(\d{0,9}))?\s*", text or "")
    if not match:
        raise InputError(
            f"--steps takes a step or a range, as in 5 or 0:20, not {quoted(str(text))}."
        )
    last = match[3] if match[2] else match[1]
    return int(match[1] or 0), int(last) if last else None
