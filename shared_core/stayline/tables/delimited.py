"""UTF-8 text in columns. Cells stay text, so that a bad one can be pointed at."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path

import pyarrow as pa
import pyarrow.csv

from stayline.errors import InputError
from stayline.tables.sources import Source, check_names, unreadable

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|nan", re.IGNORECASE)
_BLOCK_BYTES = 2**22


class DelimitedSource(Source):
    """Separated by commas, tabs or runs of spaces, after any lines that begin with `#`."""

    def __init__(self, path: Path, head: bytes) -> None:
        if b"\0" in head:
            raise InputError("the file is neither UTF-8 text nor Parquet")
        lines = head.removeprefix(b"\xef\xbb\xbf").splitlines(keepends=True)
        skipped = next((i for i, line in enumerate(lines) if line.strip() and not line.startswith(b"#")), None)
        if skipped is None:
            raise InputError("the file has only comments")
        with unreadable("UTF-8 text"):
            first = lines[skipped].decode().strip("\r\n")
        if ";" in first and "," not in first:
            raise InputError("columns must be separated by commas, tabs or spaces, and not by semicolons")
        below = b"".join(lines[skipped + 1 : skipped + 2])
        is_spaced = len(first.split()) > 1 and len(below.split()) != 1
        self._separator = next((mark for mark in "\t," if mark in first), " " if is_spaced else ",")
        cells = (
            first.split() if self._separator == " " else next(csv.reader([first[:100_000]], delimiter=self._separator))
        )
        self.has_header = not all(_NUMBER.fullmatch(cell.strip()) for cell in cells)
        if not self.has_header and self._separator == "," and all(cell.lstrip("-").isdigit() for cell in cells):
            raise InputError(f"the line {first[:40]!r} could be whole numbers or have decimal commas; add a header row")
        numbered = [f"column_{number}" for number in range(1, len(cells) + 1)]
        self.names = check_names([cell.strip() for cell in cells] if self.has_header else numbered)
        self.notes = [f"The first {skipped} lines are comments or empty."] * bool(skipped)
        self.notes += ["There is no header row, so the columns are numbered."] * (not self.has_header)
        self._path, self._start = path, len(head) - len(b"".join(lines[skipped + self.has_header :]))

    def batches(self, names: list[str]) -> Iterator[pa.RecordBatch]:
        reading = pa.csv.ReadOptions(column_names=self.names, use_threads=False, block_size=2 * _BLOCK_BYTES)
        # In a table of one column, an empty line is a missing value.
        parsing = pa.csv.ParseOptions(delimiter=self._separator, ignore_empty_lines=len(self.names) > 1)
        converting = pa.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), include_columns=names)
        with unreadable("UTF-8 text in columns"), self._path.open("rb") as file:
            file.seek(self._start)
            while block := file.read(_BLOCK_BYTES) + file.readline(_BLOCK_BYTES):
                if self._separator == " ":
                    block = b"\n".join(b" ".join(line.split()) for line in block.splitlines()) + b"\n"
                yield from pa.csv.read_csv(io.BytesIO(block), reading, parsing, converting).to_batches()
