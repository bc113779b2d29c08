"""`optviz list`."""

from typing import Any

import click

from optviz.cli.options import methods_option
from optviz.cli.streams import say
from optviz.cli.terminal import print_table
lazy from optviz.catalogue import examples
lazy from optviz.experiment.files import lesson, lesson_ids
lazy from optviz.experiment.studies import built_in_studies
lazy from optviz.methods import METHODS
lazy from optviz.report.tables import strict_json

Rows = list[dict[str, Any]]


def _methods() -> Rows:
    return [
        {
            "id": m.id,
            "family": m.family.value,
            "summary": m.summary,
            "name": m.name,
            "authors": m.authors,
            "options": {setting.path: setting.plain_value for setting in m().settings()},
        }
        for m in METHODS.values()
    ]


def _problems() -> Rows:
    return [
        {
            "id": e.id,
            "variables": len(e.start),
            "point": e.point,
            "title": e.title,
            "objective": e.objective,
            "constraints": e.constraints,
            "maximize": e.maximize,
            "start": e.start,
            "f_star": e.f_star,
        }
        for e in examples().values()
    ]


def _lessons() -> Rows:
    return [
        {"id": each, "pages": len(lesson(each).pages), "title": lesson(each).title}
        for each in lesson_ids()
    ]


def _studies() -> Rows:
    return [{"id": s.id, "title": s.title, "about": s.about} for s in built_in_studies().values()]


_LISTS = {"methods": _methods, "problems": _problems, "lessons": _lessons, "studies": _studies}


@click.command("list")
@click.argument("what", type=click.Choice(list(_LISTS)))
@click.option("--format", "form", type=click.Choice(["table", "json"]), default="table")
@methods_option
def list_things(what: str, form: str) -> None:
    """List the methods, problems, lessons or studies."""
    rows = _LISTS[what]()
    if form == "json":
        say(strict_json(rows), nl=False)
    else:
        keys = list(rows[0])[: 2 if what == "studies" else 3]
        print_table(keys, [[str(row[key]) for key in keys] for row in rows], left=range(3))
