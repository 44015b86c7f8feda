"""All that is kept of one channel's cycles while its record streams past."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from stayline.core.schema import Number
from stayline.load.model.conversion import Calibration
from stayline.load.model.matrix import Matrix, bin_width
from stayline.load.model.mean_stress import MeanStressRule
from stayline.load.model.rainflow import Cycles, Residue, ResidueRule, count_closed
from stayline.load.model.range_bins import RangeBins
from stayline.numerics.hazard import Floats

_LEAST_SPAN = 1e-12
"""As a share of the offset. With narrower bins, the number of a mean's bin would outgrow a 64-bit integer."""


class CycleCounting(Calibration):
    """How a record's cycles are counted, each with its true range and mean."""

    offset: Annotated[Number, Field(ge=-1e5, le=1e5)] = 0.0
    """The permanent stress that a gauge does not see, in MPa. It is added after scaling, and moves only the means."""
    residue: ResidueRule = "half"
    """The reversals that close no cycle count as `half` cycles (ASTM E1049), or as if the record were to `repeat`; or
    one may `discard` them.
    """
    gate: Annotated[Number, Field(ge=0)] = 0.0
    """Counted cycles with a range below this, in MPa, are dropped."""


class Counting(CycleCounting):
    """How a record is counted."""

    mean_stress: MeanStressRule | None = None
    """The rule that corrects each cycle's range for its mean stress. By default there is no correction."""


@dataclass(frozen=True)
class Tally:
    """The count of a stretch of record, in a size that does not grow with its length."""

    samples: int
    missing: int
    closed: int
    """How many cycles were counted, a half cycle being one."""
    greatest: float
    """The greatest range, after any correction for mean stress."""
    moments: Floats
    """`sum n s^m` for each slope `m`."""
    bins: RangeBins
    matrix: Matrix
    largest: Cycles
    """Every cycle or, if there are too many, those of greatest range."""
    residue: Residue

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """Flatten to named arrays, which is how a shard's result is stored."""
        parts = {name: value for name, value in vars(self).items() if hasattr(value, "__dict__")}
        nested = {f"{name}.{key}": item for name, part in parts.items() for key, item in vars(part).items()}
        return {name: np.asarray(value) for name, value in (vars(self) | nested).items() if name not in parts}

    @classmethod
    def from_arrays(cls, arrays: dict[str, NDArray[Any]]) -> "Tally":
        def under(prefix: str) -> dict[str, Any]:
            entries = {name.removeprefix(prefix): value for name, value in arrays.items() if name.startswith(prefix)}
            return {name: value if value.ndim else value.item() for name, value in entries.items() if "." not in name}

        parts = {"bins": RangeBins, "matrix": Matrix, "largest": Cycles, "residue": Residue}
        return cls(**under(""), **{name: part(**under(f"{name}.")) for name, part in parts.items()})


@dataclass(frozen=True)
class Counter:
    """Counts the stretches of one channel, and joins their tallies."""

    options: Counting
    scale: float
    """The factor from the samples to the unit of the cycles."""
    slopes: Floats
    bin_width: float | None
    most_cycles: int

    def count(self, samples: Floats, first_position: int) -> Tally:
        # Counting before scaling keeps rounding from making or merging reversals.
        cycles, residue = count_closed(samples, first_position)
        return self._tally(cycles, residue, len(samples), int(np.isnan(samples).sum()))

    def join(self, earlier: Tally, later: Tally) -> Tally:
        """The tally of two stretches end to end, with the cycles that close between their residues."""
        return self._sum([earlier, later], self._tally(*Residue.joined([earlier.residue, later.residue])))

    def conclude(self, tally: Tally) -> Tally:
        """The tally of a finished record, with the residue's cycles counted."""
        return self._sum([tally], self._tally(tally.residue.cycles(self.options.residue), tally.residue))

    def extremes(self, tally: Tally) -> tuple[float, float]:
        """The least and the greatest value of the record, which are always in its residue."""
        values = tally.residue.values * self.scale + self.options.offset
        return (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)

    def effective_ranges(self, cycles: Cycles) -> Floats:
        """The ranges after any correction for mean stress."""
        rule = self.options.mean_stress
        return rule.equivalent(cycles.range, cycles.mean) if rule else cycles.range

    def _tally(self, raw: Cycles, residue: Residue, samples: int = 0, missing: int = 0) -> Tally:
        """Scale, gate and correct cycles that are in the samples' unit, and sum them up."""
        offset = self.options.offset
        cycles = Cycles(raw.range * abs(self.scale), raw.mean * self.scale + offset, raw.count, raw.start, raw.end)
        if self.options.gate:
            cycles = cycles[cycles.range >= self.options.gate]
        ranges = self.effective_ranges(cycles)
        with np.errstate(over="ignore"):
            moments = np.array([(cycles.count * ranges**slope).sum() for slope in self.slopes])
        span = np.ptp(residue.values) * abs(self.scale) if len(residue.values) else 0
        width = bin_width(max(span, _LEAST_SPAN * abs(offset)), self.bin_width)
        return Tally(
            samples=samples,
            missing=missing,
            closed=len(cycles),
            greatest=ranges.max(initial=0.0),
            moments=moments,
            bins=RangeBins.of(ranges[ranges > 0], cycles.count[ranges > 0]),
            matrix=Matrix.of(cycles, width),
            largest=self._largest(cycles),
            residue=residue,
        )

    def _sum(self, earlier: list[Tally], last: Tally) -> Tally:
        parts = [*earlier, last]
        return Tally(
            samples=sum(part.samples for part in parts),
            missing=sum(part.missing for part in parts),
            closed=sum(part.closed for part in parts),
            greatest=max(part.greatest for part in parts),
            moments=np.sum([part.moments for part in parts], axis=0),
            bins=RangeBins.total(part.bins for part in parts),
            matrix=Matrix.total(part.matrix for part in parts),
            largest=self._largest(Cycles.joined(part.largest for part in parts)),
            residue=last.residue,
        )

    def _largest(self, cycles: Cycles) -> Cycles:
        """The `most_cycles` of greatest range, still in their order."""
        excess = len(cycles) - self.most_cycles
        kept = np.arange(len(cycles)) if excess <= 0 else np.sort(np.argpartition(cycles.range, excess)[excess:])
        # Indexing also copies, which frees the buffers that the count was made in.
        return cycles[kept]
