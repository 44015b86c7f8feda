"""A result's inputs as a report lists them: those that were used, with each file's name and hash."""

import re
from collections.abc import Iterator, Mapping
from copy import deepcopy
from pathlib import PurePath
from typing import Any

from stayline.core.errors import InputError
from stayline.core.schema import parse
from stayline.core.unused import idle_within
from stayline.core.warning_codes import Code
from stayline.reports import sheets
from stayline.reports.basis import Document
from stayline.reports.description import Description
from stayline.reports.sheets import Sheet

FILES = "Files and earlier results"
_NO_EFFECT = re.compile(r"(.+?) has no effect: ")


def input_sheets(result: Document, description: Description, titles: Mapping[str, str]) -> list[Sheet]:
    """`titles` name the datasets and the earlier results, by their ids or else by the parameters that take them."""
    origin = result["provenance"]
    params = deepcopy(origin.get("params", {}))
    files = [(given, _title(given, titles)) for given in origin.get("inputs", [])]
    for given, title in files:
        for holder, key in _place_of(params, given["parameter"]):
            table = holder[key].get("table") if isinstance(holder[key], Mapping) else None
            holder[key] = f"{title}, table {table}" if table else title
    for path in _unused(result, description):
        for holder, key in _place_of(params, path):
            holder[key] = None
    if description.input_sheets:
        return [*description.input_sheets(params), *_files(files)]
    return [*sheets.of_params(params, description.reporting.labels), *_files(files)]


def _title(given: Document, titles: Mapping[str, str]) -> str:
    if title := titles.get(given.get("dataset") or given.get("job") or "") or titles.get(given["parameter"]):
        return title
    if given.get("file"):
        return PurePath(given["file"]).name
    return given.get("dataset") or given.get("job") or "Data from the calling program"


def _files(files: list[tuple[Document, str]]) -> Iterator[Sheet]:
    users: dict[tuple[str, str], list[str]] = {}
    for given, title in files:
        users.setdefault((title, given["sha256"]), []).append(given["parameter"])
    rows = [
        [f"{first} and {len(others):,} more" if others else first, title, sha256]
        for (title, sha256), (first, *others) in users.items()
    ]
    if rows:
        yield Sheet(FILES, ["Input", "From", "SHA-256"], rows)


def _unused(result: Document, description: Description) -> Iterator[str]:
    """The paths of the parameters that played no part. One that was given is among them only if the result says so."""
    warned = [warning["message"] for warning in result["warnings"] if warning["code"] == Code.UNUSED_PARAMETER]
    for message in [*warned, *result.get("notes", [])]:
        if found := _NO_EFFECT.match(message):
            yield found[1]
    params = result["provenance"].get("params")
    if not (params and description.params_model):
        return
    try:
        parsed = parse(description.params_model, params)
    except InputError:
        # Today's rules refuse what an earlier release took, so they cannot say what it used.
        return
    yield from idle_within(parsed)
    idle = description.reporting.basis(params, result["summary"]).idle
    yield from (name for name in idle if not parsed.is_changed(name))


def _place_of(document: Any, path: str) -> Iterator[tuple[Any, Any]]:
    """The dict or list that holds the value at a dotted path, and its key there, if there is such a value."""
    step, _, rest = path.partition(".")
    key: str | int
    if isinstance(document, dict) and step in document:
        key = step
    elif isinstance(document, list) and step.isdecimal() and int(step) < len(document):
        key = int(step)
    else:
        return
    if rest:
        yield from _place_of(document[key], rest)
    else:
        yield document, key
