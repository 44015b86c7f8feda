"""Parameters that were given, and that nothing uses."""

from collections.abc import Iterator, Mapping
from typing import Any

from stayline.core.notices import Notice
from stayline.core.schema import Model
from stayline.core.warning_codes import Code

HARMLESS = ("seed", "samples", "target_cov")
"""These say how to compute and not what, so leaving them unused cannot mislead. They get a note, not a warning."""


def unused_within(value: Any, path: str = "") -> Iterator[tuple[str, str]]:
    """The dotted path of each parameter that its own model calls unused, at any depth, with the reason."""
    for prefix, model in _models_within(value, path):
        for name, reason in given(model, model.unused()).items():
            yield f"{prefix}{name}", reason


def idle_within(params: Model) -> Iterator[str]:
    """The same paths, and also those of the unused parameters that are at their defaults."""
    for prefix, model in _models_within(params, ""):
        yield from (f"{prefix}{name}" for name in model.unused())


def _models_within(value: Any, path: str) -> Iterator[tuple[str, Model]]:
    if isinstance(value, Model):
        yield path, value
        value = {name: item for name, item in value if name != "columns"}
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _models_within(item, f"{path}{key}.")


def given(params: Model, reasons: Mapping[str, str]) -> dict[str, str]:
    """Without the parameters that are at their defaults. A name may be a dotted path into a parameter."""
    return {name: reason for name, reason in reasons.items() if params.is_changed(name.partition(".")[0])}


def unused_parameter(path: str, reason: str) -> Notice:
    """The warning for a parameter that has no effect."""
    return Notice(code=Code.UNUSED_PARAMETER, message=f"{path} has no effect: {reason}.")
