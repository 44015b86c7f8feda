"""What a channel's stored cycles amount to, under its present settings."""

from collections import Counter, defaultdict
from datetime import timedelta
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from stayline.core.notices import Notice
from stayline.core.warning_codes import Code
from stayline.damage.model.assessment import Assessment
from stayline.damage.model.options import Factors
from stayline.load.model.blocks import Blocks
from stayline.load.model.live.joining import residue_from_bytes
from stayline.load.model.live.timeline import EPOCH, Harvest
from stayline.load.model.rainflow import Cycles, Residue
from stayline.load.model.range_bins import RangeBins
from stayline_catalogue.channels.reading.assessing import Assessor
from stayline_catalogue.channels.reading.coverage import coverage_of, gap_warnings, monitored_years
from stayline_catalogue.channels.reading.doubts import inherited_warnings
from stayline_catalogue.channels.reading.health import Diagnosis, Symptoms, health_warnings
from stayline_catalogue.channels.reading.verdicts import DEFAULT_LIFE_PROBABILITY, Verdict
from stayline_catalogue.channels.records import CARRIED_OVER, Channel, DayRow, RecountRow, TallyRow
from stayline_catalogue.channels.views import Alarm, ChannelEntry, ChannelReport, Day, Health, RemainingLife
from stayline_catalogue.database.records import Job
from stayline_catalogue.errors import ConflictError

_SAME_RATE = 1e-3
_TALLIES = select(TallyRow.period, TallyRow.bins, TallyRow.residue).where(TallyRow.channel == bindparam("number"))


class Standing:
    """A channel's probability of failure and its health, as of one revision. Its cost does not grow with the record.

    The residue of each calibration's period counts as half cycles, as in one count of that period.
    """

    def __init__(self, session: Session, channel: Channel) -> None:
        self.channel = channel
        self._assessor = Assessor(channel)
        self._seconds = channel.covered / channel.grid.rate_hz
        rows = session.connection().execute(_TALLIES, {"number": channel.number})
        self._tallies = [row for row in rows if self._is_in_force(row.period)]
        self._symptoms = Symptoms.of(session, channel, self._assessor.settings.spikes_accepted_until)
        self._monitored_years = monitored_years(session, channel) if self._assessor.settings.service else None

    def _is_in_force(self, period: int) -> bool:
        return (period == CARRIED_OVER) == self.channel.is_carried_over

    @cached_property
    def _unclosed(self) -> dict[int, Cycles]:
        """By period. Only a count that is carried over has whole cycles among them: those across its gaps."""
        found = {}
        for row in self._tallies:
            across_gaps, residue = Residue.joined([residue_from_bytes(row.residue)])
            found[row.period] = Cycles.joined([across_gaps, residue.cycles("half")])
        return found

    @cached_property
    def _blocks(self) -> Blocks:
        bins = {}
        for row in self._tallies:
            unclosed = self._unclosed[row.period]
            bins[row.period] = RangeBins.from_bytes(row.bins).plus(RangeBins.of(unclosed.range, unclosed.count))
        return self._assessor.blocks(bins)

    @cached_property
    def _assessment(self) -> Assessment:
        return self._assessor.assessment(self._blocks, self._seconds)

    @cached_property
    def _verdict(self) -> Verdict:
        return Verdict(self._assessor.settings, self._assessment, self._monitored_years)

    def probabilities(self) -> dict[str, Any]:
        """The channel's entries of that kind, with `is_in_alarm`."""
        return self._verdict.probabilities()

    def remaining_life(self) -> RemainingLife | None:
        return self._verdict.remaining_life()

    def health(self) -> Health:
        unclosed = list(self._unclosed.values())
        return Diagnosis(self.channel, self._symptoms, unclosed, self._assessor, self._assessment).health()


