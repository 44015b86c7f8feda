"""A file read as a dataset, but not yet stored."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import pyarrow as pa

from stayline.core.notices import Notice
from stayline.tables.detection import detect
from stayline.tables.files import open_file, read
from stayline.tables.kinds import Kind
from stayline.tables.options import Options
from stayline.tables.sources import SCALED_KEY, UNITS_KEY, WARNINGS_KEY
from stayline.tables.statistics import Statistics
from stayline_catalogue.datasets.recipes import Recipe, ValuesHash
from stayline_catalogue.stores.checksums import Checksums
from stayline_catalogue.stores.formats import write_parquet


@dataclass(frozen=True)
class Upload:
    original: Path
    parquet: Path
    headers: list[str]
    """The names of the columns in the file."""
    facts: dict[str, Any]
    """The values for the dataset's record."""
    checksums: dict[Path, Checksums]

    @classmethod
    def of_file(
        cls,
        file: Path,
        kind: Kind | None,
        options: Options,
        *,
        warnings: Sequence[Notice] | None = None,
        as_format: int | None = None,
    ) -> "Upload":
        """Read a file, and write its Parquet form beside it. Without a `kind`, that is detected.

        To make an earlier table again, give the `warnings` that it had, and `as_format` if an earlier release wrote it.
        """
        source = open_file(file, kind.options(options) if kind else options, file.parent)
        notes = []
        if kind is None:
            detection = detect(source)
            kind = detection.kind
            notes.append(detection.note)
            if kind.is_list:
                source = open_file(file, kind.options(options), file.parent)
        reading = read(source, kind)
        parquet = file.with_suffix(".out")
        scaled = [name for name in reading.units if name in options.scales or name in reading.source.scaled]
        warnings = reading.warnings if warnings is None else warnings
        facts, values = _write(
            parquet, reading.batches(), reading.units, [] if kind.roles else scaled, warnings, as_format
        )
        recipe = Recipe(options=options.model_dump(mode="json", exclude_defaults=True), values=values)
        facts |= {"kind": kind.name, "notes": notes + reading.notes, "recipe": recipe}
        return cls._hashed(file, parquet, reading.headers, facts)

    @classmethod
    def of_table(cls, table: pa.Table, kind: Kind, folder: Path) -> "Upload":
        units = {role.name: role.unit for role in kind.roles}
        parquet = folder / "table"
        facts, _ = _write(parquet, [pa.record_batch(table.to_pydict(), table.schema)], units, [])
        return cls._hashed(parquet, parquet, table.column_names, facts | {"kind": kind.name, "notes": []})

    @classmethod
    def _hashed(cls, original: Path, parquet: Path, headers: list[str], facts: dict[str, Any]) -> "Upload":
        checksums = {file: Checksums.of(file) for file in {original, parquet}}
        hashes = {"sha256": checksums[original].sha256, "content_sha256": checksums[parquet].sha256}
        return cls(original, parquet, headers, facts | hashes, checksums)


def _write(
    parquet: Path,
    batches: Iterable[pa.RecordBatch],
    units: Mapping[str, str | None],
    scaled: list[str],
    warnings: Sequence[Notice] = (),
    as_format: int | None = None,
) -> tuple[dict[str, Any], str]:
    """Write the batches as Parquet, and return the facts about them and the hash of their values.

    `warnings` grows as the batches are read.
    """

    def listed() -> list[dict[str, str]]:
        return [notice.model_dump() for notice in warnings]

    def warnings_mark() -> dict[bytes, str]:
        # In the table itself, so that no result is reused for equal rows that came with other warnings.
        return {WARNINGS_KEY: json.dumps(listed())} if warnings else {}

    statistics = Statistics()
    watched = statistics.watch(batches)
    first = next(watched)
    marks = {UNITS_KEY: json.dumps({name: units[name] for name in first.schema.names})}
    if scaled:
        marks[SCALED_KEY] = json.dumps(scaled)
    schema = first.schema.with_metadata((first.schema.metadata or {}) | marks)
    values = ValuesHash(schema)
    write_parquet(parquet, schema, values.watch(chain([first], watched)), warnings_mark, as_format=as_format)
    columns = {name: {"unit": units[name], **described} for name, described in statistics.describe().items()}
    return {"rows": statistics.rows, "columns": columns, "warnings": listed()}, values.hexdigest()
