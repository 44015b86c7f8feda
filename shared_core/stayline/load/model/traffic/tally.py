"""The cycles of any number of passages, summed in a fixed amount of memory."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from stayline.load.model.range_bins import RangeBins
from stayline.load.model.traffic.influence import InfluenceLine
from stayline.load.model.traffic.passages import Vehicles, count_passages
from stayline.numerics.hazard import Floats

_BY_GROUP = ("passages", "cycles", "max_range", "moments")


@dataclass(frozen=True)
class TrafficTally:
    """The spectrum of all the passages, and the sums for each group of vehicles."""

    bins: RangeBins
    passages: Floats
    cycles: Floats
    max_range: Floats
    moments: Floats
    """`sum n s^m`, with a row for each group and a column for each slope."""
    max_stress: float = 0.0
    min_stress: float = 0.0

    @classmethod
    def empty(cls, groups: int, slopes: int) -> "TrafficTally":
        no_cycles = RangeBins.of(np.empty(0), np.empty(0))
        return cls(no_cycles, np.zeros(groups), np.zeros(groups), np.zeros(groups), np.zeros((groups, slopes)))

    def with_passages(
        self, lines: list[InfluenceLine], vehicles: Vehicles, counts: Floats, groups: NDArray[np.int64], slopes: Floats
    ) -> tuple["TrafficTally", Floats]:
        """Add `counts` passages of each vehicle, divided equally among the `lines`.

        Returns:
            The new tally, and the greatest range that each vehicle gives.
        """
        size = len(self.passages)
        bins = [self.bins]
        cycles = self.cycles.copy()
        moments = self.moments.copy()
        max_stress = self.max_stress
        min_stress = self.min_stress
        own_ranges = np.zeros(len(counts))
        for line in lines:
            done = 0
            for counted in count_passages(line, vehicles):
                repeats = counts[counted.owners] / len(lines)
                group = groups[counted.owners]
                bins = [RangeBins.total([*bins, RangeBins.of(counted.ranges, repeats)])]
                cycles += np.bincount(group, repeats, size)
                for column, slope in enumerate(slopes):
                    moments[:, column] += np.bincount(group, repeats * counted.ranges**slope, size)
                max_stress = max(max_stress, counted.greatest.max())
                min_stress = min(min_stress, counted.least.min())
                rows = slice(done, done + len(counted.greatest))
                own_ranges[rows] = np.maximum(own_ranges[rows], counted.greatest - counted.least)
                done = rows.stop
        max_range = self.max_range.copy()
        np.maximum.at(max_range, groups, own_ranges)
        passages = self.passages + np.bincount(groups, counts, size)
        return TrafficTally(bins[0], passages, cycles, max_range, moments, max_stress, min_stress), own_ranges

    def __add__(self, other: "TrafficTally") -> "TrafficTally":
        return TrafficTally(
            bins=RangeBins.total([self.bins, other.bins]),
            passages=self.passages + other.passages,
            cycles=self.cycles + other.cycles,
            max_range=np.maximum(self.max_range, other.max_range),
            moments=self.moments + other.moments,
            max_stress=max(self.max_stress, other.max_stress),
            min_stress=min(self.min_stress, other.min_stress),
        )

    def repeated(self, times: float) -> "TrafficTally":
        return replace(
            self,
            bins=replace(self.bins, sums=self.bins.sums * times),
            passages=self.passages * times,
            cycles=self.cycles * times,
            moments=self.moments * times,
        )

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """The form in which a shard hands it on."""
        arrays = {name: getattr(self, name) for name in _BY_GROUP}
        extremes = np.array([self.max_stress, self.min_stress])
        return arrays | {"bins": np.frombuffer(self.bins.to_bytes(), np.uint8), "extremes": extremes}

    @classmethod
    def from_arrays(cls, arrays: dict[str, NDArray[Any]]) -> "TrafficTally":
        max_stress, min_stress = arrays["extremes"].tolist()
        bins = RangeBins.from_bytes(arrays["bins"].tobytes())
        return cls(bins, **{name: arrays[name] for name in _BY_GROUP}, max_stress=max_stress, min_stress=min_stress)
