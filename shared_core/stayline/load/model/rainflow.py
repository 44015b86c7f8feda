"""Exact four-point rainflow counting (Amzallag, Gerey, Robert and Bahuaud, 1994).

Of four successive reversals `A, B, C, D`, the inner two close a cycle when both lie within the span of `A` and `D`. Its
range is `|B - C|` and its mean `(B + C) / 2`. They are then removed, and what never closes is the residue.

A cycle that closes within a stretch of a record closes in the whole, whatever comes before or after. So stretches can
be counted apart and in any order: counting their residues, joined in time order, supplies exactly the missing cycles.
"""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from stayline.core.errors import InputError, unknown
from stayline.load.model.four_point import SPARE_ROWS, count_four_point
from stayline.numerics.hazard import Floats

Positions: TypeAlias = NDArray[np.int64]
ResidueRule: TypeAlias = Literal["half", "repeat", "discard"]

_LARGEST_SAMPLE = 1e150
"""Beyond this a sample is refused, so that a range and its square stay finite."""


@dataclass(frozen=True)
class Cycles:
    """Counted cycles in the signal's unit, in the order in which they close, with those of the residue last."""

    range: Floats
    mean: Floats
    count: Floats
    """1, or 0.5 for a half cycle."""
    start: Positions
    """The sample, from 0, of the cycle's first reversal."""
    end: Positions
    """The sample of its second reversal."""

    def __len__(self) -> int:
        return len(self.range)

    def __getitem__(self, which: NDArray[np.bool_] | Positions | slice) -> "Cycles":
        return Cycles(*(getattr(self, column.name)[which] for column in fields(self)))

    @classmethod
    def joined(cls, parts: Iterable["Cycles"]) -> "Cycles":
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))


@dataclass(frozen=True)
class Residue:
    """The reversals of a stretch that close no cycle within it. Its first and last samples are among them."""

    values: Floats
    positions: Positions

    @classmethod
    def joined(cls, parts: Iterable["Residue"]) -> tuple[Cycles, "Residue"]:
        """The cycles that close when stretches are put end to end, and what is then left."""
        parts = [cls(np.empty(0), np.empty(0, np.int64)), *parts]
        positions = np.concatenate([part.positions for part in parts])
        cycles, unclosed = count_closed(np.concatenate([part.values for part in parts]))
        placed = Cycles(cycles.range, cycles.mean, cycles.count, positions[cycles.start], positions[cycles.end])
        return placed, cls(unclosed.values, positions[unclosed.positions])

    def cycles(self, rule: ResidueRule) -> Cycles:
        """The residue's own cycles: a half cycle for each range, those that close if it repeats, or none."""
        if rule == "repeat":
            return Residue.joined([self, self])[0]
        kept = slice(None) if rule == "half" else slice(0)
        values = self.values[kept]
        positions = self.positions[kept]
        ranges = np.abs(np.diff(values))
        means = (values[:-1] + values[1:]) / 2
        return Cycles(ranges, means, np.full(len(ranges), 0.5), positions[:-1], positions[1:])


def count_cycles(signal: ArrayLike, residue: ResidueRule = "half") -> Cycles:
    """Count a signal's cycles, with no quantising. NaN is a missing sample, and is skipped.

    The reversals that close no cycle count as `half` cycles, which gives the totals of ASTM E1049; or as the cycles
    that they would close if the signal were to `repeat`; or one may `discard` them.
    """
    if residue not in ("half", "repeat", "discard"):
        raise unknown("rule", residue, ("half", "repeat", "discard"), field="residue")
    try:
        samples: Floats = np.ma.filled(np.ma.asarray(signal, dtype=float), np.nan)
    except (TypeError, ValueError):
        raise InputError("must be numbers", field="signal") from None
    if samples.ndim != 1:
        raise InputError(f"must have one dimension, and has {samples.ndim}", field="signal")
    columns, closed, unclosed = _count_into_buffers(samples, 0)
    rest = unclosed.cycles(residue)
    for column, values in zip(columns, vars(rest).values(), strict=True):
        column[closed : closed + len(rest)] = values
    return Cycles(*columns)[: closed + len(rest)]


def count_closed(samples: Floats, first_position: int = 0) -> tuple[Cycles, Residue]:
    """The closed cycles of a stretch of record, and its residue. Its first sample is numbered `first_position`."""
    columns, closed, unclosed = _count_into_buffers(samples, first_position)
    return Cycles(*columns)[:closed], unclosed


def _count_into_buffers(samples: Floats, first_position: int) -> tuple[list[NDArray[Any]], int, Residue]:
    """Return the columns of `Cycles` with spare rows at the end, how many rows are filled, and the residue."""
    # Room for the worst case costs nothing until it is written to, and saves copying the result.
    ranges, means, counts = (np.empty(len(samples) + SPARE_ROWS) for _ in range(3))
    starts, ends = (np.empty(len(samples) + SPARE_ROWS, np.int64) for _ in range(2))
    samples = np.ascontiguousarray(samples, float).view()
    samples.flags.writeable = False
    closed, left = count_four_point(samples, first_position, ranges, means, starts, ends)
    unclosed = Residue(samples[left], left + first_position)
    # The extremes of a signal are always in its residue.
    if np.abs(unclosed.values).max(initial=0.0) > _LARGEST_SAMPLE:
        sample = unclosed.positions[np.abs(unclosed.values).argmax()]
        raise InputError(f"sample {sample + 1} is infinite, or too large to be a measurement", field="signal")
    counts[:closed] = 1.0
    return [ranges, means, counts, starts, ends], int(closed), unclosed
