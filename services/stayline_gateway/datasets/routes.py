"""The routes that upload, list, read, describe and delete datasets."""

from pathlib import Path
from typing import Annotated

from anyio import CapacityLimiter, to_thread
from fastapi import APIRouter, Query, Request, Response

from stayline.core.schema import parse
from stayline.tables.detection import AUTO, detect
from stayline.tables.files import open_file
from stayline.tables.kinds import kind_of
from stayline.tables.options import Hints, Options
from stayline.tables.selection import Selection, first_rows, outline
from stayline.tables.sources import ParquetSource
from stayline_catalogue.datasets.uploads import Upload
from stayline_catalogue.stores.formats import read_parquet
from stayline_gateway.common import CatalogueDep, JsonBody, Page
from stayline_gateway.datasets.receive import received
from stayline_gateway.datasets.schemas import (
    DataQuery,
    DatasetChange,
    DatasetFilter,
    DatasetView,
    DetectionView,
    DryRun,
    Outline,
    OutlineQuery,
    PreviewQuery,
    Rows,
    UploadQuery,
)
from stayline_gateway.downloads import TABLE_RESPONSES, file_response, table_response
from stayline_gateway.lineage import LineageView
from stayline_gateway.openapi import json_body

router = APIRouter(prefix="/v1/datasets", tags=["datasets"])

_FILE = {"type": "string", "format": "binary"}
_BODY = {
    "application/octet-stream": {"schema": _FILE},
    "multipart/form-data": {"schema": {"type": "object", "properties": {"file": _FILE}, "required": ["file"]}},
    "text/csv": {"schema": {"type": "string"}, "example": "stress_range,cycles,runout\n630,53000,false\n260,2e6,true"},
}
# Threads of their own, so that large files take none from other requests, and no more than a few hold memory.
_READERS = CapacityLimiter(4)


@router.post(
    "",
    status_code=201,
    response_model=None,
    responses={201: {"model": DatasetView}, 200: {"model": DryRun, "description": "With `dry_run`"}},
    openapi_extra={"requestBody": {"required": True, "content": _BODY}},
)
async def upload_dataset(
    query: Annotated[UploadQuery, Query()], request: Request, response: Response, catalogue: CatalogueDep
) -> DatasetView | DryRun:
    """A file as the raw body or as multipart. Its format is recognised by its content."""
    kind = None if query.kind == AUTO else kind_of(query.kind)
    options = query.options()
    remarks = query.remarks()

    def take(file: Path) -> DatasetView | DryRun:
        upload = Upload.of_file(file, kind, options)
        if query.dry_run:
            response.status_code = 200
            preview = Rows(columns=first_rows(ParquetSource(upload.parquet), PreviewQuery().rows))
            return DryRun(**upload.facts, headers=upload.headers, preview=preview)
        dataset = catalogue.datasets.add(upload, query.name, **remarks)
        response.headers["Location"] = f"/v1/datasets/{dataset.id}"
        return DatasetView.of(dataset)

    async with received(request, catalogue.settings.incoming_dir) as file:
        return await to_thread.run_sync(take, file, limiter=_READERS)


@router.post("/detect", openapi_extra={"requestBody": {"required": True, "content": _BODY}})
async def detect_dataset(query: Annotated[Hints, Query()], request: Request, catalogue: CatalogueDep) -> DetectionView:
    """Tell a file's kind from its headers and first rows, even if it would be refused as that. Nothing is stored."""

    def look(file: Path) -> DetectionView:
        source = open_file(file, Options(**dict(query)), file.parent)
        kind, reason = detect(source)
        return DetectionView(kind=kind.name, reason=reason, headers=source.names)

    async with received(request, catalogue.settings.incoming_dir) as file:
        return await to_thread.run_sync(look, file, limiter=_READERS)


@router.get("")
def list_datasets(query: Annotated[DatasetFilter, Query()], catalogue: CatalogueDep) -> Page[DatasetView]:
    found, cursor = catalogue.datasets.page(query.name, query.kind, query.tag, query.q or "", query.cursor, query.limit)
    return Page(items=[DatasetView.of(dataset) for dataset in found], next_cursor=cursor)


@router.get("/{id:path}/data", responses=TABLE_RESPONSES)
def get_dataset_data(
    id: str, query: Annotated[DataQuery, Query()], request: Request, catalogue: CatalogueDep
) -> Response:
    """The table as it was read, or a part of it."""
    dataset = catalogue.datasets.get(id)
    file = catalogue.datasets.open_table(dataset)
    is_part = query.column or query.start or query.end
    part = Selection(read_parquet(file), query.column, query.start, query.end) if is_part else None
    return table_response(request, file, query, dataset.id, part)


@router.get("/{id:path}/preview")
def get_dataset_preview(id: str, query: Annotated[PreviewQuery, Query()], catalogue: CatalogueDep) -> Rows:
    """The first rows."""
    with catalogue.datasets.open_table(catalogue.datasets.get(id)) as file:
        return Rows(columns=first_rows(read_parquet(file), query.rows))


@router.get("/{id:path}/outline")
def get_dataset_outline(id: str, query: Annotated[OutlineQuery, Query()], catalogue: CatalogueDep) -> Outline:
    """One column, thinned for plotting in such a way that its peaks survive."""
    dataset = catalogue.datasets.get(id)
    with catalogue.datasets.open_table(dataset) as file:
        source = Selection(read_parquet(file), [query.column], None, None)
        return Outline(**outline(source, query.column, dataset.rows, query.points))


@router.get(
    "/{id:path}/original", response_class=Response, responses={200: {"content": {"application/octet-stream": {}}}}
)
def get_dataset_original(id: str, catalogue: CatalogueDep) -> Response:
    """The bytes that were uploaded."""
    dataset = catalogue.datasets.get(id)
    return file_response(catalogue.datasets.open_original(dataset), dataset.id)


@router.get("/{id:path}/lineage")
def get_dataset_lineage(id: str, catalogue: CatalogueDep) -> LineageView:
    """The jobs and channels that use it, directly or through other jobs."""
    return LineageView.model_validate(catalogue.lineage.of_dataset(id))


# Last, because a name may hold slashes.
@router.get("/{id:path}")
def get_dataset(id: str, catalogue: CatalogueDep) -> DatasetView:
    """Get a dataset by its id, or the latest version by its name."""
    return DatasetView.of(catalogue.datasets.get(id))


@router.patch("/{id:path}", openapi_extra=json_body(DatasetChange, example={"tags": ["pylon 2"]}))
def describe_dataset(id: str, body: JsonBody, catalogue: CatalogueDep) -> DatasetView:
    """Change a dataset's tags, description or metadata. Its rows never change."""
    change = parse(DatasetChange, body).model_dump(exclude_unset=True)
    return DatasetView.of(catalogue.datasets.describe(id, **change))


@router.delete("/{id:path}", status_code=204)
def delete_dataset(id: str, catalogue: CatalogueDep) -> None:
    """Delete a dataset. While jobs or channels use it, the answer is 409 and lists them."""
    catalogue.lineage.delete_dataset(id)
