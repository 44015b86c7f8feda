"""What a channel's assessment says of the structure: by the record alone, or over its `service` from new."""

from functools import cached_property
from typing import Any

from stayline.core.notices import Notice
from stayline.damage.analyses.over_time import OverTime, repeated_as_given
from stayline.damage.analyses.posterior import PosteriorAssessment
from stayline.damage.analyses.traffic import traffic_of
from stayline.damage.model.assessment import Assessment
from stayline.damage.model.summary import DamageLife, DamageSummary
from stayline.service_life.summary import probability_entries
from stayline_catalogue.channels.reading.service import past_blocks
from stayline_catalogue.channels.settings import ChannelSettings
from stayline_catalogue.channels.views import RemainingLife

DEFAULT_LIFE_PROBABILITY = 0.05
"""The probability of failure to which the life is projected where no alarm is set."""
_DECIDING = ("failure_probability", "failure_probability_bound", "predictive")


class Verdict:
    """The probabilities, lives and doubts that a reader is told.

    Args:
        settings: The channel's.
        assessment: That of the counted cycles.
        monitored_years: The time from the first sample to the last. Without it the `service` is left out.
    """

    def __init__(self, settings: ChannelSettings, assessment: Assessment, monitored_years: float | None = None) -> None:
        self._settings = settings
        self._assessment = assessment
        self._over_time = None
        self._service_doubts: list[Notice] = []
        years = assessment.years
        uncertainty = settings.model_uncertainty and settings.model_uncertainty.if_any()
        if years and settings.service and monitored_years is not None:
            service = settings.service.after(monitored_years, years)
            traffic, _ = traffic_of(service, assessment.load, years, past_blocks)
            self._over_time = OverTime(assessment, traffic, service, uncertainty)
            # The rate is the record's own and not a stated one, so it is the record's length that may be in doubt.
            unstated = service.model_copy(update={"repeats_per_year": None})
            self._service_doubts = list(unstated.doubts(years, [None] * len(service.past)))
        elif years and uncertainty:
            self._over_time = OverTime(assessment, repeated_as_given(assessment), None, uncertainty)

    def probabilities(self) -> dict[str, Any]:
        """Those by the last sample, under the names of a `ChannelEntry`, with `is_in_alarm`."""
        entries = self._probabilities()
        limit = self._settings.alarm_probability
        deciding = entries.get("predictive", entries["failure_probability"])
        return entries | {"is_in_alarm": bool(limit and (deciding or 0) >= limit)}

    def _probabilities(self) -> dict[str, Any]:
        assessment = self._assessment
        if self._over_time and (life := self._over_time.life):
            now = probability_entries(life.failure([life.timeline.age]), 0)
            return {name: now[name] for name in _DECIDING if name in now}
        if isinstance(assessment, PosteriorAssessment):
            now = assessment.failure_after(1.0)
            return dict(zip(_DECIDING, (now["probability"], now["confidence_bound"], now["predictive"]), strict=True))
        return {"failure_probability": assessment.rule.failure_probability() if assessment.has_scatter else None}

    @cached_property
    def _of_the_record(self) -> DamageSummary:
        return self._assessment.summary()

    @cached_property
    def damage(self) -> DamageSummary:
        return self._over_time.summary(self._of_the_record) if self._over_time else self._of_the_record

    @cached_property
    def projected_life(self) -> DamageLife | None:
        if not self._assessment.years:
            return None
        if not self._assessment.has_scatter:
            return self.damage.code_life
        probability = self._settings.alarm_probability or DEFAULT_LIFE_PROBABILITY
        return self._over_time.lives_at([probability])[0] if self._over_time else self._assessment.life_at(probability)

    def remaining_life(self) -> RemainingLife | None:
        """What is left of the life by which the alarm goes."""
        life = self.projected_life
        if life is None:
            return None
        years = life.remaining_years
        if isinstance(self._assessment, PosteriorAssessment):
            over_time = self._over_time and self._over_time.life
            age = over_time.timeline.age if over_time else self._assessment.years or 0.0
            years = None if life.predictive_years is None else max(life.predictive_years - age, 0.0)
        return RemainingLife(years=years, probability=life.probability)

    def doubts(self) -> list[Notice]:
        if not self._over_time:
            return list(self._assessment.doubts(self.damage))
        return list(dict.fromkeys([*self._service_doubts, *self._over_time.doubts(self._of_the_record, self.damage)]))
