"""`stayline structures`: storing a structure, recording its events, and reading its ranking."""

from itertools import islice
from pathlib import Path
from typing import Annotated, Any

import typer

from stayline import InputError
from stayline.reports import console
from stayline_cli import display
from stayline_cli.options import AsJson, Author, CheckedBy, Project, Url, print_json, read_settings
from stayline_client import Client, ServiceError

app = typer.Typer(no_args_is_help=True, help="Store structures, record their events and read their rankings.")

Name = Annotated[str, typer.Argument(help="The structure's name.")]
Limit = Annotated[int, typer.Option(min=1, help="How many at most.")]
_TEXTS = ("remark", "id", "description")


@app.command("list")
def list_structures(url: Url = None, as_json: AsJson = False) -> None:
    """List structures, each with the member that comes first."""
    found = list(Client(url).structures())
    if as_json:
        return print_json(found)
    _print([{"name": it["name"], "members": it["members"], "finding": _finding(it)} for it in found], "No structures.")


def _finding(structure: dict[str, Any]) -> str:
    if structure["error"]:
        return f"Its assessment failed: {structure['error']}"
    return structure["assessment"]["findings"]["answer"] if structure["is_current"] else "It is being assessed."


def _print(rows: list[dict[str, Any]], if_none: str) -> None:
    display.print_rows(rows) if rows else console.out.print(if_none)


@app.command("set")
def set_structure(
    name: Name,
    settings: Annotated[
        list[str] | None, typer.Argument(help="Each a JSON file, - for standard input, or KEY=VALUE.")
    ] = None,
    table: Annotated[
        Path | None, typer.Option(exists=True, dir_okay=False, help="A spreadsheet with one row a member.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="Its sheet.")] = None,
    limit: Limit = 20,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Create a structure, or change some of its settings and keep the others. New members replace all the old."""
    client = Client(url)
    given = read_settings(settings or [], _TEXTS)
    if reserved := given.keys() & {"name", "version"}:
        raise InputError("is not a setting", field=min(reserved))
    if table:
        given["table"] = {"dataset": client.upload(table, "members", sheet=sheet)["id"]}
    kept, version = _stored(client, name)
    replaced = {"members", "warnings", "source"} if given.keys() & {"members", "table"} else set()
    replaced |= {"opened"} if "age_years" in given else set()
    register = {key: value for key, value in kept.items() if key not in replaced} | given
    stored = client.put_structure(name, version=version, **register)
    for note in stored["notes"]:
        display.err.print(note)
    show(name, limit, url, as_json)


def _stored(client: Client, name: str) -> tuple[dict[str, Any], str | None]:
    try:
        structure = client.structure(name)
    except ServiceError as error:
        if error.code != "not_found":
            raise
        return {}, None
    return structure["settings"], structure["version"]


@app.command()
def show(name: Name, limit: Limit = 20, url: Url = None, as_json: AsJson = False) -> None:
    """Wait for a structure's assessment, and show the members that come first."""
    structure = Client(url).assessed_structure(name)
    if as_json:
        return print_json(structure)
    console.out.print(_finding(structure))
    console.print_warnings(structure["warnings"])
    members = structure["summary"]["members"] if structure["summary"] else []
    _print([_row(member["name"], member) for member in members[:limit]], "No result.")
    console.out.print(
        f"{min(limit, len(members))} of {len(members):,} members, from {structure['assessment']['job_id']}"
    )


def _row(name: str, figures: dict[str, Any]) -> dict[str, Any]:
    years = figures.get("years_to_target", "not known")
    return {
        "member": name,
        "state": figures["state"].replace("_", " "),
        "years to target": "never" if years is None else years if isinstance(years, str) else f"{years:,.1f}",
        "date": figures.get("target_date"),
        "changed": ", ".join(figures.get("changed", [])),
    }


@app.command()
def assess(name: Name, limit: Limit = 20, url: Url = None, as_json: AsJson = False) -> None:
    """Assess a structure now, and show the members that come first."""
    Client(url).assess_structure(name)
    show(name, limit, url, as_json)


@app.command()
def event(
    name: Name,
    type: Annotated[str, typer.Argument(help="wire_break, inspection, repair, replacement or load_change.")],
    at: Annotated[str, typer.Argument(help="Its date, or its time with the zone.")],
    details: Annotated[list[str] | None, typer.Argument(help="KEY=VALUE, such as found=false.")] = None,
    member: Annotated[str | None, typer.Option(help="The member's name.")] = None,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Record an event, and print its id. The structure is then assessed again."""
    given = {"type": type, "at": at, "member": member} | read_settings(details or [], _TEXTS)
    if "name" in given:
        raise InputError("is not part of an event; give --member", field="name")
    entered = Client(url).add_event(name, **given)
    if as_json:
        return print_json(entered)
    print(entered["id"])
    console.print_warnings(entered["warnings"])


@app.command()
def events(
    name: Name,
    member: Annotated[str | None, typer.Option(help="Only this member's.")] = None,
    limit: Limit = 100,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """List a structure's events, the last recorded first."""
    found = list(islice(Client(url).events(name, member=member), limit))
    if as_json:
        return print_json(found)
    rows = [
        {"id": it["id"], "date": it["event"]["at"][:10], "member": it["event"].get("member", "all")}
        | {"type": it["event"]["type"], "withdrawn": (it["withdrawn_at"] or "")[:10]}
        for it in found
    ]
    _print(rows, "No events.")


@app.command()
def withdraw(
    name: Name,
    event_id: Annotated[str, typer.Argument(help="The event's id.")],
    reason: Annotated[str | None, typer.Option(help="Why, for the record.")] = None,
    url: Url = None,
) -> None:
    """Withdraw an event, so that it no longer counts."""
    Client(url).withdraw_event(name, event_id, reason=reason)


@app.command()
def history(
    name: Name,
    member: Annotated[str | None, typer.Option(help="This member's figures in each.")] = None,
    limit: Limit = 20,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """List a structure's assessments, newest first, and why each was made."""
    client = Client(url)
    found = list(islice(client.member_history(name, member) if member else client.assessments(name), limit))
    if as_json:
        return print_json(found)
    rows = [
        {"id": it["job_id"], "made": it["date"][:10], "because": "; ".join(it["causes"])}
        | (_row(member, it["figures"]) if member else {"state": it["state"]})
        for it in found
    ]
    _print(rows, "No assessments.")


@app.command()
def export(
    name: Name,
    out: Annotated[Path, typer.Argument(dir_okay=False, help="A file that ends in .csv, .xlsx, .parquet or .json.")],
    url: Url = None,
) -> None:
    """Save a structure's members as a table that `set --table` reads again."""
    form: Any = out.suffix.removeprefix(".").lower()
    out.write_bytes(Client(url).export_members(name, form))
    display.err.print(f"Wrote {out}")


@app.command()
def report(
    name: Name,
    out: Annotated[Path, typer.Option(dir_okay=False)] = Path("structure.html"),
    url: Url = None,
    project: Project = None,
    author: Author = None,
    checked_by: CheckedBy = None,
) -> None:
    """Wait for a structure's assessment, and save its report as one printable HTML file."""
    client = Client(url)
    job_id = client.assessed_structure(name)["assessment"]["job_id"]
    out.write_text(client.report(job_id, project=project, author=author, checked_by=checked_by), encoding="utf-8")
    display.err.print(f"Wrote {out}")


@app.command()
def delete(name: Name, url: Url = None) -> None:
    """Delete a structure with its events. Its assessments stay as jobs."""
    Client(url).delete_structure(name)
