"""Each column's extremes, mean and deviation, of batches as they pass."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stayline.tables.export import json_cells


@dataclass
class _Column:
    extremes: pa.Array
    missing: int = 0
    count: int = 0
    mean: float = 0.0
    squares: float = 0.0

    def add(self, column: pa.Array) -> None:
        self.missing += column.null_count
        if pa.types.is_string(column.type) or column.null_count == len(column):
            return
        values = column.drop_null()
        if pa.types.is_floating(column.type):
            numbers = values.to_numpy()
            self._add_moments(numbers)
            values = pa.array([numbers.min(), numbers.max()], column.type)
        both = pc.min_max(pa.chunked_array([self.extremes, values]))
        self.extremes = pa.array([both["min"], both["max"]], column.type)

    def _add_moments(self, numbers: np.ndarray) -> None:
        with np.errstate(all="ignore"):
            mean, total = numbers.mean(), self.count + len(numbers)
            shift = mean - self.mean
            self.squares += numbers.var() * len(numbers) + shift**2 * self.count * len(numbers) / total
            self.mean, self.count = self.mean + shift * len(numbers) / total, total

    def describe(self) -> dict[str, Any]:
        least, most = json_cells(self.extremes) or (None, None)
        moments = [
            self.mean if self.count else None,
            (self.squares / (self.count - 1)) ** 0.5 if self.count > 1 else None,
        ]
        mean, sd = json_cells(pa.array(moments, pa.float64()))
        return {"min": least, "max": most, "missing": self.missing, "mean": mean, "sd": sd}


class Statistics:
    def __init__(self) -> None:
        self.rows = 0
        self._columns: dict[str, _Column] = {}

    def watch(self, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            self.rows += len(batch)
            for name, column in zip(batch.schema.names, batch.columns, strict=True):
                self._columns.setdefault(name, _Column(pa.array([], column.type))).add(column)
            yield batch

    def describe(self) -> dict[str, dict[str, Any]]:
        return {name: column.describe() for name, column in self._columns.items()}