class ChannelState(Standing):
    """All that a reader is told of a channel."""

    def __init__(self, session: Session, channel: Channel) -> None:
        super().__init__(session, channel)
        self._coverage, self._gaps = coverage_of(session, channel)
        self._inherited = inherited_warnings(session, channel)
        days = select(DayRow.period, DayRow.day, DayRow.samples, DayRow.bins).filter_by(channel=channel.number)
        self._days = [row for row in session.execute(days) if self._is_in_force(row.period)]
        errors = select(Job.error).select_from(RecountRow).outerjoin(Job, Job.id == RecountRow.job_id)
        self._recount_errors = session.scalars(errors.where(RecountRow.channel == channel.number)).all()

    def _record_warnings(self, health: Health) -> list[Notice]:
        """What is in doubt about the samples. Every result that is built on the channel inherits it."""
        name = self.channel.name
        return [
            *self._recount_warnings(),
            *health_warnings(name, health.reasons),
            *self._inherited,
            *(gap_warnings(name, self._coverage.share) if self._coverage.start else []),
        ]

    def _recount_warnings(self) -> list[Notice]:
        # A count that is carried over is right as it stands, unless the channel has been corrected since.
        if not (self._recount_errors and self.channel.corrections_revision):
            return []
        message = f"Channel {self.channel.name!r} is being recounted, and these figures lack some of its corrections."
        if error := next(filter(None, self._recount_errors), None):
            message += f" The last attempt failed: {error['message']}"
        return [Notice(code=Code.RECOUNTING, message=message)]

    def spectrum(self) -> pa.Table:
        warnings = self._record_warnings(self.health())
        return self._assessor.spectrum(self._blocks, self._seconds, warnings)

    def questions(self) -> dict[str, Any]:
        """The parameters with which `damage.assess` gives the channel's own figures."""
        settings = self._assessor.settings
        years = self._assessment.years
        if not years:
            raise ConflictError(f"channel {self.channel.name!r} has no samples that count")
        changed = set(filter(settings.is_changed, [*Factors.model_fields, "model_uncertainty"]))
        params = {"channel": self.channel.name, **settings.model_dump(mode="json", include=changed)}
        if self._assessment.has_scatter:
            params["probabilities"] = [settings.alarm_probability or DEFAULT_LIFE_PROBABILITY]
        if settings.service:
            service = settings.service.after(self._monitored_years or 0.0, years)
            # A stated rate silences the warning of a short record, so it is given only once growth has changed it.
            is_records_own = abs((service.repeats_per_year or 0.0) * years - 1) < _SAME_RATE
            unstated = {"repeats_per_year"} if is_records_own else set()
            params["service"] = service.model_dump(mode="json", exclude=unstated, exclude_defaults=True)
        return params

    def report(self) -> ChannelReport:
        channel = self.channel
        assessor = self._assessor
        health = self.health()
        entry = {name: getattr(channel, name) for name in ChannelEntry.model_fields}
        entry |= {"failure_probability_bound": None, "predictive": None, "health": health} | self.probabilities()
        entry["remaining_life"] = self.remaining_life()
        limit = assessor.settings.alarm_probability
        if not limit:
            state = "not_set"
        elif not self._seconds:
            state = "no_data"
        else:
            state = "alarm" if entry["is_in_alarm"] else "ok"
        heading = channel.samples_heading
        return ChannelReport(
            **entry,
            excluded=channel.excluded,
            out_of_range=channel.out_of_range,
            is_recounting=bool(self._recount_errors),
            mpa_per_unit=assessor.conversion.factor,
            alarm=Alarm(state=state, probability=limit),
            damage=self._verdict.damage,
            projected_life=self._verdict.projected_life,
            coverage=self._coverage,
            gaps=self._gaps,
            trend=self._trend(),
            unit=heading.measure.unit if heading else None,
            warnings=[
                *assessor.unit_warnings,
                *self._record_warnings(health),
                *assessor.doubts(self._assessment, self._verdict),
            ],
        )

    def _trend(self) -> list[Day]:
        samples: Counter[int] = Counter()
        harvests: dict[int, Harvest] = defaultdict(lambda: Harvest(self.channel.grid))
        for row in self._days:
            samples[row.day] += row.samples
            harvests[row.period].days[row.day] = RangeBins.from_bytes(row.bins)
        for period, cycles in self._unclosed.items():
            harvests[period].add_cycles(cycles)
        days = sorted(samples)
        damages = []
        for day in days:
            bins = {period: harvest.days[day] for period, harvest in harvests.items() if day in harvest.days}
            damages.append(self._assessor.damages(self._assessment, self._assessor.blocks(bins)).sum())
        return [
            Day(date=(EPOCH + timedelta(day)).date(), samples=samples[day], damage=damage, cumulative=cumulative)
            for day, damage, cumulative in zip(days, damages, np.cumsum(damages), strict=True)
        ]
