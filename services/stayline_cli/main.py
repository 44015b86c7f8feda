"""The command line. Commands import what is heavy for themselves, so that `--help` is instant."""

import io
import sys
from typing import Annotated

import typer

from stayline import StaylineError, __version__
from stayline_cli import curves, keys, kinds, local, remote, serving, structures, upkeep
from stayline_cli.channels import commands as channels
from stayline_cli.deliveries import deliveries
from stayline_cli.demo import demo
from stayline_cli.watch.command import watch

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _print_version(asked: bool) -> None:
    if asked:
        print(__version__)
        raise typer.Exit


@app.callback()
def stayline(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    """Probabilistic fatigue and structural reliability."""


_PANELS = {
    "On this machine": (demo, serving.up, kinds.analyses, kinds.example, local.run, curves.curves),
    "With a running service": (
        remote.upload,
        remote.datasets,
        remote.dataset,
        remote.submit,
        remote.jobs,
        remote.result,
        remote.report,
        remote.workbook,
        remote.cancel,
        deliveries,
        watch,
    ),
    "Parts of a cluster": (serving.gateway, serving.worker),
    "Upkeep": (upkeep.gc, upkeep.verify, upkeep.backup, upkeep.restore),
}
for panel, commands in _PANELS.items():
    for command in commands:
        app.command(rich_help_panel=panel)(command)
app.add_typer(channels.app, name="channels", rich_help_panel="With a running service")
app.add_typer(structures.app, name="structures", rich_help_panel="With a running service")
app.add_typer(keys.app, name="keys", rich_help_panel="Upkeep")


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # What the locale cannot show is printed as an escape, as it is on standard error.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="stayline")
    except (StaylineError, OSError) as error:
        print(f"stayline: {error}", file=sys.stderr)
        sys.exit(1)
