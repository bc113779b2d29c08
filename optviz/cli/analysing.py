"""`optviz exact`."""

from typing import Any

import click

from optviz.cli.options import experiment_from, problem_options
from optviz.cli.streams import say
lazy from optviz.exact.formats import FORMATS
lazy from optviz.exact.solving import analyse
lazy from optviz.experiment.problems import build_problem


@click.command()
@problem_options
@click.option("--format", "form", type=click.Choice(["table", "json", "latex"]), default="table")
def exact(form: str, **flags: Any) -> int:
    """Find and classify every stationary or KKT point, by algebra."""
    problem = build_problem(experiment_from(**flags).problem)
    analysis = analyse(problem)
    analysis.notes += problem.notes
    if problem.unvalued:
        analysis.notes.append(
            f"A parameter that is not given a value is 1. Give one with --param "
            f"{problem.unvalued[0]}=2, or name all the variables with --unknowns."
        )
    say(FORMATS[form](analysis, problem), nl=False)
    return 0
