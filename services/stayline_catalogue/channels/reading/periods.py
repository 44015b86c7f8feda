"""A part of a channel's record: its samples as they came, or its cycles counted alone."""

import math
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from functools import cached_property, partial

import numpy as np
import pyarrow as pa
from sqlalchemy import func, select

from stayline.core.errors import InputError, TooLargeError
from stayline.core.notices import Notice
from stayline.load.model.blocks import Blocks
from stayline.load.model.live.joining import NO_RESIDUE
from stayline.load.model.rainflow import Cycles, Residue, count_closed
from stayline.load.model.range_bins import RangeBins
from stayline.numerics.hazard import Floats
from stayline_catalogue.channels.counting import segments
from stayline_catalogue.channels.counting.corrections import Corrections, corrected
from stayline_catalogue.channels.counting.samples import Samples
from stayline_catalogue.channels.counting.segments import Segment
from stayline_catalogue.channels.reading.assessing import Assessor
from stayline_catalogue.channels.reading.coverage import gap_warnings
from stayline_catalogue.channels.reading.doubts import inherited_warnings
from stayline_catalogue.channels.reading.health import Diagnosis, Symptoms, health_warnings
from stayline_catalogue.channels.reading.outlines import SAMPLES_SCHEMA, outline
from stayline_catalogue.channels.reading.verdicts import Verdict
from stayline_catalogue.channels.records import SegmentRow, find_channel
from stayline_catalogue.channels.views import PeriodReport
from stayline_catalogue.database.connection import Database
from stayline_catalogue.stores.base import Store

MOST_FETCHED = 10**8
MOST_ASSESSED = 10**9
"""Four months at 100 Hz. They are read and counted while the caller waits."""
_MOST_SEGMENTS = 100_000


class Period:
    """The samples from `start` up to but not including `end`, under the channel's present corrections."""

    def __init__(self, database: Database, store: Store, name: str, start: datetime, end: datetime, most: int) -> None:
        if start >= end:
            raise InputError("must be after start", field="end")
        self._samples = partial(Samples, database, store)
        self._start = start
        self._end = end
        with database.read() as session:
            self._channel = channel = find_channel(session, name)
            self._first = channel.grid.first_from(start)
            self._stop = channel.grid.first_from(end)
            within = segments.overlaps(self._first, self._stop)
            sizes = select(func.count(), func.sum(SegmentRow.end - SegmentRow.first)).filter_by(channel=channel.number)
            count, samples = session.execute(sizes.where(*within)).one()
            if count > _MOST_SEGMENTS or (samples or 0) > most + 2 * segments.LONGEST:
                limit = f"{most:,} samples, from {_MOST_SEGMENTS:,} batches"
                raise TooLargeError(f"a period may hold at most {limit}; ask for a shorter one", field="end")
            self._segments = segments.overlapping(session.connection(), channel.number, self._first, self._stop)
            self._corrections = Corrections.over(session.connection(), channel, self._first, self._stop)
            self._inherited = inherited_warnings(session, channel, *within)
            self._assessor = Assessor(channel)

    def _parts(self) -> Iterator[tuple[Segment, int, Floats, Floats]]:
        """Yield each segment within the period, its calibration's period, and its raw and its corrected samples."""
        with closing(self._samples()) as samples:
            for stored in self._segments:
                within = stored.part(max(stored.first, self._first), min(stored.end, self._stop))
                for part in self._corrections.parts(within):
                    raw = samples.of(part)
                    applied = self._corrections.applied(part, (-np.inf, np.inf))
                    yield part, applied.period, raw, corrected(raw, part.first, applied)[0]

    def batches(self) -> Iterator[pa.RecordBatch]:
        for part, _, raw, values in self._parts():
            times = self._channel.grid.times_ns(np.arange(part.first, part.end))
            columns = [pa.array(times, SAMPLES_SCHEMA[0].type), pa.array(raw, from_pandas=True), ~np.isnan(values)]
            yield pa.record_batch(columns, schema=SAMPLES_SCHEMA)

    def outline(self, intervals: int) -> pa.Table:
        """The peaks of the samples in at most so many equal intervals."""
        width = max(math.ceil((self._stop - self._first) / intervals), 1)
        runs = ((part.first, raw, values) for part, _, raw, values in self._parts())
        return outline(runs, self._channel.grid, self._first, width)

    @cached_property
    def _count(self) -> "_Count":
        count = _Count()
        for part, period, _, values in self._parts():
            count.add(part, period, values)
        return count

    @cached_property
    def _blocks(self) -> Blocks:
        return self._assessor.blocks(self._count.bins())

    @property
    def _seconds(self) -> float:
        return self._count.covered / self._channel.grid.rate_hz

    def _record_warnings(self) -> list[Notice]:
        count = self._count
        symptoms = Symptoms(count.faulty, count.faulty, count.stuck_samples)
        assessment = self._assessor.assessment(self._blocks, self._seconds)
        diagnosis = Diagnosis(self._channel, symptoms, count.unclosed(), self._assessor, assessment)
        lacking = sum(segment.gap for segment in self._segments[1:])
        if self._segments:
            opening, last = self._segments[0], self._segments[-1]
            edges = (opening.first - self._first, self._stop - last.end)
            lacking += sum(edge for edge in edges if edge > last.slack)
        share = count.covered / (count.samples + lacking) if count.samples else 0.0
        name = self._channel.name
        return [*health_warnings(name, diagnosis.faults), *self._inherited, *gap_warnings(name, share)]

    def spectrum(self) -> pa.Table:
        if not self._count.covered:
            raise InputError(f"channel {self._channel.name!r} has no samples that count in this period")
        return self._assessor.spectrum(self._blocks, self._seconds, self._record_warnings())

    def report(self) -> PeriodReport:
        assessor = self._assessor
        assessment = assessor.assessment(self._blocks, self._seconds)
        verdict = Verdict(assessor.settings, assessment)
        return PeriodReport(
            name=self._channel.name,
            start=self._start,
            end=self._end,
            seconds=self._seconds,
            damage=verdict.damage,
            projected_life=verdict.projected_life,
            warnings=[*assessor.unit_warnings, *self._record_warnings(), *assessor.doubts(assessment, verdict)],
        )


