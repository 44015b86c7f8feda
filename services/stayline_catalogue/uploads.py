"""A file read as a dataset, but not yet stored."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import pyarrow as pa

from stayline.tables.files import open_file, read
from stayline.tables.kinds import Kind
from stayline.tables.options import Options
from stayline.tables.sources import SCALED_KEY, UNITS_KEY
from stayline.tables.statistics import Statistics
from stayline_catalogue.formats import write_parquet


@dataclass(frozen=True)
class Upload:
    original: Path
    parquet: Path
    headers: list[str]
    """The file's own."""
    facts: dict[str, Any]
    """What its record will hold."""

    @classmethod
    def of_file(cls, file: Path, kind: Kind, options: Options) -> "Upload":
        """Its Parquet form is drafted beside it."""
        reading, parquet = read(open_file(file, options, file.parent), kind), file.with_suffix(".out")
        scaled = [name for name in reading.units if name in options.scales or name in reading.source.scaled]
        facts = _write(parquet, reading.batches(), reading.units, [] if kind.roles else scaled)
        facts |= {"kind": kind.name, "notes": reading.notes, "sha256": sha256_of(file)}
        return cls(file, parquet, reading.source.names, facts)

    @classmethod
    def of_table(cls, table: pa.Table, kind: Kind, folder: Path) -> "Upload":
        units = {role.name: role.unit for role in kind.roles}
        facts = _write(parquet := folder / "table", [pa.record_batch(table.to_pydict(), table.schema)], units, [])
        facts |= {"kind": kind.name, "notes": [], "sha256": facts["content_sha256"]}
        return cls(parquet, parquet, table.column_names, facts)


def _write(
    parquet: Path, batches: Iterable[pa.RecordBatch], units: Mapping[str, str | None], scaled: list[str]
) -> dict[str, Any]:
    watched = (statistics := Statistics()).watch(batches)
    first = next(watched)
    marks = {UNITS_KEY: json.dumps({name: units[name] for name in first.schema.names})}
    marks |= {SCALED_KEY: json.dumps(scaled)} if scaled else {}
    write_parquet(parquet, first.schema.with_metadata((first.schema.metadata or {}) | marks), chain([first], watched))
    columns = {name: {"unit": units[name], **described} for name, described in statistics.describe().items()}
    return {"rows": statistics.rows, "columns": columns, "content_sha256": sha256_of(parquet)}


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
