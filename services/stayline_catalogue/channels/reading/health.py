"""Whether a channel's figures can be believed: spikes, a stuck sensor, wrong dates and silence."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from stayline.core.notices import Notice
from stayline.core.warning_codes import Code
from stayline.damage.model.assessment import Assessment
from stayline.load.model.blocks import Blocks
from stayline.load.model.live.timeline import Grid
from stayline.load.model.rainflow import Cycles
from stayline_catalogue.channels import silence
from stayline_catalogue.channels.counting import segments
from stayline_catalogue.channels.counting.edits import cycles_at
from stayline_catalogue.channels.counting.segments import Segment
from stayline_catalogue.channels.reading.assessing import Assessor
from stayline_catalogue.channels.records import HAS_SPIKES, IS_STUCK, Channel, SegmentRow
from stayline_catalogue.channels.views import Health, HealthReason, HealthState, Spike, StuckStretch

_LISTED = 100
_MATERIAL_SHARE = 0.001
"""Spikes that together do less than this share of the damage are listed, and leave the channel `ok`."""
_TOLERATED_OUT_OF_RANGE = 0.01
"""The share of the samples. A few are what `valid_range` is for; more mean a wrong range or a failing sensor."""
_WARNING_OF = {"silent": Code.SILENT_CHANNEL, "future_dates": Code.FUTURE_DATES}


@dataclass
class Symptoms:
    """What a channel's records show, as far as it bears on health. A healthy channel has nothing to read."""

    spiked: Sequence[Segment] = ()
    """The segments with the highest spikes."""
    stuck: Sequence[Segment] = ()
    """The latest segments with stuck plateaus."""
    stuck_samples: int = 0
    out_of_range_share: float = 0.0
    future: tuple[int, int] | None = None
    """The span of the samples that count and are dated in the future."""

    @classmethod
    def of(cls, session: Session, channel: Channel, accepted_until: datetime | None) -> "Symptoms":
        grid = channel.grid
        its = {"number": channel.number}
        found = cls(stuck_samples=channel.stuck, out_of_range_share=channel.out_of_range / max(channel.samples, 1))
        if channel.spikes:
            highest = segments.OF_CHANNEL.where(HAS_SPIKES).order_by(SegmentRow.spike.desc()).limit(_LISTED)
            if accepted_until:
                highest = highest.where(SegmentRow.end > grid.first_from(accepted_until))
            found.spiked = segments.from_rows(session.execute(highest, its))
        if channel.stuck:
            latest = segments.OF_CHANNEL.where(IS_STUCK).order_by(SegmentRow.place.desc()).limit(_LISTED)
            found.stuck = segments.from_rows(session.execute(latest, its))[::-1]
        horizon = grid.first_from(silence.horizon())
        if channel.end is not None and channel.end > horizon:
            span = select(func.min(SegmentRow.first), func.max(SegmentRow.end)).filter_by(channel=channel.number)
            first, end = session.execute(span.where(SegmentRow.end > horizon, SegmentRow.usable > 0)).one()
            found.future = None if first is None else (first, end)
        return found