class _Count:
    """A plain count of consecutive segments, which begins afresh in each calibration's period."""

    def __init__(self) -> None:
        self.samples = self.covered = self.stuck_samples = 0
        self.faulty: list[Segment] = []
        self._closed: dict[int, RangeBins] = {}
        self._residues: dict[int, Residue] = {}

    def add(self, part: Segment, period: int, values: Floats) -> None:
        within, residue = count_closed(values, part.first)
        between, self._residues[period] = Residue.joined([self._residues.get(period, NO_RESIDUE), residue])
        cycles = Cycles.joined([within, between])
        self._closed[period] = self._closed.get(period, RangeBins.empty()).plus(
            RangeBins.of(cycles.range, cycles.count)
        )
        is_usable = ~np.isnan(values)
        self.samples += part.samples
        self.covered += int(is_usable.sum())
        if part.survey and (part.spike or part.stuck):
            self._note_faults(part, is_usable)

    def _note_faults(self, part: Segment, is_usable: np.ndarray) -> None:
        """Keep what the segment's survey found, as far as it lies within the part and is still counted."""
        assert part.survey
        spikes = [
            spike
            for spike in part.survey.spikes
            if part.first <= spike.position < part.end and is_usable[spike.position - part.first]
        ]
        plateaus = []
        for plateau in part.survey.plateaus:
            first = max(plateau.first, part.first)
            end = min(plateau.end, part.end)
            if (
                plateau.is_stuck
                and first < end
                and (stuck := int(is_usable[first - part.first : end - part.first].sum()))
            ):
                plateaus.append(plateau._replace(first=first, end=end))
                self.stuck_samples += stuck
                self.covered -= stuck
        found = replace(part, survey=part.survey.model_copy(update={"spikes": spikes, "plateaus": plateaus}))
        self.faulty.append(found)

    def unclosed(self) -> list[Cycles]:
        return [residue.cycles("half") for residue in self._residues.values()]

    def bins(self) -> dict[int, RangeBins]:
        halves = dict(zip(self._residues, self.unclosed(), strict=True))
        return {
            period: self._closed[period].plus(RangeBins.of(last.range, last.count)) for period, last in halves.items()
        }
