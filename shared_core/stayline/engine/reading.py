"""Reading a table in this process, as an upload would."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from stayline.core.errors import InputError
from stayline.core.schema import parse
from stayline.engine.inputs import marked
from stayline.engine.keywords import with_keywords
from stayline.engine.local_tables import Dataset, LocalTable, TableLike
from stayline.tables import files
from stayline.tables.kinds import kind_of
from stayline.tables.options import Options

_ABOUT_A_FILE = {"sheet", "header_row", "separator", "encoding", "ignore_line", "ignore_formatting"}


@with_keywords(Options)
def read(table: TableLike, kind: str = "table", **options: Any) -> Dataset:
    """Read a file or a table as an upload would, to see how it is understood before it is used.

    The whole table is held in memory, up to 256 MiB. Give an analysis the path of a longer record, which it streams.

    Args:
        table: A path, a DataFrame, an Arrow table, a dict of arrays or one array.
        kind: `sn_tests`, `spectrum`, `signal`, `vehicles`, `members`, or `table` for any columns.
    """
    if (local := LocalTable.of(table)) is None:
        raise InputError("must be a path, a DataFrame, an Arrow table, a dict of arrays or one array", field="table")
    given = parse(Options, local.options.model_dump(exclude_defaults=True) | options)
    about_a_file = given.model_dump(exclude_defaults=True).keys() & _ABOUT_A_FILE
    if about_a_file and not isinstance(local.content, Path):
        raise InputError("applies only to a file", field=min(about_a_file))
    reading = files.read(replace(local, options=kind_of(kind).options(given)).open(), kind_of(kind))
    rows = marked(reading.table(), reading)
    return Dataset(
        kind=kind,
        table=rows,
        units={name: reading.units[name] for name in rows.column_names},
        notes=reading.notes,
        warnings=[notice.model_dump() for notice in reading.warnings],
        file=local.file,
    )
