"""What the routes of every resource share."""

import hashlib
from typing import Annotated, Any, Generic, TypeAlias, TypeVar

from fastapi import Depends, Request, Response
from fastapi.concurrency import run_in_threadpool
from pydantic import BaseModel, ConfigDict, Field

from stayline.core.errors import TooLargeError
from stayline.core.schema import Model, note_module_of
from stayline.core.texts import parse_json
from stayline_catalogue.catalogue import Catalogue

ItemT = TypeVar("ItemT")

_MOST_CONTAINERS = 1_000_000
"""The limit on a body's opening brackets, each of which takes some thirty times its text in memory."""
_MOST_ENTRIES = 20_000
"""The limit on one object's entries, each of which could be an unknown field with an error of its own."""


class View(BaseModel):
    """A record as it is shown."""

    model_config = ConfigDict(from_attributes=True, use_attribute_docstrings=True)

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        note_module_of(cls)


class Page(View, Generic[ItemT]):
    # Pydantic would search the whole call stack for the source of each `Page[...]`, which takes 0.15 s a time.
    model_config = ConfigDict(use_attribute_docstrings=False)

    items: list[ItemT] = Field(description="Newest first.")
    next_cursor: str | None = Field(description="Pass it as `cursor` for the next page. Null on the last.")


class Paging(Model):
    cursor: Annotated[str, Field(max_length=200)] | None = None
    limit: Annotated[int, Field(ge=1, le=500)] = 50


def with_etag(request: Request, view: BaseModel) -> Response:
    """Answer with the view and its ETag, or with 304 if the caller already has this very answer."""
    body = view.model_dump_json()
    headers = {"ETag": f'"{hashlib.sha256(body.encode()).hexdigest()[:20]}"', "Cache-Control": "no-cache"}
    if headers["ETag"] in request.headers.get("if-none-match", ""):
        return Response(status_code=304, headers=headers)
    return Response(body, headers=headers, media_type="application/json")


def parse_body(content: bytes) -> Any:
    if content.count(b"[") + content.count(b"{") > _MOST_CONTAINERS:
        raise TooLargeError(f"the body has more than {_MOST_CONTAINERS:,} lists and objects")
    return parse_json(content, "the body", _MOST_ENTRIES)


async def _catalogue(request: Request) -> Catalogue:
    return request.app.state.catalogue


async def _json_body(request: Request) -> Any:
    return await run_in_threadpool(parse_body, await request.body())


CatalogueDep: TypeAlias = Annotated[Catalogue, Depends(_catalogue)]
JsonBody: TypeAlias = Annotated[Any, Depends(_json_body)]
