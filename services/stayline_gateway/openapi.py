"""Schemas for the bodies that routes parse for themselves, which they do to give errors in the user's own terms.

They take seconds to work out, so that waits until the document is asked for.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from fastapi import FastAPI
from pydantic import TypeAdapter

from stayline_gateway.access import HEALTH
from stayline_gateway.problems import Problem

_LATER: dict[str, Callable[[], Any]] = {"Problem": lambda: Problem}


def json_content(name: str, make_type: Callable[[], Any], **examples: Any) -> dict[str, Any]:
    _LATER[name] = make_type
    return {"content": {"application/json": {"schema": {"$ref": f"#/components/schemas/{name}"}, **examples}}}


def json_body(model: Any, name: str | None = None, **examples: Any) -> dict[str, Any]:
    """A route's `openapi_extra`, from a model; or from a function that makes a type, and a name for that."""
    content = json_content(name, model, **examples) if name else json_content(model.__name__, lambda: model, **examples)
    return {"requestBody": {"required": True, **content}}


def complete(app: FastAPI) -> None:
    of_routes = app.openapi

    @cache
    def document() -> dict[str, Any]:
        whole = of_routes()
        types = [(name, "validation", TypeAdapter(make_type())) for name, make_type in _LATER.items()]
        named, shared = TypeAdapter.json_schemas(types, ref_template="#/components/schemas/{model}")  # type: ignore[arg-type]
        schemas = {name: schema for (name, _), schema in named.items()} | shared["$defs"]
        whole["components"]["schemas"] |= schemas
        whole["components"]["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
        whole["security"] = [{"key": []}]
        for path in HEALTH:
            whole["paths"][path]["get"]["security"] = []
        return whole

    app.openapi = document  # type: ignore[method-assign]
