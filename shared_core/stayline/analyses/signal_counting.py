"""Counting a signal in shards, for every job kind that takes one."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass
from typing import Annotated, TypeAlias

import numpy as np
import pyarrow as pa
from pydantic import Field, StrictInt

from stayline.analyses.base import Part
from stayline.analyses.references import Name
from stayline.damage.blocks import SECONDS_A_YEAR
from stayline.errors import at
from stayline.loads.tally import Counter, Tally
from stayline.notices import Notice
from stayline.schema import Number
from stayline.tables.kinds import SIGNAL
from stayline.tables.signals import SignalReading
from stayline.tables.sources import Source
from stayline.tables.timing import Timing

ChannelChoice: TypeAlias = StrictInt | Name
SampleRate: TypeAlias = Annotated[Number, Field(ge=1e-6, le=1e6)]

_SAMPLES_A_SHARD = 2**24


@dataclass(frozen=True)
class Counted:
    tallies: dict[str, Tally]
    timing: Timing
    sample_rate_hz: float | None
    inferences: list[str]

    def years(self, channel: str) -> float | None:
        """The time that a channel's samples cover, if it is known."""
        tally = self.tallies[channel]
        seconds = tally.samples / self.sample_rate_hz if self.sample_rate_hz else self.timing.seconds
        return seconds * (1 - tally.missing / max(tally.samples, 1)) / SECONDS_A_YEAR or None

    def doubts(self) -> Iterator[Notice]:
        if self.inferences:
            yield Notice(code="how_read", message=f"signal: {' '.join(self.inferences)}")
        for channel, tally in self.tallies.items():
            if tally.missing:
                message = (
                    f"{tally.missing:,} of the {tally.samples:,} samples of {channel!r} are missing, and were skipped."
                )
                yield Notice(code="missing_samples", message=message)
        if notes := self.timing.notes():
            message = f"{' '.join(notes)} The samples are counted as one record, whose duration leaves out any gaps."
            yield Notice(code="irregular_time", message=message)


class SignalCounting:
    def __init__(self, source: Source, channel: str | int | None) -> None:
        with at("signal"):
            self._reading = SignalReading(source, SIGNAL)
        with at("channel"):
            self.channels = self._reading.channels if channel is None else [self._reading.channel(channel)]
        # Taken now, because later ones depend on which shards this process reads.
        self._inferences = list(self._reading.inferences)
        self._sections = source.sections(_SAMPLES_A_SHARD // len(self.channels))
        self.shards = len(self._sections)

    def shard(self, index: int, counter: Counter) -> Part:
        section, timing, tallies = self._sections[index], Timing(), [counter.count(np.empty(0), 0)] * len(self.channels)
        for rows_before, batch in self._batches(section):
            if "time" in batch.schema.names:
                timing = timing.then(Timing.of(batch["time"]))
            stretches = (
                counter.count(batch[name].to_numpy(zero_copy_only=False), rows_before) for name in self.channels
            )
            tallies = list(map(counter.join, tallies, stretches))
        arrays = {f"{i}/{name}": array for i, tally in enumerate(tallies) for name, array in tally.to_arrays().items()}
        return arrays | {f"timing/{i}": np.asarray(value) for i, value in enumerate(astuple(timing))}

    def _batches(self, section: Source) -> Iterator[tuple[int, pa.RecordBatch]]:
        with at("signal"):
            yield from self._reading.in_order(section, self.channels)

    def merge(self, parts: Iterator[Part], counter: Counter, sample_rate_hz: float | None) -> Counted:
        timing, tallies = Timing(), [counter.count(np.empty(0), 0)] * len(self.channels)
        for part in parts:
            timing = timing.then(Timing(*(value.item() for value in _under(part, "timing").values())))
            with at("signal"):
                timing.require_forward()
            tallies = [counter.join(tally, Tally.from_arrays(_under(part, i))) for i, tally in enumerate(tallies)]
        concluded = dict(zip(self.channels, map(counter.conclude, tallies), strict=True))
        return Counted(concluded, timing, sample_rate_hz, self._inferences)


def _under(part: Part, folder: str | int) -> Part:
    return {name.split("/")[1]: array for name, array in part.items() if name.startswith(f"{folder}/")}
