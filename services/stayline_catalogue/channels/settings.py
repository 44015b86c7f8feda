from typing import Self

from pydantic import model_validator

from stayline.analyses.references import FieldOrFit
from stayline.analyses.signal_counting import SampleRate
from stayline.damage.options import Factors
from stayline.loads.tally import Scale
from stayline.schema import Probability
from stayline.sn.field import SnField
from stayline_catalogue.webhooks.outbox import WebhookUrl


class ChannelSettings(Factors):
    sample_rate_hz: SampleRate
    """Fixed once there are samples."""
    scale: Scale = 1.0
    """From the samples' unit to MPa. Changing it, or the field, re-assesses all the stored cycles."""
    field: FieldOrFit
    """A fit must have finished."""
    alarm_probability: Probability | None = None
    """The probability of failure at which the channel is in alarm."""
    webhook: WebhookUrl | None = None
    """Called when it goes into alarm, or out of it."""

    @model_validator(mode="after")
    def _check_scatter(self) -> Self:
        asks = self.alarm_probability or self.reference_probability
        if asks and isinstance(self.field, SnField) and not self.field.has_scatter:
            raise ValueError("field.sigma_log10 is needed: a field without scatter gives no probabilities")
        return self
