"""`stayline channels`: setting up, feeding, reading and correcting live channels."""

import sys
from itertools import islice
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from stayline import InputError
from stayline.core.texts import parse_pairs
from stayline.reports import console
from stayline_cli import display
from stayline_cli.channels import sheets
from stayline_cli.hints import with_assignments, with_hint_flags
from stayline_cli.options import AsJson, Assignments, OnConflict, Reason, Renames, Url, print_json, read_settings
from stayline_cli.remote import follow
from stayline_client import Client, ServiceError

app = typer.Typer(no_args_is_help=True, help="Set up, feed, read and correct live channels.")

Name = Annotated[str, typer.Argument(help="The channel's name.")]
Start = Annotated[str, typer.Argument(help="The period's beginning, with its zone: 2026-01-01T12:00:00Z.")]
End = Annotated[str, typer.Argument(help="The first time that is not within the period.")]
Wait = Annotated[float, typer.Option(min=0, max=60, help="Seconds to wait for stored samples to be counted again.")]
Limit = Annotated[int | None, typer.Option(min=1, help="How many at most. By default all.")]


@app.command("list")
def list_channels(
    words: Annotated[str | None, typer.Argument(help="To find in the name or tags.")] = None,
    tag: Annotated[list[str] | None, typer.Option(help="Only those with this tag; repeatable.")] = None,
    health: Annotated[Literal["ok", "suspect", "silent"] | None, typer.Option(help="Only those in this state.")] = None,
    order: Annotated[
        Literal["life", "risk", "newest"], typer.Option(help="By life, alarms and unhealthy sensors come first.")
    ] = "life",
    limit: Limit = None,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """List channels, worst first."""
    found = list(islice(Client(url).channels(order=order, tags=tag or (), q=words, health=health), limit))
    (print_json if as_json else sheets.print_channels)(found)


@app.command()
def show(
    name: Name,
    start: Annotated[str | None, typer.Option(help="With --end: assess this period alone.")] = None,
    end: Annotated[str | None, typer.Option(help="The first time that is not within the period.")] = None,
    wait: Wait = 0,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Show a channel's damage, life, health and exclusions, or the damage of one period."""
    client = Client(url)
    if start and end:
        (print_json if as_json else sheets.print_period)(client.period(name, start, end))
    elif start or end:
        raise InputError("a period needs both --start and --end")
    else:
        _show(client, name, wait, as_json)


def _show(client: Client, name: str, wait: float, as_json: bool) -> None:
    channel = client.channel(name, wait=wait)
    if as_json:
        print_json(channel)
    else:
        sheets.print_channel(channel, list(client.exclusions(name)))


@app.command("set")
def set_channel(
    name: Name,
    settings: Annotated[
        list[str],
        typer.Argument(help="Each a JSON file, - for standard input, or KEY=VALUE. KEY=null restores the default."),
    ],
    reason: Reason = None,
    wait: Wait = 60,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Create a channel, or change some of its settings and keep the others."""
    given = read_settings(settings)
    if reserved := given.keys() & {"name", "reason"}:
        raise InputError("is not a setting; the name comes first, and a reason after --reason", field=min(reserved))
    client = Client(url)
    try:
        client.update_channel(name, reason=reason, **given)
    except ServiceError as error:
        if error.code != "not_found":
            raise
        client.put_channel(name, reason=reason, **given)
        display.err.print(f"Created the channel {name!r}.")
    _show(client, name, wait, as_json)


@app.command()
@with_hint_flags
def feed(
    names: Annotated[
        list[str] | None,
        typer.Argument(help="Channels, each as NAME or NAME=COLUMN. By default each column feeds that of its name."),
    ] = None,
    *,
    file: Annotated[Path, typer.Argument(exists=True, dir_okay=False, help="A logger's file.")],
    start: Annotated[str | None, typer.Option(help="The time of the first sample, if the file has no dates.")] = None,
    skip_unknown: Annotated[bool, typer.Option("--skip-unknown", help="Skip columns that have no channel.")] = False,
    on_conflict: OnConflict = "refuse",
    reason: Reason = None,
    column: Renames = None,
    option: Assignments = None,
    url: Url = None,
    as_json: AsJson = False,
    **hints: Any,
) -> None:
    """Upload a file, add its samples to channels, and wait until they are counted."""
    chosen = {name: header or None for name, _, header in (each.partition("=") for each in names or [])}
    if len(chosen) < len(names or []):
        raise InputError("a channel is named twice, and can take only one column")
    client = Client(url)
    reading = {"columns": parse_pairs(column, "--column"), **with_assignments(hints, option or [])}
    dataset = client.upload(file, "signal", **reading)
    batch = {"start": start, "skip_unknown": skip_unknown, "on_conflict": on_conflict, "reason": reason}
    result = follow(client, client.feed_all(dataset["id"], channels=chosen, **batch)["id"])
    if as_json:
        return print_json(result)
    sheets.print_feed(result, dataset)


@app.command()
def exclude(
    name: Name,
    start: Start,
    end: End,
    reason: Annotated[str, typer.Option(help="Why, for the channel's record of changes.")],
    wait: Wait = 60,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Leave a period out of the count. Its samples are kept, and `include` brings them back."""
    client = Client(url)
    before = client.channel(name, wait=wait)
    exclusion = client.exclude(name, start, end, reason=reason)
    after = client.channel(name, wait=wait)
    if as_json:
        return print_json(exclusion)
    print(f"{exclusion['id']} excludes {exclusion['start']} to {exclusion['end']}.")
    sheets.print_effect(before, after)


@app.command()
def include(
    name: Name,
    exclusion_id: Annotated[str, typer.Argument(help="As `channels show` gives it.")],
    reason: Reason = None,
    wait: Wait = 60,
    url: Url = None,
) -> None:
    """Withdraw an exclusion, so that its samples count again."""
    client = Client(url)
    before = client.channel(name, wait=wait)
    client.include(name, exclusion_id, reason=reason)
    print(f"{exclusion_id} is withdrawn.")
    sheets.print_effect(before, client.channel(name, wait=wait))


@app.command()
def samples(
    name: Name,
    start: Start,
    end: End,
    out: Annotated[Path | None, typer.Option(dir_okay=False, help="A .csv or .parquet file to write.")] = None,
    url: Url = None,
) -> None:
    """Print a period's samples as CSV: each as it came, and whether it is counted."""
    import pyarrow.csv
    import pyarrow.parquet

    writers = {".csv": pyarrow.csv.write_csv, ".parquet": pyarrow.parquet.write_table}
    if out and out.suffix.lower() not in writers:
        raise InputError("must end in .csv or .parquet", field="--out")
    table = Client(url).samples(name, start, end)
    if out:
        writers[out.suffix.lower()](table, out)
        display.err.print(f"Wrote {len(table):,} samples to {out}")
    else:
        pyarrow.csv.write_csv(table, sys.stdout.buffer)


@app.command()
def changes(name: Name, limit: Limit = None, url: Url = None, as_json: AsJson = False) -> None:
    """List what was changed in a channel, when, why and with which key, newest first."""
    found = list(islice(Client(url).changes(name), limit))
    if as_json:
        return print_json(found)
    if not found:
        return console.out.print("No changes.")
    sheets.print_changes(found)
