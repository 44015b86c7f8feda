"""Between the library's Python objects and a service. It is apart because the library is slow to import."""

import io
import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow.parquet as pq

from stayline.core.errors import InputError, at
from stayline.engine.adoption import Request
from stayline.engine.local_tables import LocalTable
from stayline.engine.references import DatasetRef, JobRef, references, within
from stayline.engine.result import Result
from stayline.registry import ANALYSES, analysis_of
from stayline.tables.sources import UNITS_KEY
from stayline_client.errors import ServiceError

if TYPE_CHECKING:
    from stayline_client.client import Client


def request_for(client: "Client", kind: str, params: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters as JSON, with each table uploaded and each result named by its job."""
    analysis = analysis_of(kind)
    request = Request(analysis.params_model, params)
    # Parsed first, so that a mistake in the parameters leaves no dataset behind.
    referred = list(references(analysis.parse(request.document)))
    for path, reference in referred:
        if isinstance(reference, JobRef) and (result := request.results.get(reference.job)):
            if result.job is None:
                message = "was computed in this process, so the service does not have it; run it there too"
                raise InputError(message, field=path)
            within(request.document, path)["job"] = result.job
    for path, reference in referred:
        if isinstance(reference, DatasetRef) and (table := request.tables.get(reference.dataset)):
            dataset_kind = table.kind or analysis.dataset_kinds.get(path.rpartition(".")[2], "table")
            with at(path):
                within(request.document, path)["dataset"] = _upload(client, table, dataset_kind)
    return request.document


def _upload(client: "Client", table: LocalTable, kind: str) -> str:
    """Returns the dataset's id."""
    options = table.options.model_dump(exclude_defaults=True)
    options["name"] = table.file.stem if table.file else None
    if isinstance(table.content, Path):
        # A missing file is refused as it is in-process.
        table.sha256()
        content: Path | bytes = table.content
    else:
        # With the key for units, the service trusts the values as it does a program's.
        rows = table.content.replace_schema_metadata({UNITS_KEY: "{}", **(table.content.schema.metadata or {})})
        pq.write_table(rows, parquet := io.BytesIO())
        content = parquet.getvalue()
    try:
        return client.upload(content, kind, **options)["id"]
    except ServiceError as error:
        if (kind, error.code) != ("table", "too_large"):
            raise
    # Only a series of readings has more rows than a plain table may.
    return client.upload(content, "signal", **options)["id"]


def result_of(client: "Client", job_id: str) -> Result:
    document = client.result(job_id)
    result_class = ANALYSES[document["kind"]].result_class() if document["kind"] in ANALYSES else Result
    return result_class(
        kind=document["kind"],
        summary=document["summary"],
        warnings=document["warnings"],
        tables={name: client.table(job_id, name) for name in document["tables"]},
        figures={name: json.loads(client.figure(job_id, name, "json")) for name in document["figures"]},
        provenance=document["provenance"],
        answer=document["answer"],
        notes=document.get("notes", []),
        job=job_id,
    )
