"""The manual's reference pages: the library, each kind, and the warnings."""

import ast
import inspect
import json
import re
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

import stayline
from manual.stubs import subjects
from stayline.core import warning_codes
from stayline.core.words import unit_of
from stayline.engine.analysis import Analysis
from stayline.engine.annotations import is_model, members
from stayline.engine.keywords import default_of, nested_models
from stayline.engine.references import DatasetRef, JobRef
from stayline.registry import ANALYSES
from stayline.sn import SnField
from stayline.tables.options import Options
from stayline_client import Client

_FOLDER = Path(__file__).parents[1] / "docs/reference"
_HEAD = "<!-- Written by `make generate` from the code. Do not edit. -->"
_PLAIN_NAMES = {float: "number", int: "whole number", str: "text", bool: "true or false"}


def pages() -> Iterator[tuple[Path, str]]:
    found = {"library": _library(), "kinds": _kinds(), "warnings": _warnings()}
    found |= {kind.replace(".", "-"): _kind(analysis) for kind, analysis in ANALYSES.items()}
    for name, blocks in found.items():
        yield _FOLDER / f"{name}.md", "\n\n".join([_HEAD, *filter(None, blocks)]) + "\n"


def _table(header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(
        "| " + " | ".join(" ".join(cell.split()).replace("|", r"\|") for cell in line) + " |" for line in lines
    )


def _prose(thing: Any) -> str:
    """Its own docstring, without any list of arguments."""
    return re.split(r"\n+(?:Args|Returns):\n", inspect.cleandoc(thing.__doc__ or ""))[0]


def _first_paragraph(thing: Any) -> str:
    return _prose(thing).split("\n\n")[0]


def _link(kind: str) -> str:
    return f"[`{kind}`]({kind.replace('.', '-')}.md)"


def _kinds() -> Iterator[str]:
    yield "# Kinds of analysis"
    yield (
        "Each kind has one name and one set of parameters. The name is the `kind` of a job over HTTP, the argument of "
        "`stayline run`, and the path of its Python function."
    )
    yield _table(["Kind", "What it does"], [[_link(kind), _first_paragraph(each)] for kind, each in ANALYSES.items()])


def _kind(analysis: type[Analysis[Any]]) -> Iterator[str]:
    yield f"# `{analysis.kind}`: {analysis.title}"
    yield _prose(analysis)
    yield analysis.method
    yield "## Parameters"
    yield _parameters(analysis.params_model)
    shown = _all_within(analysis.params_model)
    for model in shown:
        yield from (f"### {model.__name__}", _prose(model), _parameters(model))
    yield "## Summary"
    yield "An entry that does not apply is left out. An unbounded value is null, which is `None` in Python."
    yield _entries(analysis.summary_model)
    for model in _all_within(analysis.summary_model):
        if model not in shown:
            yield from (f"### {model.__name__}", _prose(model), _entries(model))


def _all_within(model: type[BaseModel]) -> list[type[BaseModel]]:
    """At any depth. The S-N fields are left to the library's page."""
    found: list[type[BaseModel]] = []
    for info in model.model_fields.values():
        for inner in nested_models(info.annotation):
            found += [] if issubclass(inner, SnField) else [inner, *_all_within(inner)]
    return list(dict.fromkeys(found))


def _parameters(model: type[BaseModel], without: Any = ()) -> str:
    ordered = sorted(model.model_fields.items(), key=lambda pair: not pair[1].is_required())
    rows = [
        [f"`{name}`", _type(name, info), _default(info), info.description or ""]
        for name, info in ordered
        if name not in without
    ]
    return _table(["Name", "Type", "Default", "Meaning"], rows)


def _entries(model: type[BaseModel]) -> str:
    rows = [[f"`{name}`", _type(name, info), info.description or ""] for name, info in model.model_fields.items()]
    return _table(["Name", "Type", "Meaning"], rows)


def _default(info: FieldInfo) -> str:
    if info.is_required():
        return "required"
    return "" if default_of(info) in (None, [], (), {}) else f"`{json.dumps(default_of(info))}`"


def _type(name: str, info: FieldInfo) -> str:
    unit = unit_of(name)
    words = _in_words(info.annotation)
    return f"{words}, in {unit}" if unit and words in ("number", "list of number") else words


def _in_words(annotation: Any) -> str:
    forms = [form for form in members(annotation) if form is not type(None)]
    if DatasetRef in forms:
        return "[table](../library.md#tables)"
    return " or ".join(dict.fromkeys(map(_form_in_words, forms)))


def _form_in_words(form: Any) -> str:
    origin = get_origin(form)
    arguments = [each for each in get_args(form) if each is not Ellipsis]
    if origin is Literal:
        return ", ".join(f"`{choice}`" for choice in arguments)
    if origin is dict:
        return f"{_in_words(arguments[1])}, by name"
    if origin is tuple and len(arguments) > 1:
        return f"({', '.join(map(_in_words, arguments))})"
    if origin in (list, tuple):
        return f"list of {_in_words(arguments[0])}"
    if not is_model(form):
        return _PLAIN_NAMES.get(form, "any")
    if issubclass(form, JobRef):
        return f"a result of {' or '.join(map(_link, form.kinds))}"
    if issubclass(form, SnField):
        return "[S-N field](library.md#s-n-fields)"
    return f"[{form.__name__}](#{form.__name__.lower()})"


def _library() -> Iterator[str]:
    yield "# Library reference"
    yield "[The guide to the library](../library.md) shows how these fit together."
    yield "## Analyses"
    yield "Each takes its parameters as keywords, and returns a `Result` with its summary's entries as attributes."
    calls = [
        [_link(kind), f"`{kind.partition('.')[0]}.{each.result_class().__name__}`"] for kind, each in ANALYSES.items()
    ]
    yield _table(["Function", "Returns"], calls)
    yield "## Functions"
    for function in (stayline.read, stayline.run, stayline.use, stayline.count_cycles):
        yield f"### `stayline.{function.__name__}{_arguments(function)}`"
        yield _prose(function)
        yield _parameters(Options) if function is stayline.read else ""
    yield "## Results and datasets"
    for record in (stayline.Result, stayline.Dataset):
        yield from (f"### `stayline.{record.__name__}`", _prose(record), _members(record))
    yield "## Errors"
    errors = [getattr(stayline, name) for name in stayline.__all__ if name.endswith("Error")]
    yield _table(["Error", "Meaning"], [[f"`stayline.{error.__name__}`", _prose(error)] for error in errors])
    yield from _fields()
    yield "## The client"
    yield from (_prose(Client), _members(Client, *Client.__mro__[1:-1]))


def _fields() -> Iterator[str]:
    classes = {
        f"{subject.__name__.rpartition('.')[2]}.{name}": getattr(subject, name)
        for subject in subjects()
        for name in subject.__all__
        if is_model(getattr(subject, name)) and name != "SnField"
    }
    yield "## S-N fields"
    yield "Over HTTP a field is an object with the same keys, whose `model` names it. Every field has these:"
    yield _parameters(SnField)
    methods = [SnField.life, SnField.stress, SnField.cdf]
    yield _table(["Method", "Gives"], [[f"`{each.__name__}{_arguments(each)}`", _prose(each)] for each in methods])
    for name, model in classes.items():
        if issubclass(model, SnField):
            yield from (f"### `{name}`", _prose(model), _parameters(model, SnField.model_fields))
    yield "## Strength laws and dependence"
    for name, model in classes.items():
        if not issubclass(model, SnField):
            yield from (f"### `{name}`", _prose(model), _parameters(model))


def _arguments(function: Any) -> str:
    """Their names. Keywords that come from a model are listed apart."""
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    names = [each.name for each in parameters if not isinstance(each.annotation, str) or each.kind != each.KEYWORD_ONLY]
    return f"({', '.join(names if len(names) == len(parameters) else [*names, '...'])})"


def _members(record: type, *bases: type) -> str:
    meanings = _attribute_docstrings(inspect.getsource(record))
    rows = [[f"`{each.name}`", meanings[each.name]] for each in fields(record)] if is_dataclass(record) else []
    for owner in (record, *bases):
        for name, method in vars(owner).items():
            is_its_own = inspect.isfunction(method) and method.__qualname__ == f"{owner.__name__}.{name}"
            if is_its_own and not name.startswith("_"):
                rows.append([f"`{name}{_arguments(method)}`", _prose(method)])
    return _table(["Member", "Meaning"], rows)


def _attribute_docstrings(source: str) -> dict[str, str]:
    """Of the first class in some source. Python itself does not keep them."""
    body = next(node for node in ast.parse(source).body if isinstance(node, ast.ClassDef)).body
    found = {}
    for statement, following in pairwise(body):
        if isinstance(statement, ast.Assign | ast.AnnAssign) and isinstance(following, ast.Expr):
            target = statement.targets[0] if isinstance(statement, ast.Assign) else statement.target
            found[ast.unparse(target)] = ast.literal_eval(following.value)
    return found


def _warnings() -> Iterator[str]:
    source = inspect.getsource(warning_codes)
    meanings = _attribute_docstrings(source)
    yield "# Warnings"
    yield (
        "A warning is `{code, message}`. The code never changes, so programs can rely on it. The message gives the "
        "particulars, and its wording may change. A result also carries the warnings of the datasets and results on "
        "which it was built."
    )
    _, *sections = re.split(r"^    # (.+)$", source, flags=re.MULTILINE)
    for heading, section in zip(sections[::2], sections[1::2], strict=True):
        names = re.findall(r"(\w+) = auto", section)
        yield f"## {heading}"
        yield _table(["Code", "Meaning"], [[f"`{warning_codes.Code[name]}`", meanings[name]] for name in names])
