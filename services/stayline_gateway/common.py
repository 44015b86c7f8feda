"""What the routes of every resource share."""

from typing import Annotated, Any, Generic, TypeAlias, TypeVar

from fastapi import Depends, Request
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, ConfigDict, Field

from stayline.schema import Model
from stayline.texts import parse_json
from stayline_catalogue.catalogue import Catalogue

ItemT = TypeVar("ItemT")


class View(BaseModel):
    """A record as it is shown."""

    model_config = ConfigDict(from_attributes=True, use_attribute_docstrings=True)


class Page(View, Generic[ItemT]):
    items: list[ItemT]
    """Newest first."""
    next_cursor: str | None
    """Pass it as `cursor` for the next page. Null on the last."""


class Paging(Model):
    cursor: str | None = None
    limit: Annotated[int, Field(ge=1, le=500)] = 50


async def _catalogue(request: Request) -> Catalogue:
    return request.app.state.catalogue


async def _json_body(request: Request) -> Any:
    return await run_in_threadpool(parse_json, await request.body(), "the body")


CatalogueDep: TypeAlias = Annotated[Catalogue, Depends(_catalogue)]
JsonBody: TypeAlias = Annotated[Any, Depends(_json_body)]
