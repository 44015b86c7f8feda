"""Schemas for the bodies that routes parse for themselves, which they do to give errors in the user's own terms."""

from typing import Any

from fastapi import FastAPI
from pydantic import TypeAdapter

from stayline_gateway.problems import Problem

_BODIES: dict[str, Any] = {"Problem": Problem}


def json_body(model: Any, name: str | None = None, **examples: Any) -> dict[str, Any]:
    """A route's `openapi_extra`."""
    _BODIES[name := name or model.__name__] = model
    content = {"schema": {"$ref": f"#/components/schemas/{name}"}, **examples}
    return {"requestBody": {"required": True, "content": {"application/json": content}}}


def add_bodies(app: FastAPI) -> None:
    components = app.openapi()["components"]["schemas"]
    for name, model in _BODIES.items():
        schema = TypeAdapter(model).json_schema(ref_template="#/components/schemas/{model}")
        components.update({**schema.pop("$defs", {}), name: schema})
