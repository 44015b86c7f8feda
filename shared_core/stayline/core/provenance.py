"""Where a result came from, in enough detail to compute it again."""

import hashlib
import json
import sys
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from stayline.core.schema import Model
from stayline.version import __version__

LIBRARIES = (
    # They compute.
    "llvmlite",
    "numba",
    "numpy",
    "pandas",
    "pyarrow",
    "scikit-fem",
    "scipy",
    "statsmodels",
    # They turn parameters and files into numbers.
    "charset-normalizer",
    "h5py",
    "nptdms",
    "pydantic",
    "pydantic-core",
    "python-calamine",
    "xlrd",
)
"""Every library that can change a result. A test fails if the source imports one that is not listed."""
_SOURCE_SUFFIXES = (".py", ".csv", ".json", ".toml")


class Input(Model):
    """A dataset, file or earlier job that a result was computed from."""

    parameter: str
    """The parameter that refers to it."""
    dataset: str | None = None
    job: str | None = None
    file: str | None = None
    sha256: str
    """Of the file as given, or of the job's result."""
    content_sha256: str
    """Of what the analysis read. The same file read with another `scale` differs here."""


class Provenance(Model):
    """All that decides a result: its parameters, seed, inputs and code."""

    kind: str
    params: dict[str, Any]
    """As run: defaults filled in, and dataset names replaced by ids."""
    seed: int | None
    inputs: list[Input]
    version: str
    code_sha256: str
    """Of the library's source and the versions of Python and of the libraries under it."""
    reused_from: str | None = None
    """The earlier job whose stored result answered this identical request."""


def digest(document: Any) -> str:
    """The SHA-256 of a JSON document, whatever the order of its keys."""
    return hashlib.sha256(json.dumps(document, sort_keys=True).encode()).hexdigest()


@cache
def code_sha256() -> str:
    """A hash of the library's source, and of the versions of Python and of the libraries under it."""
    root = Path(__file__).parents[1]
    files = sorted(file for file in root.rglob("*") if file.suffix in _SOURCE_SUFFIXES)
    sources = {file.relative_to(root).as_posix(): file.read_text(encoding="utf-8") for file in files}
    return digest([sources, sys.version_info[:2], {name: metadata.version(name) for name in LIBRARIES}])


def record(kind: str, params: dict[str, Any], inputs: list[Input]) -> Provenance:
    """The provenance of a run with today's code."""
    seed = params.get("seed")
    return Provenance(
        kind=kind, params=params, seed=seed, inputs=inputs, version=__version__, code_sha256=code_sha256()
    )


def fingerprint(provenance: Provenance) -> str:
    """A hash that is equal for two runs that must give the same result, whatever their inputs are called."""
    contents = {source.parameter: source.content_sha256 for source in provenance.inputs}

    def by_content(value: Any, path: str) -> Any:
        if path in contents:
            return [contents[path], value.get("table")]
        if isinstance(value, dict | list):
            items = value.items() if isinstance(value, dict) else enumerate(value)
            return {key: by_content(item, f"{path}.{key}".lstrip(".")) for key, item in items}
        return value

    return digest([provenance.kind, by_content(provenance.params, ""), provenance.code_sha256])
