"""Each public package's `__init__.pyi`, from which editors and mypy learn its lazily loaded names."""

import inspect
import subprocess
import sys
import textwrap
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

import stayline
from manual.type_names import type_name
from stayline.engine.keywords import HELP_WIDTH, family_of, nested_models
from stayline.registry import ANALYSES

_PREAMBLE = """\
# Written by `make generate` from the parameter and summary models. Do not edit.

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, Literal

from numpy.typing import NDArray

from stayline.engine.local_tables import TableLike
"""
_ANALYSES = {analysis.result_class(): analysis for analysis in ANALYSES.values()}


def subjects() -> list[ModuleType]:
    return [getattr(stayline, name) for name in dict.fromkeys(kind.partition(".")[0] for kind in ANALYSES)]


def stubs() -> Iterator[tuple[Path, str]]:
    for package in [stayline, *subjects()]:
        path = Path(package.__file__ or "").with_suffix(".pyi")
        yield path, _tidied(_stub(package), path)


def _stub(package: ModuleType) -> str:
    imports = []
    definitions = []
    classes: set[type] = {stayline.Result}
    for name in package.__all__:
        value = getattr(package, name)
        if inspect.ismodule(value):
            imports.append(f"from {package.__name__} import {name} as {name}")
        elif isinstance(value, str):
            definitions.append(f"{name}: str")
        elif value in _ANALYSES:
            definitions.append(_result(value, classes))
        elif "__signature__" in vars(value) and inspect.isfunction(value):
            definitions.append(_function(value, classes))
        else:
            imports.append(f"from {value.__module__} import {name} as {name}")
    needed = [each for each in classes if getattr(package, each.__name__, None) is not each]
    imports += [f"from {each.__module__} import {each.__name__}" for each in needed]
    head = _PREAMBLE + "\n".join(sorted(imports))
    return "\n\n".join([f'"""{package.__doc__}"""', head, f"__all__ = {package.__all__!r}", *definitions]) + "\n"


def _function(function: Callable[..., Any], classes: set[type]) -> str:
    signature = inspect.signature(function)
    parameters: list[str] = []
    for parameter in signature.parameters.values():
        if parameter.kind == parameter.KEYWORD_ONLY and "*" not in parameters:
            parameters.append("*")
        default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
        parameters.append(f"{parameter.name}: {type_name(parameter.annotation, classes)}{default}")
    returned = type_name(signature.return_annotation, classes)
    return f"def {function.__name__}({', '.join(parameters)}) -> {returned}:\n{_docstring(function.__doc__ or '')}"


def _result(result_class: type, classes: set[type]) -> str:
    lines = [f"class {result_class.__name__}(Result):", _docstring(result_class.__doc__ or "")]
    # The call's own signature names these.
    for info in _ANALYSES[result_class].params_model.model_fields.values():
        classes.update(map(family_of, nested_models(info.annotation)))
    for name, info in _ANALYSES[result_class].summary_model.model_fields.items():
        lines.append(f"    {name}: {type_name(info.annotation, classes)}")
        if info.description:
            lines.append(_docstring(textwrap.fill(" ".join(info.description.split()), HELP_WIDTH - 3)))
    return "\n".join(lines)


def _docstring(text: str) -> str:
    return textwrap.indent(f'"""{text}\n"""' if "\n" in text else f'"""{text}"""', "    ")


def _tidied(source: str, path: Path) -> str:
    """With its imports sorted and pruned, and formatted like the rest."""
    for command in (["format"], ["check", "--select=F401,I,RUF022", "--fix-only", "--unsafe-fixes"], ["format"]):
        ruff = [sys.executable, "-m", "ruff", *command, "--quiet", f"--stdin-filename={path}"]
        source = subprocess.run(ruff, input=source, capture_output=True, encoding="utf-8", check=True).stdout
    return source
