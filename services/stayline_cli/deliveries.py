"""`stayline deliveries`: what became of the webhooks."""

from itertools import islice
from typing import Annotated, Literal

import typer

from stayline.reports import console
from stayline_cli import display
from stayline_cli.options import AsJson, Url, print_json
from stayline_client import Client


def deliveries(
    state: Annotated[Literal["pending", "delivered", "failed"] | None, typer.Option(help="Only this state.")] = None,
    subject: Annotated[str | None, typer.Option(help="A job's id, or a channel's or a structure's name.")] = None,
    limit: Annotated[int, typer.Option(min=1, help="How many at most.")] = 20,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """List the webhooks of the last 30 days, newest first, and what became of each."""
    found = list(islice(Client(url).deliveries(state=state, subject=subject), limit))
    if as_json:
        return print_json(found)
    if not found:
        return console.out.print("No deliveries.")
    display.print_rows(
        [
            {"made (UTC)": it["created_at"][:16].replace("T", " ")}
            | {name.replace("_", " "): it[name] for name in ("event", "subject", "state", "attempts", "last_error")}
            for it in found
        ]
    )
