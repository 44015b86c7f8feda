"""Commands that talk to a running gateway."""

from itertools import islice
from pathlib import Path
from typing import Annotated, Any

import typer

from stayline.core.texts import parse_pairs
from stayline.reports import console
from stayline_cli import display
from stayline_cli.hints import with_assignments, with_hint_flags
from stayline_cli.ids import whole_dataset_id, whole_job_id, with_whole_ids
from stayline_cli.options import AsJson, Author, CheckedBy, Kind, Out, ParamsFile, Project, Url, print_json, read_params
from stayline_client import Client

JobId = Annotated[str, typer.Argument(help="The job's id, or as much of it as no other has.")]
Limit = Annotated[int, typer.Option(min=1, help="How many at most.")]
Labels = Annotated[list[str] | None, typer.Option(help="KEY:VALUE; repeatable.")]


@with_hint_flags
def upload(
    file: Annotated[
        Path, typer.Argument(exists=True, dir_okay=False, help="A table, a workbook, a logger's file or an archive.")
    ],
    kind: Annotated[str, typer.Option(help="sn_tests, spectrum, signal, vehicles, members or table; or auto.")],
    name: Annotated[str | None, typer.Option(help="By default the file's.")] = None,
    column: Annotated[list[str] | None, typer.Option(help="ROLE:HEADER; repeatable.")] = None,
    scale: Annotated[list[str] | None, typer.Option(help="ROLE:FACTOR; repeatable.")] = None,
    option: Annotated[list[str] | None, typer.Option(help="NAME=VALUE, as in a refusal; repeatable.")] = None,
    tag: Annotated[list[str] | None, typer.Option(help="Repeatable.")] = None,
    description: Annotated[str | None, typer.Option(help="What it is.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show how it would be read, and store nothing.")] = False,
    url: Url = None,
    as_json: AsJson = False,
    **hints: Any,
) -> None:
    """Upload a dataset, and show how it was read."""
    options = with_assignments({**hints, "description": description, "dry_run": dry_run}, option or [])
    given = {"name": name, "columns": parse_pairs(column, "--column"), "scales": parse_pairs(scale, "--scale")}
    dataset = Client(url).upload(file, kind, **{**given, "tags": tag or (), **options})
    (print_json if as_json else display.print_dataset)(dataset)


def dataset(
    id_or_name: Annotated[str, typer.Argument(help="The dataset's id, or its name for the latest version.")],
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Show a dataset's columns, warnings and notes."""
    client = Client(url)
    (print_json if as_json else display.print_dataset)(client.dataset(whole_dataset_id(client, id_or_name)))


def datasets(
    words: Annotated[str | None, typer.Argument(help="To find in the name, description or tags.")] = None,
    kind: Annotated[str | None, typer.Option(help="Only this kind.")] = None,
    limit: Limit = 20,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """List datasets, newest first."""
    found = list(islice(Client(url).datasets(kind=kind, q=words), limit))
    if as_json:
        return print_json(found)
    if not found:
        return console.out.print("No datasets.")
    display.print_datasets(found)


def submit(
    kind: Kind,
    params_file: ParamsFile,
    wait: Annotated[bool, typer.Option("--wait", help="Wait, and show the result. Implied by --out.")] = False,
    label: Labels = None,
    out: Out = None,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Submit a job, and print its id. A table may be {"file": PATH} with options, and is then uploaded."""
    client = Client(url)
    params = with_whole_ids(client, read_params(params_file))
    if _names_a_file(params):
        from stayline_client.library import request_for

        params = request_for(client, kind, params)
    job = client.submit(kind, params, labels=parse_pairs(label, "--label"))
    if wait or out:
        display.err.print(job["id"])
        return result(job["id"], out, url, as_json)
    print_json(job) if as_json else print(job["id"])


def _names_a_file(params: Any) -> bool:
    if isinstance(params, dict):
        return isinstance(params.get("file"), str) or any(map(_names_a_file, params.values()))
    return isinstance(params, list) and any(map(_names_a_file, params))


def result(job_id: JobId, out: Out = None, url: Url = None, as_json: AsJson = False) -> None:
    """Wait for a job, and show its result."""
    client = Client(url)
    job_id = whole_job_id(client, job_id)
    document = follow(client, job_id)
    (print_json if as_json else console.print_result)(document)
    if out:
        tables = {name: client.table(job_id, name) for name in document["tables"]}
        display.save(out, tables, {name: client.figure(job_id, name) for name in document["figures"]})


def report(
    job_id: JobId,
    out: Annotated[Path | None, typer.Option(dir_okay=False, help="By default JOB_ID.html.")] = None,
    url: Url = None,
    project: Project = None,
    author: Author = None,
    checked_by: CheckedBy = None,
) -> None:
    """Wait for a job, and save its report as one printable HTML file."""
    client = Client(url)
    job_id = whole_job_id(client, job_id)
    follow(client, job_id)
    page = client.report(job_id, project=project, author=author, checked_by=checked_by)
    (out := out or Path(f"{job_id}.html")).write_text(page, encoding="utf-8")
    display.err.print(f"Wrote {out}")


def workbook(
    job_id: JobId,
    out: Annotated[Path | None, typer.Option(dir_okay=False, help="By default JOB_ID.xlsx.")] = None,
    url: Url = None,
    project: Project = None,
    author: Author = None,
    checked_by: CheckedBy = None,
) -> None:
    """Wait for a job, and save its results as one Excel workbook."""
    client = Client(url)
    job_id = whole_job_id(client, job_id)
    follow(client, job_id)
    content = client.workbook(job_id, project=project, author=author, checked_by=checked_by)
    (out := out or Path(f"{job_id}.xlsx")).write_bytes(content)
    display.err.print(f"Wrote {out}")


def follow(client: Client, job_id: str) -> dict[str, Any]:
    with display.progress_bar(client.job(job_id)["kind"]) as show:
        client.wait(job_id, on_progress=lambda job: show(job["progress"]))
    return client.result(job_id)


def jobs(
    kind: Annotated[str | None, typer.Option(help="Only this analysis.")] = None,
    state: Annotated[str | None, typer.Option(help="Only this state.")] = None,
    label: Labels = None,
    limit: Limit = 20,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """List jobs, newest first."""
    found = list(islice(Client(url).jobs(kind=kind, state=state, labels=parse_pairs(label, "--label")), limit))
    if as_json:
        return print_json(found)
    if not found:
        return console.out.print("No jobs.")
    display.print_rows(
        [
            {"id": job["id"], "kind": job["kind"], "state": job["state"], "done": f"{job['progress']:.0%}"}
            | {"submitted (UTC)": job["created_at"][:16].replace("T", " ")}
            for job in found
        ]
    )


def cancel(job_id: JobId, url: Url = None, as_json: AsJson = False) -> None:
    """Cancel a job."""
    client = Client(url)
    job = client.cancel(whole_job_id(client, job_id))
    print_json(job) if as_json else print(f"{job['id']} is cancelled")
