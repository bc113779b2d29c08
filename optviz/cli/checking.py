"""`optviz check`."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from optviz.cli.options import experiment_from, problem_options, solved
from optviz.cli.streams import say
from optviz.cli.terminal import print_table
from optviz.core import limits
from optviz.core.errors import InputError
from optviz.core.tabular.decoding import read_text, text_of
lazy from optviz.experiment.model import RunSpec
lazy from optviz.experiment.problems import build_problem
lazy from optviz.methods import find_method
lazy from optviz.report.check.comparing import Check, check_iterates
lazy from optviz.report.check.findings import HEADINGS, findings, headline, table, working
lazy from optviz.report.check.starting import NOTE, beginning_of


@click.command()
@problem_options
@click.option(
    "--iterates", metavar="FILE", help="Your iterates, one to a line; - is standard input."
)
def check(iterates: str | None, **problem: Any) -> int:
    """Compare your own iterates with the method's. Exits 1 at the first that differs."""
    if len(problem["method"]) > 1:
        raise InputError("check takes one --method.")
    experiment = experiment_from(**problem)
    name, text = _source(iterates, experiment.view.iterates)
    run = experiment.runs[min(experiment.view.run, len(experiment.runs)) - 1]
    if run.method:
        find_method(run.method)  # a wrong name is no fault of the iterates
    experiment, built = replace(experiment, runs=(run,)), build_problem(experiment.problem)

    def checked(run: RunSpec) -> Check:
        trace = solved(experiment.with_run(0, run))[0]
        with _naming(name):
            return check_iterates(text, trace)

    # A built-in problem keeps its usual start, if the rows begin there.
    found = checked(run) if built.start is not None else None
    strays = found is None or (found.difference is found.rows[0] and len(found.rows) > 1)
    if experiment.problem.start is None and strays:
        with _naming(name):
            first = beginning_of(text, built, run)
        if first:
            own = checked(first[0].applied_to(run))
            if found is None or found.rows[0].k == 0 or own.difference is not own.rows[1]:
                found = replace(own, notes=[NOTE, *own.notes])
    found = found or checked(run)
    _print(found)
    return 1 if found.difference else 0


def _source(iterates: str | None, saved: str) -> tuple[str, str]:
    """What to call the iterates in a message, and their text."""
    if iterates == "-":
        name = "standard input"
        return name, text_of(sys.stdin.buffer.read(limits.FILE_BYTES + 1), name)
    if iterates is not None:
        return Path(iterates).name, read_text(Path(iterates))
    if not saved:
        raise InputError("Give your iterates with --iterates FILE, or - for standard input.")
    return "view.iterates", saved


@contextmanager
def _naming(source: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _print(found: Check) -> None:
    trace = found.trace
    notes = [note for note in trace.notes if not note.startswith("From --start")]
    say("\n".join([f"{trace.method.title} ({trace.method.id})", *notes, *found.notes, ""]))
    print_table(HEADINGS, table(found), left=[2, 3, 4])
    say(f"\n{headline(found)}", bold=True)
    for sentence in findings(found):
        say(sentence)
    if lines := working(found):
        say("\nThe method's working", bold=True)
        say(lines)
