"""Finding the character that separates the columns of a text, and splitting a line at it."""

import csv
import io
import re
from collections import Counter
from itertools import pairwise, takewhile
from typing import Any

from stayline.core.errors import InputError
from stayline.tables.formats.rows import Row, is_comment, is_value
from stayline.tables.meaning.dates import looks_like_moment
from stayline.tables.meaning.laboratory.lives import is_typed_life
from stayline.tables.meaning.spectra.bins import is_bin
from stayline.tables.options import Options

SEPARATORS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": " ", "none": "\x1f"}
_DIGIT = re.compile(r"\d")
_LINES_FOR_SEPARATOR = 60
"""The number of lines, from the end of the sample and so clear of any title, that decide the separator."""


def split_line(line: str, separator: str) -> Row:
    if separator == " " and '"' not in line:
        return line.split()
    if line and '"' not in line:
        cells = line.split(separator)
        return cells if line.isprintable() and " " not in line else [cell.strip() for cell in cells]
    try:
        return [
            cell.strip() for row in reader_of([line.strip() if separator == " " else line], separator) for cell in row
        ]
    except csv.Error:
        return [cell.strip() for cell in line.split(separator)]


def reader_of(lines: list[str] | io.StringIO, separator: str, strict: bool = False) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=separator != "\t", strict=strict)


def separator_of(lines: list[str], options: Options) -> str:
    """Infer the separator: a tab, semicolon or pipe that splits most lines, or else a comma or a space."""
    written = [line for line in lines if line.strip() and not is_comment([line.lstrip()])]
    numeric = [line[:10_000] for line in filter(_DIGIT.search, written)]
    data = numeric[len(numeric) // 2 :][-_LINES_FOR_SEPARATOR:] or written[:1]
    for mark in "\t;|":
        if sum(len(split_line(line, mark)) > 1 for line in data) > len(data) / 2:
            return mark
    if data and all(re.fullmatch(r"\s*[-+]?\d+(?:,\d+(?:[eE][-+]?\d+)?)?\s*", line) for line in data):
        return _one_column_or_two(written, data, options)

    def misfit(mark: str) -> float:
        """Score a separator: cells that are not values count against it, and rows of one width for it."""
        rows = [split_line(line, mark) for line in data]
        strays = sum(not _is_amount(cell) or cell.endswith(",") for row in rows for cell in row if cell)
        usual_rows = Counter(map(len, rows)).most_common(1)[0][1]
        return strays / sum(map(len, rows)) - usual_rows / len(rows) / 2

    splitting = [mark for mark in ", " if sum(len(split_line(line, mark)) > 1 for line in data) >= len(data) / 2 > 0]
    if all(looks_like_moment(line.strip()) for line in data):
        return ","
    if len(splitting) == 1:
        return splitting[0]
    return min(splitting, key=misfit, default=",")


def _is_amount(cell: str) -> bool:
    """Whether a cell is a value, or one of those that people type with a space within, as `1.7 Mio` or `0 - 10`."""
    return is_value(cell) or (" " in cell and len(cell) < 60 and (is_typed_life(cell) or is_bin(cell)))


def _one_column_or_two(written: list[str], data: list[str], options: Options) -> str:
    """Lines such as 12,5 hold two whole numbers, or one with a decimal comma."""
    headers = list(takewhile(lambda line: not re.match(r"\s*[-+]?\d+(?:,|\s*$)", line), written))
    if not any("," in line for line in written) or (headers and len(split_line(headers[-1], ",")) > 1):
        return ","
    wholes = [int(line.split(",")[0]) for line in data]
    is_counting = len(data) > 2 and len({later - earlier for earlier, later in pairwise(wholes)}) == 1
    if options.decimal:
        return SEPARATORS["none" if options.decimal == "comma" else "comma"]
    if (headers and not is_counting) or any(re.search(r",0\d", line) or "," not in line for line in data):
        return SEPARATORS["none"]
    if options.columns:
        return ","
    raise InputError(
        f"the line {data[0][:40]!r} could be two whole numbers or have a decimal comma; "
        "give separator=comma or decimal=comma"
    )
