"""The routes that give a job's result as a document: a printable report, or a workbook."""

import io
from collections.abc import Mapping
from contextlib import ExitStack
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response
from fastapi.responses import HTMLResponse

from stayline.registry import ANALYSES
from stayline.reports import sheets
from stayline.reports.description import Description
from stayline.reports.report import POLICY, Report, Source
from stayline.reports.signatories import Signatories
from stayline.reports.workbook import workbook_of
from stayline.tables import xlsx
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.database.records import Dataset, Job
from stayline_catalogue.errors import LostError
from stayline_catalogue.lineage import Relatives
from stayline_catalogue.stores.formats import read_parquet
from stayline_gateway.common import CatalogueDep
from stayline_gateway.downloads import file_response

router = APIRouter(prefix="/v1/jobs/{id}", tags=["results"])

_MOST_SOURCES = 20


class ReportQuery(Signatories):
    format: Literal["html", "json"] = "html"
    """`json` is its text alone, for laying out in another way. The wording and the tables may change."""


@router.get("/report", response_model=Report, responses={200: {"content": {"text/html": {}}}})
def get_report(id: str, query: Annotated[ReportQuery, Query()], catalogue: CatalogueDep) -> Report | Response:
    """One self-contained page, to print or to send on."""
    job = catalogue.jobs.get(id, with_params=True)
    document = catalogue.results.document(job)
    report = _report(catalogue, job, document, query)
    if query.format == "json":
        return report
    page = report.html([catalogue.results.figure(job, name) for name in document["figures"]])
    return HTMLResponse(page, headers={"Content-Security-Policy": POLICY})


@router.get("/workbook", response_class=Response, responses={200: {"content": {xlsx.MEDIA_TYPE: {}}}})
def get_workbook(id: str, query: Annotated[Signatories, Query()], catalogue: CatalogueDep) -> Response:
    """The report's text, the summary and the tables as one Excel workbook.

    A table of more than 100,000 rows, or one that would take the workbook past 1,000,000 cells, is left out, and its
    sheet says so.
    """
    job = catalogue.jobs.get(id, with_params=True)
    document = catalogue.results.document(job)
    with ExitStack() as files:
        tables = {
            name: read_parquet(files.enter_context(catalogue.results.open_table(job, name)))
            for name in document["tables"]
        }
        content = workbook_of(_report(catalogue, job, document, query), document["summary"], tables)
    return file_response(io.BytesIO(content), f"{job.id}.xlsx", xlsx.MEDIA_TYPE)


def _report(catalogue: Catalogue, job: Job, document: Mapping[str, Any], signatories: Signatories) -> Report:
    kin = catalogue.lineage.of_job(job.id, downstream=False)
    titles = {other.id: f"{_description(other.kind).title}, {other.id}" for other in kin.jobs}
    titles |= {dataset.id: f"Dataset {dataset.name}, version {dataset.version}" for dataset in kin.datasets}
    result = {**document, "provenance": job.whole_provenance}
    record = {"Job": job.id, "Finished": f"{job.finished_at:%Y-%m-%d %H:%M} UTC"}
    sources = _sources(catalogue, job, kin, titles)
    return Report.of(result, _description(job.kind), record, job.labels.get("name", ""), sources, signatories, titles)


def _description(kind: str) -> Description:
    return ANALYSES[kind].description() if kind in ANALYSES else Description("A change to channels")


def _sources(catalogue: Catalogue, job: Job, kin: Relatives, titles: Mapping[str, str]) -> list[Source]:
    # A structure's earlier assessment is compared with, and is no source.
    compared = {link.source_job_id for link in kin.links if link.parameter == "earlier"}
    jobs = [other for other in reversed(kin.jobs) if other.id not in (job.id, *compared)]
    sources = [_of_job(catalogue, other.id, titles) for other in jobs[:_MOST_SOURCES]]
    sources += [_of_dataset(dataset, titles[dataset.id]) for dataset in kin.datasets[:_MOST_SOURCES]]
    if left_out := len(jobs) + len(kin.datasets) - len(sources):
        sources.append(Source(f"{left_out:,} more datasets and jobs", ["The job's lineage lists them."]))
    return sources


def _of_job(catalogue: Catalogue, job_id: str, titles: Mapping[str, str]) -> Source:
    job = catalogue.jobs.get(job_id, with_params=True)
    try:
        document = catalogue.results.document(job)
    except LostError:
        remark = "Its result is lost, so only its request is shown."
        return Source(titles[job.id], [remark], sheets.of_params(job.params))
    return Source.of(titles[job.id], document | {"provenance": job.whole_provenance}, _description(job.kind), titles)


def _of_dataset(dataset: Dataset, title: str) -> Source:
    rows = "1 row" if dataset.rows == 1 else f"{dataset.rows:,} rows"
    facts = f"{rows} of kind {dataset.kind}. {dataset.description}".strip()
    return Source(f"{title}, {dataset.id}", [facts, *dataset.notes])
