"""`optviz study`."""

import sys

import click

from optviz.cli.streams import say
from optviz.cli.terminal import print_table
lazy from optviz.experiment.studies import find_study, run_study
lazy from optviz.report.study import Results
lazy from optviz.report.tables import strict_json


@click.command()
@click.argument("name")
@click.option("--format", "form", type=click.Choice(["table", "csv", "json"]), default="table")
@click.option(
    "--max-size",
    type=click.IntRange(1),
    metavar="N",
    help="Leave out problems of more than N variables.",
)
def study(name: str, form: str, max_size: int | None) -> None:
    """Repeat one of the papers' comparisons; see `optviz list studies`."""
    chosen = find_study(name).up_to(max_size)
    with click.progressbar(length=100, file=sys.stderr, hidden=not sys.stderr.isatty()) as bar:
        results = Results(
            chosen, run_study(chosen, lambda done: bar.update(int(100 * done) - bar.pos))
        )
    if form == "json":
        say(
            strict_json({"study": chosen.id, "title": chosen.title, "rows": results.rows()}),
            nl=False,
        )
    elif form == "csv":
        say(results.to_csv(), nl=False)
    else:
        say(f"{chosen.title}\n{chosen.about}\n")
        print_table(*results.for_reading(), left=(0,) if chosen.totals else (0, 1, 2))
