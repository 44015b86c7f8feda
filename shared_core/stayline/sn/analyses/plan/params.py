"""The parameters of `sn.plan`."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from stayline.core.schema import Count, Cycles, Length, Model, Number, Positive, Seed, Stress
from stayline.sn.analyses.plan.cable import AnyCable
from stayline.sn.analyses.references import FieldOrFit
from stayline.sn.fitting.estimator import LikelihoodModel, Method
from stayline.sn.laboratory.planning import Programme

_FEWEST_SPECIMENS = 6
_SECONDS_AN_HOUR = 3600
_OF_REFITTING = ("model", "methods", "probabilities", "at_stress", "target", "max_life_error", "max_limit_error")


class PlanParams(Model):
    field: FieldOrFit
    """The S-N field that is taken as the truth, or the job that fits it. With a `cable` it must be an ensemble fit."""
    cable: AnyCable | None = None
    """A cable whose confidence bound is to be raised. Further tests are then ranked by their gain for their cost."""
    lowest_stress: Stress | None = None
    """The lowest stress range to test, in MPa. With a `cable` it may be left to the fit."""
    highest_stress: Stress | None = None
    """The highest stress range to test, in MPa. With a `cable` it may be left to the fit."""
    levels: Annotated[Count, Field(ge=2, le=50)] = 5
    """The number of evenly spaced stress levels. Specimens that do not divide among them go to the lowest levels.
    With a `cable`, each level is tried alone."""
    stress_ranges: Annotated[list[Stress], Field(min_length=1, max_length=50)] | None = None
    """With a `cable`, the stress ranges to try in MPa, in place of evenly spaced levels."""
    specimens: Annotated[list[Annotated[Count, Field(ge=1, le=500)]], Field(min_length=1, max_length=20)] | None = None
    """The numbers of specimens to try: at least 6 in a programme. With a `cable` the default is 4, 8 and 16."""
    specimen_lengths_m: Annotated[list[Length], Field(min_length=1, max_length=10)] | None = None
    """With a `cable`, the specimens' lengths to try, in metres. The default is the fit's length and four times that."""
    runouts: Annotated[list[Annotated[Count, Field(ge=0)]], Field(min_length=1, max_length=100)] | None = None
    """The numbers of run-outs to try: the tests stop when only so many are left. Give one of `runouts`,
    `max_runout_share` and `cycle_limits`, unless there is a `cable`."""
    max_runout_share: Annotated[Number, Field(ge=0, le=0.9)] | None = None
    """The share of the specimens up to which every number of run-outs is tried, in place of `runouts`."""
    cycle_limits: Annotated[list[Cycles], Field(min_length=1, max_length=100)] | None = None
    """The cycle limits to try, in place of `runouts`: each test stops at the limit. With a `cable` the default is
    two limits that suit its life."""
    model: LikelihoodModel | None = None
    """The S-N model to fit to the simulated tests. By default it is the field's own. A Castillo field keeps its
    `stress_scale`."""
    methods: Annotated[list[Method], Field(min_length=1, max_length=4)] | None = None
    """The estimators to compare. By default only the model's usual one is tried."""
    repeats: Annotated[Count, Field(ge=20, le=100_000)] = 1000
    """The number of times that each design is simulated."""
    probabilities: (
        Annotated[list[Annotated[Number, Field(ge=0, le=0.99)]], Field(min_length=1, max_length=10)] | None
    ) = None
    """The probabilities of failure whose lives are estimated. The default is 0.05, and also 0 for a Castillo field."""
    at_stress: Stress | None = None
    """The stress range in MPa at which lives are estimated. By default it is the geometric mean of the two extremes."""
    target: Literal["life", "endurance_limit"] = "life"
    """The quantity whose mean squared error is a design's `error`: `ln N`, or the endurance limit relative to
    itself."""
    max_life_error: Positive = 1.0
    """The greatest root mean square error of `ln N` that a recommended design may have, if the target is life."""
    max_limit_error: Positive = 0.15
    """The greatest root mean square error of the endurance limit that a design should have, as a share of the limit."""
    hourly_rate: Positive = 15.0
    """The cost of an hour of the testing machine, in any currency."""
    frequency_hz: Positive = 10.0
    """The frequency of the loading, in Hz."""
    setup_hours: Annotated[Number, Field(ge=0)] = 1.0
    """The hours that it takes to set up each specimen."""
    seed: Seed | None = None
    """The seed of the random numbers. One is drawn and recorded if it is not given."""

    @model_validator(mode="after")
    def _check_programmes(self) -> Self:
        if self.lowest_stress and self.highest_stress and self.lowest_stress >= self.highest_stress:
            raise ValueError("lowest_stress must be below highest_stress")
        if self.cable:
            return self
        if not (self.lowest_stress and self.highest_stress and self.specimens):
            missing = [name for name in ("lowest_stress", "highest_stress", "specimens") if not getattr(self, name)]
            raise ValueError(f"give {' and '.join(missing)}, or else a cable for which to rank further tests")
        if sum(way is not None for way in (self.runouts, self.max_runout_share, self.cycle_limits)) != 1:
            raise ValueError("give one of runouts, max_runout_share and cycle_limits")
        if min(self.specimens) < _FEWEST_SPECIMENS:
            raise ValueError(f"specimens must be at least {_FEWEST_SPECIMENS} in a programme that is fitted alone")
        if min(self.specimens) < max(self.levels, max(self.runouts or [0]) + 3):
            raise ValueError("specimens must be enough for every level, and leave three failures")
        return self

    def unused(self) -> dict[str, str]:
        if not self.cable:
            return dict.fromkeys(
                ("stress_ranges", "specimen_lengths_m"), "it serves only the further tests for a cable"
            )
        reasons = dict.fromkeys(_OF_REFITTING, "with a cable no model is fitted again, and only its bound counts")
        reasons |= dict.fromkeys(("runouts", "max_runout_share"), "further tests for a cable stop at cycle_limits")
        if self.stress_ranges:
            reasons |= dict.fromkeys(("lowest_stress", "highest_stress", "levels"), "stress_ranges lists the stresses")
        return reasons

    @property
    def extreme_stresses(self) -> tuple[float, float]:
        """The lowest and the highest stress range of a programme, which a plan without a cable always has."""
        assert self.lowest_stress
        assert self.highest_stress
        return self.lowest_stress, self.highest_stress

    def cost(self, cycles: float, specimens: int) -> float:
        """The cost of setting up so many specimens and of running them for so many cycles in all."""
        running_hours = cycles / self.frequency_hz / _SECONDS_AN_HOUR
        return self.hourly_rate * (running_hours + specimens * self.setup_hours)

    def programmes(self, specimens: int) -> list[Programme]:
        """List the programmes of one size: one for each cycle limit, or each number of run-outs."""
        stress = np.resize(np.linspace(*self.extreme_stresses, self.levels), specimens)
        if self.cycle_limits:
            return [Programme(stress, cycle_limit=limit) for limit in self.cycle_limits]
        most_runouts = int((self.max_runout_share or 0) * specimens + 1e-9)  # 0.29 * 100 is just below 29.
        counts = self.runouts or range(most_runouts + 1)
        return [Programme(stress, count) for count in counts]
