"""A result is reused only under the code that made it."""

import ast
import sys
from importlib import metadata
from pathlib import Path

import pytest

import stayline
from stayline.core import provenance

WITHOUT_EFFECT = {"jinja2", "markupsafe", "psutil", "rich", "stayline", "vl_convert", "xlsxwriter"}
"""Modules that only lay out a finished result, or watch a process."""


def imported_modules():
    for file in Path(stayline.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.split(".")[0]


def test_another_version_of_any_library_that_is_imported_changes_the_hash(tmp_path):
    providers = metadata.packages_distributions()
    modules = set(imported_modules()) - sys.stdlib_module_names - WITHOUT_EFFECT
    # These do the work of Numba, statsmodels and pydantic.
    libraries = {"llvmlite", "pandas", "pydantic_core", *(name for module in modules for name in providers[module])}
    assert {"statsmodels", "pyarrow"} < libraries
    unnoticed = []
    for name in sorted(libraries):
        (record := tmp_path / name / f"{name.replace('-', '_')}-999.dist-info").mkdir(parents=True)
        (record / "METADATA").write_text(f"Name: {name}\nVersion: 999\n")
        present = provenance.code_sha256()
        with pytest.MonkeyPatch.context() as upgraded:
            upgraded.syspath_prepend(record.parent)
            if provenance.code_sha256.__wrapped__() == present:
                unnoticed.append(name)
    assert not unnoticed, "add these to LIBRARIES in core/provenance.py"
