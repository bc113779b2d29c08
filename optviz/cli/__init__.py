"""The command line. `run` exits 0 for an optimum and 1 otherwise; bad input exits 2."""

import io
import signal
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NoReturn
lazy from importlib.metadata import version

import click

from optviz.cli.analysing import exact
from optviz.cli.checking import check
from optviz.cli.exporting import export
from optviz.cli.listing import list_things
from optviz.cli.options import methods_option
from optviz.cli.running import run
from optviz.cli.streams import ReaderLeft, prepare_streams, say
from optviz.cli.studying import study
from optviz.core.errors import InputError, suggestion
lazy from optviz.core.tabular.reading import is_table_file
lazy from optviz.experiment.files import load
lazy from optviz.gui.app import launch, show_complaint
lazy from optviz.gui.latency import tuned_for_latency
lazy from optviz.paint.platform import PlatformError, application, stop_watching_imports

COMMANDS = (run, exact, check, export, study, list_things)


def _printing(text: Callable[[click.Context], str]) -> Callable[..., None]:
    """The callback of a flag that only prints. Click's own would not go through `say`."""

    def callback(ctx: click.Context, _: click.Parameter, is_given: bool) -> None:
        if is_given:
            say(text(ctx))
            ctx.exit()

    return callback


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
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_printing(lambda ctx: f"optviz {version('optviz')}"),
    help="Show the version and exit.",
)
@methods_option
def optviz() -> None:
    """Watch optimization methods think. With no command, opens the window, on FILE if given."""


@optviz.command("open", hidden=True)
@click.argument("file", required=False, type=click.Path(path_type=Path))
@methods_option
def open_window(file: Path | None) -> None:
    """Open the window."""
    with tuned_for_latency():
        experiment = load(file) if file and not is_table_file(file) else None
        application()
        stop_watching_imports()
        launch(experiment, file)


for _command in (optviz, *optviz.commands.values()):
    click.help_option("-h", "--help", callback=_printing(click.Context.get_help))(_command)


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    sys.exit(_status_of(arguments, lambda message: say(message, err=True)))


def main_without_console() -> NoReturn:
    """For a launcher, whose errors would otherwise go unseen."""
    sys.exit(_status_of(None, _complain_in_a_box))


def _status_of(arguments: Sequence[str] | None, complain: Callable[[str], None]) -> int:
    prepare_streams()
    # So that half-written files are removed.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
    try:
        return (
            optviz.main(arguments, "optviz", standalone_mode=False, windows_expand_args=False) or 0
        )
    except InputError as error:
        excerpt = getattr(error, "excerpt", str)().rstrip()
        complain(f"optviz: {error}" + "".join(f"\n  {line}" for line in excerpt.splitlines()))
    except click.ClickException as error:
        error.show(text := io.StringIO())
        complain(text.getvalue().rstrip())
    except click.Abort:
        return 130
    except ReaderLeft:
        return 141
    return 2


def _complain_in_a_box(message: str) -> None:
    say(message, err=True)
    with suppress(PlatformError):
        application()
        show_complaint(message)
