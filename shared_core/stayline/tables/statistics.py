"""Each column's extremes, mean and standard deviation, gathered in one pass over its batches."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from stayline.tables.export import json_cells


@dataclass
class _Column:
    extremes: list[pa.Array] = field(default_factory=list)
    """The least and the greatest value of each batch."""
    missing: int = 0
    count: int = 0
    mean: float = 0.0
    sum_of_squares: float = 0.0
    """The sum of the squared deviations from the mean."""

    def add(self, column: pa.Array) -> None:
        self.missing += column.null_count
        if pa.types.is_string(column.type) or column.null_count == len(column):
            return
        values = column.drop_null() if column.null_count else column
        if pa.types.is_floating(column.type):
            numbers = values.to_numpy()
            self._add_moments(numbers)
            self.extremes.append(pa.array(np.array([numbers.min(), numbers.max()])))
        else:
            self.extremes.append(_extremes_of(values))

    def _add_moments(self, numbers: np.ndarray) -> None:
        """Merge a batch into the running moments by the pairwise update of Chan, Golub and LeVeque (1979).

        With `d` the difference of the two means, `M2 = M2_a + M2_b + d^2 n_a n_b / (n_a + n_b)`.
        """
        with np.errstate(all="ignore"):
            batch_mean = numbers.mean()
            total = self.count + len(numbers)
            shift = batch_mean - self.mean
            deviations = numbers - batch_mean
            batch_squares = np.square(deviations, out=deviations).mean() * len(numbers)
            self.sum_of_squares += batch_squares + shift**2 * self.count * len(numbers) / total
            self.mean = self.mean + shift * len(numbers) / total
            self.count = total

    def describe(self) -> dict[str, Any]:
        least, most = json_cells(_extremes_of(pa.concat_arrays(self.extremes))) if self.extremes else (None, None)
        mean = _if_finite(self.mean) if self.count else None
        sd = _if_finite((self.sum_of_squares / (self.count - 1)) ** 0.5) if self.count > 1 else None
        return {"min": least, "max": most, "missing": self.missing, "mean": mean, "sd": sd}


def _extremes_of(values: pa.Array) -> pa.Array:
    both = pc.min_max(values)
    return pa.array([both["min"], both["max"]], values.type)


def _if_finite(number: float) -> float | None:
    return float(number) if np.isfinite(number) else None


class Statistics:
    def __init__(self) -> None:
        self.rows = 0
        self._columns: dict[str, _Column] = {}

    def watch(self, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        """Yield the batches unchanged, and add each to the statistics."""
        for batch in batches:
            self.rows += len(batch)
            for name, column in zip(batch.schema.names, batch.columns, strict=True):
                self._columns.setdefault(name, _Column()).add(column)
            yield batch

    def describe(self) -> dict[str, dict[str, Any]]:
        return {name: column.describe() for name, column in self._columns.items()}
