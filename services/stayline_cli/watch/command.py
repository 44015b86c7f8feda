"""The arguments of `stayline watch`."""

from contextlib import closing
from pathlib import Path
from typing import Annotated, Any

import typer

from stayline import InputError
from stayline.core.schema import parse
from stayline.core.texts import parse_pairs
from stayline.tables.options import Hints
from stayline_cli.hints import with_assignments, with_hint_flags
from stayline_cli.options import Assignments, OnConflict, Reason, Renames, Url
from stayline_cli.serving import exit_on_signals
from stayline_client import Client

_NAME_FORMAT = "For files with no dates: how the name gives the first sample's time, as in log_%Y%m%d_%H%M.csv."
_JOURNAL = "The record of what was sent. By default it is under ~/.local/state/stayline."


@with_hint_flags
def watch(
    folder: Annotated[Path, typer.Argument(exists=True, file_okay=False, help="Where the logger puts its files.")],
    once: Annotated[bool, typer.Option("--once", help="Send what is there, and stop.")] = False,
    pattern: Annotated[list[str] | None, typer.Option(help="Only such names, as in '*.csv'; repeatable.")] = None,
    settle: Annotated[float, typer.Option(min=0, max=86400, help="Seconds for which a finished file is still.")] = 10,
    name_format: Annotated[str | None, typer.Option(help=_NAME_FORMAT)] = None,
    on_conflict: OnConflict = "refuse",
    reason: Reason = None,
    resend: Annotated[bool, typer.Option("--resend", help="Send every file again, as for a new channel.")] = False,
    journal: Annotated[Path | None, typer.Option(dir_okay=False, help=_JOURNAL)] = None,
    tag: Annotated[list[str] | None, typer.Option(help="For each file's dataset; repeatable.")] = None,
    column: Renames = None,
    option: Assignments = None,
    url: Url = None,
    **hints: Any,
) -> None:
    """Send each finished file in a folder, once, to the channels of its columns' names."""
    from stayline_cli.watch.folder import Folder
    from stayline_cli.watch.journal import Journal, usual_path
    from stayline_cli.watch.sending import Sender
    from stayline_cli.watch.watcher import Watcher, tell

    if name_format and not ("%Y" in name_format or "%y" in name_format):
        raise InputError("must give the year, as %Y or %y", field="--name-format")
    reading = _checked(with_assignments(hints, option or []))
    reading |= {"columns": parse_pairs(column, "--column"), "tags": tag or []}
    files = Folder(folder, pattern or (), settle, tell)
    with Client(url) as client, closing(Journal(journal or usual_path(files.path, client.url))) as sent:
        if resend:
            sent.forget_all()
        sender = Sender(client, reading, {"on_conflict": on_conflict, "reason": reason}, name_format)
        watcher = Watcher(files, sent, sender)
        if not once:
            exit_on_signals(0)
            watcher.for_ever()
        if not watcher.once():
            raise typer.Exit(1)


def _checked(hints: dict[str, Any]) -> dict[str, Any]:
    """A mistake in an option is refused now, and not blamed on each file later."""
    return parse(Hints, hints).model_dump(exclude_defaults=True)
