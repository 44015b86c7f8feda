"""The parameters of `load.traffic`."""

from typing import Annotated, Literal, Self, TypeAlias

from pydantic import Field, model_validator

from stayline.core.schema import Label, Model, Number, Positive
from stayline.engine.references import Table
from stayline.load.analyses.made_spectra import MomentOptions

MOST_AXLES = 1000
_MOST_SPANS = 20
_ROUNDED_M = 1e-6

PerYear: TypeAlias = Annotated[Number, Field(ge=1e-6, le=1e10)]
TrainType: TypeAlias = Literal["1", "2", "3", "4", "5", "6", "7", "8", "9", "10", "11", "12"]

_MIXES = {"flm4": ("long", "medium", "local"), "rail": ("standard", "heavy", "heavy_250kN", "light")}
_OWNERS = {"vehicles": "vehicles", "records": "wim", "trains_per_day": "rail"}
"""Parameters that describe a traffic, and so contradict any model but their own."""
_OPTIONS = {
    "million_tonnes_per_year": "rail",
    "second_vehicle": "flm3",
    "duration_years": "wim",
    "load_unit": "wim",
    "spacing_unit": "wim",
    "invalid_records": "wim",
}


class Beam(Model):
    """A beam on simple supports, continuous over them if it has several spans."""

    spans_m: Annotated[list[Annotated[Number, Field(ge=0.1, le=900)]], Field(min_length=1, max_length=_MOST_SPANS)]
    """The lengths of the spans, from left to right."""
    section_m: Annotated[Number, Field(ge=0)]
    """The place of the detail, from the beam's left end."""
    effect: Literal["moment", "shear", "reaction"] = "moment"
    """What stresses the detail: the bending moment, with `section_modulus_mm3`; or with `area_mm2` the shear just to
    the right of the section, or the reaction of the support there.
    """
    stiffnesses: Annotated[list[Annotated[Number, Field(ge=1e-9, le=1e24)]], Field(max_length=_MOST_SPANS)] = []
    """The bending stiffness `EI` of each span, in any one unit. By default they are equal."""

    @model_validator(mode="after")
    def _check_against_spans(self) -> Self:
        if self.section_m > sum(self.spans_m) + _ROUNDED_M:
            raise ValueError(f"section_m is {self.section_m:g}, and the beam ends at {sum(self.spans_m):g} m")
        if self.stiffnesses and len(self.stiffnesses) != len(self.spans_m):
            raise ValueError(f"give one of stiffnesses for each of the {len(self.spans_m)} spans")
        return self

    def unused(self) -> dict[str, str]:
        return {} if len(self.spans_m) > 1 else {"stiffnesses": "a single span is statically determinate"}


class OwnVehicle(Model):
    """A lorry or a train, by its axles."""

    loads_kn: Annotated[list[Annotated[Positive, Field(le=2000)]], Field(min_length=1, max_length=MOST_AXLES)]
    """The load of each axle, from the front. A tonne weighs 9.81 kN."""
    spacings_m: Annotated[list[Annotated[Number, Field(ge=0.01, le=500)]], Field(max_length=MOST_AXLES)] = []
    """The distance from each axle to the next."""
    per_year: PerYear
    """The number of its passages in a year."""
    name: Label | None = None
    """What the results call it."""

    @model_validator(mode="after")
    def _check_axles(self) -> Self:
        axles = len(self.loads_kn)
        if len(self.spacings_m) != axles - 1:
            raise ValueError(f"{axles} axles need {axles - 1} spacings_m, and there are {len(self.spacings_m)}")
        return self


