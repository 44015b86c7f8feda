"""The base of every typed parameter and result, and the quantities they share."""

import inspect
import sys
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, TypeAlias, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    SerializerFunctionWrapHandler,
    ValidationError,
    model_serializer,
)
from pydantic_core import CoreSchema

from stayline.core.errors import InputError
from stayline.core.words import label

SMALLEST_PROBABILITY = 1e-12
LARGEST_STRESS = 1e5
_PROBLEMS_SHOWN = 5


def _stop_at_first_fault(validator: Any) -> None:
    """Have each list and dict in a validator give up at its first bad item. A million errors would take gigabytes."""
    if isinstance(validator, list | tuple):
        for part in validator:
            _stop_at_first_fault(part)
    elif isinstance(validator, dict):
        kind = validator.get("type")
        if kind in ("list", "dict", "set", "frozenset") or "variadic_item_index" in validator:
            validator["fail_fast"] = True
        for name, part in validator.items():
            # Without a kind of its own, it is a table of fields or of choices, whose keys may be anything.
            if not isinstance(kind, str) or name.endswith(("schema", "fields", "choices", "steps")):
                _stop_at_first_fault(part)


def note_module_of(model: type) -> None:
    """Tell `inspect` whose file this is. To find the fields' docstrings, it would search every imported module."""
    if file := getattr(sys.modules.get(model.__module__), "__file__", None):
        getattr(inspect, "modulesbyfile", {}).setdefault(file, model.__module__)


class Model(BaseModel):
    """Immutable, with no unknown fields and no NaN. A field's docstring is its description in OpenAPI."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        field_title_generator=lambda name, _: label(name),
    )

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        note_module_of(cls)

    @classmethod
    def __get_pydantic_core_schema__(cls, source: type[BaseModel], handler: GetCoreSchemaHandler) -> CoreSchema:
        schema = handler(source)
        _stop_at_first_fault(handler.resolve_ref_schema(schema))
        return schema

    def is_changed(self, name: str) -> bool:
        """Whether a field differs from its default."""
        return bool(getattr(self, name) != type(self).model_fields[name].default)

    def unused(self) -> dict[str, str]:
        """Each field that the other fields leave without effect, and why. See `stayline.core.unused`."""
        return {}


class Sparse(Model):
    """Fields that were not set are left out, so that null keeps its one meaning of unbounded."""

    @model_serializer(mode="wrap")
    def _only_what_is_set(self, dump: SerializerFunctionWrapHandler):  # type: ignore[no-untyped-def]
        # With a return type, the schema would be that type's and not the model's.
        return {name: value for name, value in dump(self).items() if name in self.model_fields_set}


def _whole_float_as_int(value: Any) -> Any:
    # People write a million as 1e6, which JSON parsers read as a float.
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _infinity_as_none(value: Any) -> Any:
    return None if value == float("inf") else value


def _quantity(unit: str, **bounds: Any) -> Any:
    return Field(strict=True, json_schema_extra={"x-unit": unit}, **bounds)


Number: TypeAlias = Annotated[float, Field(strict=True)]
Positive: TypeAlias = Annotated[float, Field(strict=True, gt=0)]
Count: TypeAlias = Annotated[int, Field(strict=True), BeforeValidator(_whole_float_as_int)]
Stress: TypeAlias = Annotated[float, _quantity("MPa", gt=0, le=LARGEST_STRESS)]
Length: TypeAlias = Annotated[float, _quantity("m", ge=1e-6, le=1e6)]
Cycles: TypeAlias = Annotated[float, _quantity("cycles", gt=0, le=1e30)]
Probability: TypeAlias = Annotated[float, Field(strict=True, ge=SMALLEST_PROBABILITY, le=0.999999)]
Confidence: TypeAlias = Annotated[float, Field(strict=True, ge=0.55, le=0.999)]
# A user's name for a part of the parameters. A full stop would be ambiguous in its path.
Label: TypeAlias = Annotated[str, Field(min_length=1, max_length=80, pattern=r"^[^.\x00-\x1f\x7f]+$")]
# A result that may be infinite, which JSON writes as null.
Unbounded: TypeAlias = Annotated[float | None, BeforeValidator(_infinity_as_none)]
# Larger integers do not survive a JSON parser that reads numbers as doubles.
SEED_LIMIT = 2**53
Seed: TypeAlias = Annotated[Count, Field(ge=0, lt=SEED_LIMIT)]

ModelT = TypeVar("ModelT", bound=BaseModel)


def parse(model: type[ModelT], document: Any) -> ModelT:
    """Validate a JSON-like document, raising an `InputError` that names each field at fault."""
    try:
        return model.model_validate(document)
    except ValidationError as error:
        raise explain(error.errors(include_url=False), document) from None


def explain(problems: Sequence[Mapping[str, Any]], document: Any) -> InputError:
    """One readable error from pydantic's list of them."""
    # A misspelt name is both unknown and missing; the unknown one is the cause.
    problems = sorted(problems, key=lambda problem: problem["type"] != "extra_forbidden")
    shown = problems[:_PROBLEMS_SHOWN]
    (field, message), *others = ((_path(problem, document), _message(problem)) for problem in shown)
    more = [f"{path}: {text}" if path else text for path, text in others]
    if len(problems) > _PROBLEMS_SHOWN:
        more.append(f"and {len(problems) - _PROBLEMS_SHOWN} more")
    return InputError("; ".join([message, *more]), field=field or None)


def _path(problem: Mapping[str, Any], document: Any) -> str:
    """The problem's location in the user's own terms, without the tags that pydantic adds for unions."""
    parts = []
    location = problem["loc"]
    for depth, key in enumerate(location, start=1):
        if (isinstance(document, dict) and key in document) or (
            isinstance(document, list) and isinstance(key, int) and key < len(document)
        ):
            parts.append(key)
            document = document[key]
        elif problem["type"] == "missing" and depth == len(location):
            parts.append(key)
    return ".".join(str(part)[:80] for part in parts)


def _message(problem: Mapping[str, Any]) -> str:
    plain = {"extra_forbidden": "unknown field", "missing": "is required"}
    return plain.get(problem["type"], problem["msg"].removeprefix("Value error, ")[:400])
