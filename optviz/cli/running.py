"""`optviz run`."""

from dataclasses import replace
from typing import Any

import click

from optviz.cli.options import experiment_from, problem_options, solved
from optviz.cli.streams import say
from optviz.cli.terminal import print_table
from optviz.core.errors import InputError
from optviz.core.text import count, point
lazy from optviz.core.trace import Trace
lazy from optviz.report.answer import answer_of, message_of
lazy from optviz.report.columns import columns, for_reading
lazy from optviz.report.notation import glossary
lazy from optviz.report.optimality import at_the_end, lacks_multipliers
lazy from optviz.report.solution import solution_of
lazy from optviz.report.tables import FORMATS
lazy from optviz.report.working.blocks import as_text
lazy from optviz.report.working.sheets import chosen_iterations, iterations_in_full


@click.command()
@problem_options
@click.option(
    "--format", "form", type=click.Choice(["table", "csv", "json", "latex"]), default="table"
)
@click.option("--detail", is_flag=True, help="Give every step, with its caption.")
@click.option("--working", is_flag=True, help="Add each iteration's arithmetic.")
def run(form: str, detail: bool, working: bool, **problem: Any) -> int:
    """Solve a problem and print its iterations."""
    if len(problem["method"]) > 1:
        raise InputError("run takes one --method. To compare several, use export or study.")
    experiment = experiment_from(**problem)
    runs, number = experiment.runs, min(experiment.view.run, len(experiment.runs))
    trace = solved(replace(experiment, runs=(runs[number - 1],)))[0]
    if len(runs) > 1:
        say(f"The file has {len(runs)} runs; this is run {number}.", err=True)
    if form == "table":
        _print(trace, detail, working)
    else:
        say(FORMATS[form](trace, detail, working), nl=False)
        if form != "json":
            say("\n".join([*trace.notes, f"{trace.status}: {trace.message}"]), err=True)
    return 0 if trace.status == "optimum" else 1


def _print(trace: Trace, detail: bool, working: bool) -> None:
    say("\n".join([f"{trace.method.title} ({trace.method.id})", *trace.notes, ""]))
    if trace.problem.constraints:
        say(f"Constraints: {'; '.join(glossary(trace.problem))}\n")
    if detail:
        for index, step in enumerate(trace.steps):
            number = str(trace.iteration_of(index)) if step.depth <= trace.method.top else ""
            say(f"{number:>5}  {'  ' * (step.depth - trace.method.top)}{trace.caption(index)}")
        say()
    if working:
        shown_iterations = chosen_iterations(trace, (0, None))
        say(as_text(iterations_in_full(trace, shown_iterations, inner=detail)))
    small = trace.problem.size <= 6
    shown = [c for c in columns(trace) if c.shown or (small and c.key in trace.problem.variables)]
    rows = [
        [for_reading(c.cell(index), 6).replace("−", "-") for c in shown] for index in trace.rows
    ]
    print_table([column.heading for column in shown], rows, left=[1])
    spent = trace.evaluations
    say(f"\n{trace.status}: {message_of(trace)}", bold=True)
    if trace.problem.constraints and trace.status == "optimum":
        multipliers = point(trace.problem.sign * at_the_end(trace)[1] + 0.0, 6, 30)
        unknown = lacks_multipliers(solution_of(trace))
        say(f"Multipliers: {'none found' if unknown else multipliers}")
    say(
        f"{count(trace.iterations, 'iteration')}; evaluations: {spent.f:,} of f, "
        f"{spent.gradient:,} of its gradient, {spent.hessian:,} of its Hessian."
    )
    if answer := answer_of(trace):
        heading, *lines = answer.lines()
        say(f"\n{heading}", bold=True)
        say("\n".join(f"  {line}" for line in lines))
