"""A channel's settings: its sample rate, its conversion to stress, its corrections, its S-N field and its alarms."""

from itertools import pairwise
from typing import Annotated, Self, TypeAlias

from pydantic import Field, model_validator

from stayline.core.errors import at
from stayline.core.quantities import IN_MPA, Heading
from stayline.core.schema import Number, Positive, Probability
from stayline.damage.model.options import Factors
from stayline.engine.references import Moment, Name
from stayline.load.analyses.counting import SampleRate
from stayline.load.model.conversion import Calibration, Conversion, Scale, ToStress
from stayline.load.model.live.timeline import nanoseconds
from stayline.service_life.model.uncertainty import ModelUncertainty
from stayline.sn.analyses.references import FieldOrFit
from stayline.sn.fields.field import SnField
from stayline_catalogue.channels.reading.service import ChannelService
from stayline_catalogue.webhooks.outbox import WebhookUrl

Reason: TypeAlias = Annotated[str, Field(min_length=1, max_length=1000, pattern=r"^[^\x00]+$")]
Seconds: TypeAlias = Annotated[Positive, Field(le=1e9)]


class LaterCalibration(ToStress):
    """What turns readings into stress from a date on. With no factor given, the last goes on, as after a re-zeroing."""

    start: Moment
    """The time from which it holds, with its zone. No cycle spans it."""
    scale: Scale | None = None
    """The whole factor from the readings to MPa, in place of the channel's own."""
    reason: Reason | None = None

    @model_validator(mode="after")
    def _check_one_way(self) -> Self:
        if len(self.factors) > 1:
            raise ValueError(f"give only one of {' and '.join(self.factors)}")
        return self

    @property
    def factors(self) -> dict[str, float]:
        return self.model_dump(include={"scale", "elastic_modulus", "area_mm2"}, exclude_none=True)

    @property
    def period(self) -> int:
        return nanoseconds(self.start) // 1000


class ChannelSettings(Calibration, Factors):
    """Changing the calibration, the factors or the field re-assesses all the stored cycles."""

    sample_rate_hz: SampleRate
    """The samples a second, in Hz. It cannot change once the channel has samples."""
    field: FieldOrFit
    """The S-N field by which the cycles are assessed, or a fit that has finished. Of an ensemble fit the channel keeps
    the whole posterior, and shows the likeliest field here. Sending that same field again keeps the posterior.
    """
    service: ChannelService | None = None
    """The structure's age and design life. The probability of failure, the alarm and the lives then count from new."""
    model_uncertainty: ModelUncertainty | None = None
    """The doubt in the stresses and in Miner's rule, which then enters the probability of failure and the alarm."""
    alarm_probability: Probability | None = None
    """The probability of failure at which the channel is in alarm. With an ensemble it is the predictive one."""
    webhook: WebhookUrl | None = None
    """The URL that is called when the channel goes into alarm or comes out of it, and when its health changes."""
    valid_range: tuple[Number, Number] | None = None
    """The least and the greatest sound reading, in the samples' own unit. Those outside are kept, but not counted."""
    calibrations: Annotated[list[LaterCalibration], Field(max_length=100)] = []
    """Changes of calibration, in the order of their dates."""
    silent_after_seconds: Seconds | None = None
    """The channel is silent once its last sample is this old. By default that is judged from how batches arrive."""
    stuck_after_seconds: Seconds | None = None
    """The sensor is stuck once it has given one value for this long, and for 100 samples. By default that is judged
    from the record's own plateaus.
    """
    spikes_accepted_until: Moment | None = None
    """Spikes before this time have been examined and are real, so they do not make the channel suspect."""
    tags: Annotated[list[Name], Field(max_length=50)] = []
    """Labels by which channels are found."""

    @model_validator(mode="after")
    def _check_scatter(self) -> Self:
        has_target = self.service and self.service.target_index is not None
        is_uncertain = self.model_uncertainty and self.model_uncertainty.if_any()
        asks = self.alarm_probability or self.reference_probability or has_target or is_uncertain
        if asks and isinstance(self.field, SnField) and not self.field.has_scatter:
            raise ValueError("field.sigma_log10 is needed: a field without scatter gives no probabilities")
        if len(self.stress_options) > 1:
            raise ValueError("a channel is a strain or a force: give elastic_modulus or area_mm2, not both")
        return self

    @model_validator(mode="after")
    def _check_corrections(self) -> Self:
        if self.valid_range and self.valid_range[0] >= self.valid_range[1]:
            raise ValueError("valid_range must be the least reading and then the greatest")
        if any(earlier.start >= later.start for earlier, later in pairwise(self.calibrations)):
            raise ValueError("calibrations must be in the order of their starts, and no two may have the same")
        return self

    def conversion(self, heading: Heading | None) -> Conversion:
        """Return the conversion to MPa of samples with this `heading`, which is None before the first samples."""
        return _conversion(self, heading)

    def later_conversions(self, heading: Heading | None) -> dict[int, Conversion]:
        """Return the conversion from the start of each calibration that has a factor, by its period."""
        conversions = {}
        for number, later in enumerate(self.calibrations):
            if later.factors:
                # A unit of MPa may only be what the channel's own scale of 1 implies.
                unit = {"unit": self.unit} if self.unit not in (None, "MPa") and later.scale != 1 else {}
                with at(f"calibrations.{number}"):
                    conversions[later.period] = _conversion(Calibration.model_validate(later.factors | unit), heading)
        return conversions

    def counts_like(self, other: "ChannelSettings") -> bool:
        """Whether stored samples give the same count under both. Scales and fields are applied when it is read."""
        return self._counting == other._counting

    @property
    def _counting(self) -> tuple[object, ...]:
        return self.valid_range, self.stuck_after_seconds, [later.start for later in self.calibrations]


def _conversion(calibration: Calibration, heading: Heading | None) -> Conversion:
    if heading is None and not calibration.unit:
        return Conversion(calibration.scale, IN_MPA)
    return calibration.as_stress(heading or Heading())
