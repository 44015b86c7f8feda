"""A function's keywords and help, made from a parameter model, so that no second list of them is kept."""

import inspect
import textwrap
from collections.abc import Callable
from contextlib import suppress
from types import NoneType
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import AwareDatetime, BaseModel, ValidationError
from pydantic.fields import FieldInfo

from stayline.core.schema import Model
from stayline.core.words import unit_of
from stayline.engine.annotations import is_model, members
from stayline.engine.references import DatasetRef, JobRef

Function = TypeVar("Function", bound=Callable[..., Any])

HELP_WIDTH = 112
_NUMBERS = "Sequence[float] | NDArray[Any]"
_FORMS_LISTED = 4


def with_keywords(model: type[Model]) -> Callable[[Function], Function]:
    """For a function that takes `**keywords`: show the model's fields in its signature, and under its `Args:`."""

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        own = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
        fields = sorted(model.model_fields.items(), key=lambda pair: not pair[1].is_required())
        keywords = [_keyword(name, info) for name, info in fields]
        function.__signature__ = signature.replace(parameters=[*own, *keywords])  # type: ignore[attr-defined]
        text = inspect.cleandoc(function.__doc__ or "")
        heading = [] if "Args:" in text else ["", "Args:"]
        function.__doc__ = "\n".join([text, *heading, *(_help(name, info) for name, info in fields)])
        return function

    return decorate


def _keyword(name: str, info: FieldInfo) -> inspect.Parameter:
    default = inspect.Parameter.empty if info.is_required() else default_of(info)
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=accepted(info.annotation)
    )


def default_of(info: FieldInfo) -> Any:
    """As plain Python."""

    def plain(value: Any) -> Any:
        if isinstance(value, BaseModel):
            return value.model_dump(exclude_defaults=True)
        return {key: plain(item) for key, item in value.items()} if isinstance(value, dict) else value

    return plain(info.get_default())


def accepted(annotation: Any) -> str:
    """The type, as source, of what a call takes for a field. It is wider than the model's: a table may be a path."""
    forms = list(members(annotation))
    given = [form for form in forms if form is not NoneType]
    texts = ["TableLike"] if DatasetRef in forms else list(map(_accepted_form, given))
    if NoneType in forms:
        texts.append("None")
    parts = dict.fromkeys(part for text in texts for part in _split_union(text))
    return " | ".join(sorted(parts, key=lambda part: (part == "None", part.startswith("Mapping"))))


def _accepted_form(form: Any) -> str:
    origin = get_origin(form)
    arguments = get_args(form)
    if origin is Literal:
        return f"Literal[{', '.join(map(repr, arguments))}]"
    if origin is dict:
        return f"Mapping[str, {accepted(arguments[1])}]"
    if origin in (list, tuple):
        items = {accepted(item) for item in arguments if item is not Ellipsis}
        item = items.pop() if len(items) == 1 else "Any"
        return _NUMBERS if item in ("float", "int") else f"Sequence[{item}]"
    if form is AwareDatetime:
        return "date | str"
    if not is_model(form):
        return form.__name__
    if issubclass(form, JobRef):
        return "Result | Mapping[str, Any]"
    text = f"{family_of(form).__name__} | Mapping[str, Any]"
    return f"float | {text}" if _takes_a_number(form) else text


def family_of(model: type[Model]) -> type[Model]:
    """The abstract class of which a model is one form, such as `SnField`; or else the model itself."""
    return next(filter(inspect.isabstract, reversed(model.__mro__)), model)


def _split_union(text: str) -> list[str]:
    """At the bars that are not within brackets."""
    parts = [""]
    for piece in text.split(" | "):
        is_open = parts[-1].count("[") > parts[-1].count("]")
        if is_open:
            parts[-1] += f" | {piece}"
        else:
            parts.append(piece)
    return parts[1:]


def _takes_a_number(model: type[BaseModel]) -> bool:
    with suppress(ValidationError):
        return bool(model.model_validate(1.0))
    return False


def nested_models(annotation: Any) -> list[type[Model]]:
    """Those that a field may hold, in it or in its lists and dicts, apart from tables and references."""
    forms = list(members(annotation))
    found: list[type[Model]] = []
    for form in forms if DatasetRef not in forms else ():
        if is_model(form) and not issubclass(form, JobRef):
            found.append(form)
        elif get_origin(form) in (list, dict, tuple):
            found += [model for item in get_args(form) for model in nested_models(item)]
    return list(dict.fromkeys(found))


def _help(name: str, info: FieldInfo) -> str:
    text = " ".join((info.description or "").split())
    if (unit := unit_of(name)) and unit not in text:
        text += f" ({unit})"
    models = nested_models(info.annotation)
    if 0 < len(models) <= _FORMS_LISTED:
        text += " Keys: " + "; or ".join(", ".join(model.model_fields) for model in models) + "."
    return textwrap.fill(f"{name}: {text}", HELP_WIDTH, initial_indent=" " * 4, subsequent_indent=" " * 8)
