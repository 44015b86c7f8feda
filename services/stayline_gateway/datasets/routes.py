from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from stayline.tables.kinds import kind_of
from stayline_gateway.common import CatalogueDep, Page
from stayline_gateway.datasets.receive import received
from stayline_gateway.datasets.schemas import DatasetFilter, DatasetView, Upload
from stayline_gateway.downloads import TABLE_RESPONSES, TableQuery, file_response, table_response

router = APIRouter(prefix="/v1/datasets", tags=["datasets"])

_FILE = {"type": "string", "format": "binary"}
_BODY = {
    "application/octet-stream": {"schema": _FILE},
    "multipart/form-data": {"schema": {"type": "object", "properties": {"file": _FILE}, "required": ["file"]}},
    "text/csv": {"schema": {"type": "string"}, "example": "stress_range,cycles,runout\n630,53000,false\n260,2e6,true"},
}


@router.post("", status_code=201, openapi_extra={"requestBody": {"required": True, "content": _BODY}})
async def upload_dataset(
    upload: Annotated[Upload, Query()], request: Request, response: Response, catalogue: CatalogueDep
) -> DatasetView:
    """A CSV or Parquet file, as the raw body or as multipart."""
    kind, options = kind_of(upload.kind), upload.options()
    async with received(request, catalogue.settings.incoming_dir) as file:
        dataset = await run_in_threadpool(catalogue.datasets.add, file, kind, upload.name, options)
    response.headers["Location"] = f"/v1/datasets/{dataset.id}"
    return DatasetView.model_validate(dataset)


@router.get("")
def list_datasets(query: Annotated[DatasetFilter, Query()], catalogue: CatalogueDep) -> Page[DatasetView]:
    datasets, cursor = catalogue.datasets.page(query.name, query.kind, query.cursor, query.limit)
    return Page(items=[DatasetView.model_validate(dataset) for dataset in datasets], next_cursor=cursor)


@router.get("/{id:path}/data", responses=TABLE_RESPONSES)
def get_dataset_data(
    id: str, query: Annotated[TableQuery, Query()], request: Request, catalogue: CatalogueDep
) -> Response:
    """The table as it was read."""
    dataset = catalogue.datasets.get(id)
    return table_response(request, catalogue.datasets.open_table(dataset), query, dataset.id)


@router.get(
    "/{id:path}/original", response_class=Response, responses={200: {"content": {"application/octet-stream": {}}}}
)
def get_dataset_original(id: str, catalogue: CatalogueDep) -> Response:
    """The bytes that were uploaded."""
    dataset = catalogue.datasets.get(id)
    return file_response(catalogue.datasets.open_original(dataset), dataset.id)


# Last, because a name may hold slashes.
@router.get("/{id:path}")
def get_dataset(id: str, catalogue: CatalogueDep) -> DatasetView:
    """By id, or by name for the latest version."""
    return DatasetView.model_validate(catalogue.datasets.get(id))