class TrafficParams(MomentOptions):
    influence_line: Table | None = None
    """The effect at the detail of 1 kN at each `position_m`: `stress_per_kn` in MPa, or else `moment_per_kn`,
    `force_per_kn` or `strain_per_kn`. It is straight between its points, and a position given twice is a jump.
    """
    beam: Beam | None = None
    """A simple or a continuous beam whose influence line is to be computed, in place of `influence_line`."""
    section_modulus_mm3: Annotated[Number, Field(ge=1, le=1e15)] | None = None
    """The elastic section modulus at the detail, by which a bending moment is divided."""
    area_mm2: Annotated[Number, Field(ge=0.01, le=1e10)] | None = None
    """The area by which a force is divided, such as a stay's steel or a web."""
    elastic_modulus: Annotated[Number, Field(ge=1000, le=1e7)] | None = None
    """The modulus by which a strain is multiplied, in MPa."""
    model: Literal["flm2", "flm3", "flm4", "aashto", "rail", "vehicles", "wim"]
    """The traffic: a fatigue load model or the trains of EN 1991-2, AASHTO's fatigue truck, your own `vehicles`, or
    weigh-in-motion `records`.
    """
    traffic: Literal["long", "medium", "local", "standard", "heavy", "heavy_250kN", "light"] | None = None
    """The mix. For `flm4` it is `long` distance, `medium` distance or `local`. For `rail` it is `standard`, `light` or
    `heavy`, which is also called `heavy_250kN`.
    """
    vehicles_per_year: PerYear | None = None
    """The number of lorries in the lane in a year. With `rail` or `wim`, the traffic is scaled to this number."""
    trains_per_day: (
        Annotated[dict[TrainType, Annotated[Number, Field(ge=0, le=1e4)]], Field(min_length=1, max_length=12)] | None
    ) = None
    """Your own mix of the Eurocode's trains, in place of `traffic`: the daily number of each type, from 1 to 12."""
    million_tonnes_per_year: Annotated[Number, Field(ge=1e-3, le=1000)] | None = None
    """The tonnage on the track, to which the trains are scaled. The standard's mixes carry about 25."""
    second_vehicle: bool = False
    """Whether the lorry of `flm3` is followed by its lighter one, at the distance that gives the greatest range."""
    vehicles: Annotated[list[OwnVehicle], Field(min_length=1, max_length=200)] | None = None
    """Your own lorries or trains."""
    records: Table | None = None
    """A row for each vehicle that was weighed: `load_1_kn`, `load_2_kn`, ... and `spacing_1_m`, ..., and optionally its
    `time`. Upload it as a dataset of the kind `vehicles`.
    """
    duration_years: Annotated[Number, Field(ge=1e-6, le=1000)] | None = None
    """The time that the `records` cover. By default their own times give it."""
    load_unit: Literal["kN", "N", "t", "kg", "100 kg", "kips", "lb"] | None = None
    """The unit of the records' axle loads, if their headers name none."""
    spacing_unit: Literal["m", "dm", "cm", "mm", "ft", "in"] | None = None
    """The unit of the records' axle spacings, if their headers name none."""
    invalid_records: Literal["refuse", "skip"] = "refuse"
    """What to do with a record that cannot be a vehicle. One that is skipped is taken to have been like the others."""
    direction: Literal["forward", "backward", "both"] = "forward"
    """Whether the vehicles move towards greater positions, towards smaller ones, or half of them each way."""
    dynamic_factor: Annotated[Number, Field(ge=1, le=5)] | None = None
    """A factor on every stress. By default it is 1.15 for `aashto`, and otherwise 1."""

    @model_validator(mode="after")
    def _check_line_and_traffic(self) -> Self:
        if (self.influence_line is None) == (self.beam is None):
            raise ValueError("give one of influence_line and beam")
        for name, owner in _OWNERS.items():
            if getattr(self, name) and self.model != owner:
                raise ValueError(f"{name} needs the model {owner!r}, and the model is {self.model!r}")
        if self.model == "vehicles" and not self.vehicles:
            raise ValueError("the model 'vehicles' needs vehicles")
        if self.model == "wim" and not self.records:
            raise ValueError("the model 'wim' needs records")
        if self.trains_per_day:
            self._check_own_mix(self.trains_per_day)
        elif self.model in _MIXES and self.traffic not in _MIXES[self.model]:
            raise ValueError(f"the model {self.model!r} needs traffic, as one of {', '.join(_MIXES[self.model])}")
        self._check_volume()
        return self

    def _check_own_mix(self, per_day: dict[TrainType, float]) -> None:
        if self.traffic:
            raise ValueError("give one of traffic and trains_per_day")
        if not any(per_day.values()):
            raise ValueError("trains_per_day has no train")

    def _check_volume(self) -> None:
        if self.model in ("flm2", "flm3", "flm4", "aashto") and not self.vehicles_per_year:
            raise ValueError(f"the model {self.model!r} needs vehicles_per_year")
        for name in ("million_tonnes_per_year", "duration_years"):
            if self.vehicles_per_year and getattr(self, name) and self.model == _OPTIONS[name]:
                raise ValueError(f"vehicles_per_year and {name} both fix the amount of traffic; give one")

    def unused(self) -> dict[str, str]:
        reasons = {name: f"it is for the model {owner!r}" for name, owner in _OPTIONS.items() if owner != self.model}
        if self.model not in _MIXES:
            reasons["traffic"] = f"the model {self.model!r} has no mixes"
        if self.model == "vehicles":
            reasons["vehicles_per_year"] = "each of vehicles has its own per_year"
        return reasons
