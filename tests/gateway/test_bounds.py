"""Nothing in a request is without a limit, and a bad one is refused at a cost that does not grow with its faults.

The schemas are those that the gateway publishes, so a new kind or route is covered as soon as it exists.
"""

import json

import pytest
from pydantic import ValidationError

from stayline import InputError
from stayline.registry import ANALYSES
from stayline_gateway.common import parse_body

BOUNDED_OTHERWISE = {
    "InlineTable.columns[][]": "a cell, which is a number or text within the limit on the body",
    "JsonValue": "free metadata, whose limit is on its JSON as a whole",
}


def unbounded(schema, place, named, seen):
    """Yield each place in a JSON schema at which a list, an object or a text could be of any size."""
    if reference := schema.get("$ref"):
        name = reference.rpartition("/")[2]
        if name not in seen:
            seen.add(name)
            yield from unbounded(named[name], name, named, seen)
        return
    choices = [choice for key in ("anyOf", "oneOf", "allOf", "prefixItems") for choice in schema.get(key, [])]
    if not (choices or is_bounded(schema)):
        yield place
    for choice in choices:
        yield from unbounded(choice, place, named, seen)
    for name, part in schema.get("properties", {}).items():
        yield from unbounded(part, f"{place}.{name}", named, seen)
    for part in (
        schema.get("items"),
        schema.get("additionalProperties"),
        *schema.get("patternProperties", {}).values(),
    ):
        if isinstance(part, dict):
            yield from unbounded(part, f"{place}[]", named, seen)


def is_bounded(schema):
    if schema.keys() & {"enum", "const"}:
        return True
    match schema.get("type"):
        case "array":
            return "maxItems" in schema
        case "string":
            return "maxLength" in schema or schema.get("format") in ("date", "date-time")
        case "object" if schema.get("additionalProperties") is False and "patternProperties" not in schema:
            return True
        case "object":
            keys = schema.get("propertyNames", {})
            return "maxProperties" in schema and bool(keys.keys() & {"maxLength", "enum", "$ref"})
    return schema.get("type") in ("number", "integer", "boolean", "null")


def test_every_list_object_and_text_of_a_request_has_a_limit(http):
    document = http.get("/openapi.json").json()
    seen = set()
    found = set()
    for path, operations in document["paths"].items():
        for operation in operations.values():
            # A path is only ever looked up, and the server's limit on a request's head bounds it.
            given = {one["name"]: one["schema"] for one in operation.get("parameters", []) if one["in"] != "path"}
            if body := operation.get("requestBody", {}).get("content", {}).get("application/json"):
                given["body"] = body["schema"]
            for name, schema in given.items():
                found.update(unbounded(schema, f"{path} {name}", document["components"]["schemas"], seen))
    assert len(seen) > 3 * len(ANALYSES)
    assert sorted(found - set(BOUNDED_OTHERWISE)) == [], "give each of these a max_length that is above any real use"


def collections(core):
    """Yield each list, tuple and dict of a validator, as pydantic runs it."""
    if isinstance(core, dict):
        if core.get("type") in ("list", "dict") or "variadic_item_index" in core:
            yield core
        core = [part for key, part in core.items() if key not in ("default", "metadata", "serialization")]
    if isinstance(core, list | tuple):
        for part in core:
            yield from collections(part)


def test_every_collection_stops_at_its_first_bad_item():
    found = [one for kind in ANALYSES.values() for one in collections(kind.params_model.__pydantic_core_schema__)]
    assert len(found) > len(ANALYSES)
    assert [one for one in found if not one.get("fail_fast")] == []


def test_a_million_faults_make_a_few_errors():
    field = {"model": "lognormal", "stress_range": [1, 2], "mean_log10": ["x"] * 1000, "sigma_log10": [0] * 10**6}
    with pytest.raises(ValidationError) as refusal:
        ANALYSES["sn.kitagawa"].params_model.model_validate(ANALYSES["sn.kitagawa"].example | {"field": field})
    assert refusal.value.error_count() == 2


@pytest.mark.parametrize(
    ("document", "cause"),
    [({str(key): 0 for key in range(20_001)}, "20,000 entries"), ([[]] * 10**6, "1,000,000 lists and objects")],
    ids=["keys", "lists"],
)
def test_json_that_no_schema_could_accept_is_refused_before_it_is_validated(document, cause):
    with pytest.raises(InputError, match=cause):
        parse_body(json.dumps(document).encode())


def test_the_refusal_of_many_unknown_fields_is_short(http):
    params = dict.fromkeys((f"{key:030}" for key in range(20_000)), 0)
    answer = http.post("/v1/jobs", json={"kind": "sn.fit", "params": params})
    assert (answer.status_code, len(answer.text) < 1000) == (422, True)