class Diagnosis:
    """`unclosed` are the half cycles of the whole record, among which the highest spikes find their true ranges."""

    def __init__(
        self, channel: Channel, symptoms: Symptoms, unclosed: list[Cycles], assessor: Assessor, assessment: Assessment
    ) -> None:
        self._channel = channel
        self._grid = channel.grid
        self._symptoms = symptoms
        self.spikes, self._spikes_share = _weighed_spikes(symptoms.spiked, unclosed, self._grid, assessor, assessment)
        self.stuck = _stuck_stretches(symptoms.stuck, self._grid)
        self.faults = list(self._faults())

    def health(self) -> Health:
        channel = self._channel
        reasons = list(self.faults)
        state: HealthState = "suspect" if reasons else "ok"
        if silence.is_silent(channel):
            state = "silent"
            reasons.insert(0, self._silence())
        return Health(
            state=state,
            reasons=reasons,
            since=channel.health_since if state == channel.health_state else self._changed_at(state),
            spikes=self.spikes,
            stuck=self.stuck,
            last_sample_at=channel.last_sample_at,
            silent_at=silence.silent_at(channel),
        )

    def _changed_at(self, state: HealthState) -> datetime:
        changed = self._channel.updated_at
        return max(changed, silence.silent_at(self._channel) or changed) if state == "silent" else changed

    def _silence(self) -> HealthReason:
        last = self._channel.last_sample_at
        message = f"No sample has counted since {_when(last)}" if last else "No sample has counted yet"
        return HealthReason(code="silent", message=f"{message}, so later damage is not known.", start=last, end=None)

    def _faults(self) -> Iterator[HealthReason]:
        symptoms = self._symptoms
        if self._spikes_share >= _MATERIAL_SHARE:
            worst = self.spikes[0]
            times = [spike.time for spike in self.spikes]
            if len(times) == 1:
                what = f"A spike of {worst.value:.4g} at {_when(worst.time)} does"
            else:
                count = f"The {len(times)} highest" if len(times) == _LISTED else len(times)
                what = f"{count} spikes, the worst of {worst.value:.4g} at {_when(worst.time)}, do"
            message = (
                f"{what} {100 * self._spikes_share:.3g}% of the damage. Spikes are counted: exclude a false one or "
                "set valid_range, and for real ones set spikes_accepted_until."
            )
            yield HealthReason(code="spikes", message=message, start=min(times), end=max(times))
        if self.stuck:
            last = self.stuck[-1]
            message = (
                f"The sensor was stuck for {symptoms.stuck_samples / self._grid.rate_hz:,.0f} s in all, last at "
                f"{last.value:.6g} until {_when(last.end)}. That time is not taken as covered. Exclude it once it is "
                "explained; if the structure was only at rest, set stuck_after_seconds."
            )
            yield HealthReason(code="stuck", message=message, start=self.stuck[0].start, end=last.end)
        if symptoms.out_of_range_share > _TOLERATED_OUT_OF_RANGE:
            message = (
                f"{100 * symptoms.out_of_range_share:.3g}% of the samples are outside valid_range, and not counted."
            )
            yield HealthReason(code="out_of_range", message=message, start=None, end=None)
        if symptoms.future:
            start, end = map(self._grid.time, symptoms.future)
            message = (
                f"Samples are dated in the future, up to {_when(end)}. They are counted, but are no part of the "
                "coverage's period. Exclude them before sending them again with the right dates."
            )
            yield HealthReason(code="future_dates", message=message, start=start, end=end)


def health_warnings(name: str, reasons: Sequence[HealthReason]) -> list[Notice]:
    return [
        Notice(code=_WARNING_OF.get(reason.code, Code.SUSPECT_CHANNEL), message=f"Channel {name!r}: {reason.message}")
        for reason in reasons
    ]


def _when(moment: datetime) -> str:
    return moment.isoformat().replace("+00:00", "Z")


def _weighed_spikes(
    spiked: Sequence[Segment], unclosed: list[Cycles], grid: Grid, assessor: Assessor, assessment: Assessment
) -> tuple[list[Spike], float]:
    """The spikes that do the most damage, and their share of it together."""
    until = assessor.settings.spikes_accepted_until
    found = [
        (spike, assessor.factor(segment.survey.applied.period))
        for segment in spiked
        if segment.survey
        for spike in segment.survey.spikes
        if until is None or grid.time(spike.position) >= until
    ]
    found = sorted(found, key=lambda pair: -pair[0].height * pair[1])[:_LISTED]
    if not (found and unclosed):
        return [], 0.0
    in_the_whole = cycles_at([spike.position for spike, _ in found], Cycles.joined(unclosed))
    rows = [
        (number, size * factor, count)
        for number, ((spike, factor), halves) in enumerate(zip(found, in_the_whole, strict=True))
        for size, count in halves or spike.cycles
    ]
    owners, stress, cycles = np.array(rows).reshape(-1, 3).T
    whole = assessment.blocks
    damages = assessor.damages(assessment, Blocks(stress, cycles, float(cycles.sum()), is_ordered=False))
    total = assessor.damages(assessment, whole).sum()
    if not total:
        # All is below the cut-off, but another field or scale would see it.
        damages = cycles * stress**3
        total = (whole.cycles * whole.stress**3).sum() or np.inf
    shares = np.minimum(np.bincount(owners.astype(int), damages, len(found)) / total, 1.0)
    spikes = [
        Spike(time=grid.time(spike.position), value=spike.value, height=spike.height, damage_share=share)
        for (spike, _), share in zip(found, shares.tolist(), strict=True)
    ]
    return sorted(spikes, key=lambda spike: -spike.damage_share), min(float(shares.sum()), 1.0)


def _stuck_stretches(stuck: Sequence[Segment], grid: Grid) -> list[StuckStretch]:
    stretches: list[StuckStretch] = []
    runs_on = False
    for segment in stuck:
        assert segment.survey
        for plateau in filter(lambda plateau: plateau.is_stuck, segment.survey.plateaus):
            start = grid.time(plateau.first)
            if runs_on and plateau.opens and plateau.value == stretches[-1].value:
                start = stretches.pop().start
            stretches.append(StuckStretch(start=start, end=grid.time(plateau.end), value=plateau.value))
            runs_on = plateau.closes
    return stretches[-_LISTED:]
