"""The command line. `run` exits 0 for an optimum and 1 otherwise; bad input exits 2."""

import io
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

import click

from optviz.cli.analysing import exact
from optviz.cli.checking import check
from optviz.cli.exporting import export
from optviz.cli.listing import list_things
from optviz.cli.options import methods_option
from optviz.cli.running import run
from optviz.cli.studying import study
from optviz.core.errors import InputError, suggestion

COMMANDS = (run, exact, check, export, study, list_things)


class _Commands(click.Group):
    """A first word that names no command is a file for the window."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        at = 0
        while at < len(args) and args[at].startswith("--methods"):
            at += 1 if "=" in args[at] else 2
        if at >= len(args) or args[at] not in (*self.commands, "--help", "-h", "--version"):
            word = args[at] if at < len(args) else ""
            if word.isalpha() and not Path(word).exists():
                hint = suggestion(word, [str(command.name) for command in COMMANDS])
                raise InputError(f"There is no command or file called '{word}'.{hint}")
            args = [*args[:at], "open", *args[at:]]
        return super().parse_args(ctx, args)


@click.group(
    cls=_Commands,
    commands=COMMANDS,
    context_settings={"help_option_names": ["-h", "--help"]},
    subcommand_metavar="[FILE] | COMMAND [ARGS]...",
)
@click.version_option(package_name="optviz", message="%(package)s %(version)s")
@methods_option
def optviz() -> None:
    """Watch optimization methods think. With no command, opens the window, on FILE if given."""


@optviz.command("open", hidden=True)
@click.argument("file", required=False, type=click.Path(path_type=Path))
@methods_option
def open_window(file: Path | None) -> None:
    """Open the window."""
    from optviz.gui.latency import tuned_for_latency

    with tuned_for_latency():
        from optviz.core.tabular.reading import is_table_file
        from optviz.experiment.files import load
        from optviz.paint.platform import application, stop_watching_imports

        experiment = load(file) if file and not is_table_file(file) else None
        application(window=True)
        stop_watching_imports()
        from optviz.gui.app import launch

        launch(experiment, file)


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    for stream in (sys.stdout, sys.stderr):  # a legacy console must not choke on a Greek letter
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace", encoding=None if stream.isatty() else "utf-8")
    signal.signal(
        signal.SIGTERM, lambda *_: sys.exit(143)
    )  # so that half-written files are removed
    try:
        status = optviz.main(arguments, "optviz", standalone_mode=False, windows_expand_args=False)
        sys.stdout.flush()
    except InputError as error:
        excerpt = getattr(error, "excerpt", str)().rstrip()
        click.echo(
            f"optviz: {error}" + "".join(f"\n  {line}" for line in excerpt.splitlines()), err=True
        )
        status = 2
    except click.ClickException as error:
        error.show()
        status = 2
    except click.Abort:
        status = 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = 141
    sys.exit(status or 0)
