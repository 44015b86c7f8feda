"""What a reader is told of a channel."""

from datetime import date, datetime
from typing import Any, Literal, TypeAlias

from pydantic import computed_field

from stayline.core.notices import Notice
from stayline.core.schema import Model
from stayline.damage.model.summary import DamageLife, DamageSummary
from stayline.numerics.hazard import reliability_index
from stayline_catalogue.channels.settings import ChannelSettings

HealthState: TypeAlias = Literal["ok", "suspect", "silent"]


class Gap(Model):
    start: datetime
    end: datetime
    samples: int


class Coverage(Model):
    start: datetime | None
    end: datetime | None
    seconds: float
    """The time, in seconds, of the samples that count: not missing, excluded, out of range or stuck."""
    share: float
    """The covered share of the time from `start` to `end`. Samples dated in the future are not part of that time."""
    gap_count: int


class Day(Model):
    date: date
    """The day, in UTC."""
    samples: int
    damage: float
    """The day's part of the Miner sum `miner`, computed from coarser bins."""
    cumulative: float


class Alarm(Model):
    state: Literal["not_set", "no_data", "ok", "alarm"]
    probability: float | None


class HealthReason(Model):
    code: Literal["spikes", "stuck", "out_of_range", "future_dates", "silent"]
    message: str
    start: datetime | None
    """When the first of what it speaks of began, if that is known."""
    end: datetime | None


class Spike(Model):
    time: datetime
    value: float
    """The reading, in the samples' own unit."""
    height: float
    """How far it lies beyond both its neighbours, in that unit."""
    damage_share: float
    """The share of `miner` that comes from the cycles that turn at it."""


class StuckStretch(Model):
    start: datetime
    end: datetime
    value: float


class HealthEntry(Model):
    state: HealthState
    reasons: list[HealthReason]
    since: datetime | None
    """When the state last changed. Null if it has always been `ok`."""


class Health(HealthEntry):
    spikes: list[Spike]
    """The 100 that do the most damage. All are counted."""
    stuck: list[StuckStretch]
    """The latest stretches in which the sensor was stuck."""
    last_sample_at: datetime | None
    silent_at: datetime | None
    """When the channel is silent, unless more comes. Null while there is no rhythm to judge by."""


class Exclusion(Model):
    id: str
    start: datetime
    end: datetime
    reason: str
    key_id: str | None
    """The API key with which it was made."""
    created_at: datetime


class Change(Model):
    action: Literal["create", "set", "exclude", "include", "replace"]
    details: dict[str, Any]
    """The settings before and after, the exclusion, or the samples that a batch replaced."""
    reason: str | None
    key_id: str | None
    created_at: datetime


class PeriodReport(Model):
    """The samples from `start` up to `end`, corrected, and counted as if there were no others."""

    name: str
    start: datetime
    end: datetime
    seconds: float
    """The time that is covered within it."""
    damage: DamageSummary
    projected_life: DamageLife | None
    """From new, if the whole life were like this period."""
    warnings: list[Notice]


class RemainingLife(Model):
    """The time left if damage goes on at the rate seen. With an ensemble it is the predictive life."""

    years: float | None
    """From the last sample. It is 0 if the life is used up, and null if it has no end."""
    probability: float | None
    """The probability of failure at which it ends: that of the alarm, or else 5%. Null for the code's limit."""


class ChannelEntry(Model):
    name: str
    settings: ChannelSettings
    samples: int
    """The number of samples received, counting repeats once."""
    missing: int
    """The number of received samples that were null."""
    failure_probability: float | None
    """Under the record or, with a `service`, from new. With an ensemble it is the posterior median."""
    failure_probability_bound: float | None = None
    """With an ensemble, the true probability of failure is below this with 95% confidence."""
    predictive: float | None = None
    """With an ensemble, the mean of the probability of failure over the posterior. The alarm then goes by this."""
    remaining_life: RemainingLife | None = None
    """Null until there are samples that count."""
    last_sample_at: datetime | None = None
    is_in_alarm: bool
    health: HealthEntry
    updated_at: datetime

    @computed_field  # type: ignore[prop-decorator]
    @property
    def reliability_index(self) -> float | None:
        """`-Phi^-1` of the probability of failure. Null if that is unknown, 0 or 1."""
        return reliability_index(self.failure_probability or 0)


class ChannelReport(ChannelEntry):
    health: Health
    excluded: int
    """The number of samples that lie within an exclusion."""
    out_of_range: int
    """The number of other samples that lie outside `valid_range`."""
    is_recounting: bool
    """Whether a correction has yet to reach all the stored samples. `wait` holds the answer until it has."""
    unit: str | None
    """The unit of the samples, if a column that fed them named one."""
    mpa_per_unit: float
    """The factor from the samples to stress, by `scale`, `elastic_modulus` or `area_mm2`, before any `calibrations`."""
    alarm: Alarm
    damage: DamageSummary
    projected_life: DamageLife | None
    """The life to the alarm probability, or else 5%, or else the code's limit, if damage goes on at the rate seen."""
    coverage: Coverage
    gaps: list[Gap]
    """The latest 100 gaps in the samples."""
    trend: list[Day]
    warnings: list[Notice]
