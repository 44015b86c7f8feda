"""Counting segments in and out of a channel. This is the slow part, and is done outside any transaction."""

from dataclasses import replace

import numpy as np

from stayline.load.model.live.joining import NO_RESIDUE
from stayline.load.model.live.plateaus import find_plateaus
from stayline.load.model.live.spikes import find_spikes, usual_step
from stayline.load.model.live.timeline import Harvest
from stayline.load.model.rainflow import Cycles, Positions, Residue, count_closed
from stayline.numerics.hazard import Floats
from stayline_catalogue.channels.counting.corrections import Corrections, corrected
from stayline_catalogue.channels.counting.segments import FoundSpike, Plateau, Segment, Survey

_SPIKES_KEPT = 20
"""Of one segment. All are counted, and the highest are kept."""


class PeriodEdit:
    """The changes within one calibration's period."""

    def __init__(self, corrections: Corrections) -> None:
        self.gained = Harvest(corrections.grid)
        self.lost = Harvest(corrections.grid)
        self.residues: dict[int, Residue] = {}
        """By the segment's place."""


class Edit:
    """Segments to be taken out of a channel and put into it, with the cycles that close within each."""

    def __init__(self, corrections: Corrections, usual_step: float | None) -> None:
        self.corrections = corrections
        self.usual_step = usual_step
        self.removed: list[Segment] = []
        self.added: list[Segment] = []
        self.periods: dict[int, PeriodEdit] = {}
        self.missing = 0
        """The change in the number of missing samples."""
        self.span = 0.0
        """The greatest range within an added segment."""
        self.usable_ends: list[int] = []
        """The position of the last sample that counts, in each added segment that has one."""

    def remove(self, segment: Segment, raw: Floats) -> None:
        """Take out a stored segment. Its cycles are found by counting it again, just as it was counted before."""
        self.removed.append(segment)
        self.missing -= int(np.isnan(raw).sum())
        if segment.survey is None:
            return
        applied = segment.survey.applied
        period = self._period(applied.period)
        period.lost.add_samples(segment.first, segment.end)
        period.lost.add_cycles(count_closed(corrected(raw, segment.first, applied)[0], segment.first)[0])
        period.residues.setdefault(segment.place, NO_RESIDUE)

    def add(self, segment: Segment, raw: Floats) -> None:
        for part in self.corrections.parts(segment):
            self.added.append(self._count(part, raw[part.first - segment.first : part.end - segment.first]))

    def _period(self, name: int) -> PeriodEdit:
        if name not in self.periods:
            self.periods[name] = PeriodEdit(self.corrections)
        return self.periods[name]

    def _count(self, segment: Segment, raw: Floats) -> Segment:
        missing = int(np.count_nonzero(np.isnan(raw)))
        extremes = (float(np.fmin.reduce(raw)), float(np.fmax.reduce(raw))) if missing < len(raw) else None
        applied = self.corrections.applied(segment, extremes)
        values, excluded, out_of_range = corrected(raw, segment.first, applied)
        cycles, residue = count_closed(values, segment.first)

        period = self._period(applied.period)
        period.gained.add_samples(segment.first, segment.end)
        period.gained.add_cycles(cycles)
        period.residues[segment.place] = residue
        self.missing += missing

        usable = _Usable(values, segment.first, has_holes=bool(missing or excluded or out_of_range))
        if len(usable.values):
            self.span = max(self.span, float(np.ptp(residue.values)))
            self.usable_ends.append(usable.position(len(usable.values) - 1))
        self.usual_step = usual_step(usable.steps) or self.usual_step
        plateaus, changes = usable.plateaus()
        spike_count, spikes = usable.spikes(self.usual_step, cycles, residue)
        survey = Survey(
            applied=applied,
            extremes=extremes,
            missing=missing,
            out_of_range=out_of_range,
            changes=changes,
            plateaus=plateaus,
            stuck_after_seconds=self.corrections.settings.stuck_after_seconds,
            spike_count=spike_count,
            spikes=spikes,
        )
        highest = max((spike.height for spike in spikes), default=0.0)
        return replace(segment, usable=len(usable.values), excluded=excluded, stuck=0, spike=highest, survey=survey)


class _Usable:
    """The samples of a segment that are counted, with the holes between them closed up."""

    def __init__(self, values: Floats, first: int, *, has_holes: bool) -> None:
        self._first = first
        self._indices: Positions | None = np.flatnonzero(~np.isnan(values)) if has_holes else None
        self.values = values if self._indices is None else values[self._indices]
        self.steps = np.diff(self.values)
        np.abs(self.steps, out=self.steps)

    def position(self, index: int) -> int:
        return self._first + (index if self._indices is None else int(self._indices[index]))

    def plateaus(self) -> tuple[tuple[Plateau, ...], int]:
        if not len(self.values):
            return (), 0
        starts, ends, changes = find_plateaus(self.steps)
        found = tuple(
            Plateau(
                first=self.position(start),
                end=self.position(end - 1) + 1,
                samples=end - start,
                value=float(self.values[start]),
                opens=start == 0,
                closes=end == len(self.values),
            )
            for start, end in zip(starts.tolist(), ends.tolist(), strict=True)
        )
        return found, changes

    def spikes(self, usual: float | None, closed: Cycles, residue: Residue) -> tuple[int, tuple[FoundSpike, ...]]:
        """The number of spikes, and the highest of them."""
        if usual is None:
            return 0, ()
        tips, heights = find_spikes(self.values, self.steps, usual)
        if not len(tips):
            return 0, ()
        highest = np.argsort(-heights)[:_SPIKES_KEPT]
        positions = [self.position(tip) for tip in tips[highest].tolist()]
        turning = cycles_at(positions, Cycles.joined([closed, residue.cycles("half")]))
        found = map(FoundSpike, positions, self.values[tips[highest]].tolist(), heights[highest].tolist(), turning)
        return len(tips), tuple(found)


def cycles_at(positions: list[int], cycles: Cycles) -> list[tuple[tuple[float, float], ...]]:
    """The range and the count of the cycles that turn at each position. One between two of them is shared."""
    turns = np.isin(cycles.start, positions).astype(int) + np.isin(cycles.end, positions)
    cycles = cycles[turns > 0]
    counts = cycles.count / turns[turns > 0]
    found = []
    for position in positions:
        here = (cycles.start == position) | (cycles.end == position)
        found.append(tuple(zip(cycles.range[here].tolist(), counts[here].tolist(), strict=True)))
    return found
