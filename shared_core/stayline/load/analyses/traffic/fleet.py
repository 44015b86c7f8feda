"""The vehicles of a standard's model or of the user's own list, and how often each passes."""

from dataclasses import dataclass, replace

import numpy as np

from stayline.core.errors import TooLargeError
from stayline.core.units import DAYS_A_YEAR
from stayline.core.warning_codes import Code
from stayline.core.words import about
from stayline.engine.inputs import Inputs
from stayline.load.analyses.traffic.params import OwnVehicle, TrafficParams
from stayline.load.model.traffic import catalogue
from stayline.load.model.traffic.catalogue import MODELS, Vehicle
from stayline.load.model.traffic.influence import InfluenceLine

LIGHTEST_LORRY_AXLE_KN = 35.0
"""If no axle is as heavy as this, the loads are more likely in tonnes or kips."""
_MOST_EVENTS = 3e8
"""Axles times corners, over all the vehicles. So many take up to about a minute."""


@dataclass(frozen=True)
class Fleet:
    source: str
    vehicles: list[Vehicle]
    million_tonnes: float | None = None


def fleet_of(params: TrafficParams, lines: list[InfluenceLine], inputs: Inputs) -> Fleet:
    if params.vehicles:
        return _own(params.vehicles, lines[0], inputs)
    if params.model == "rail":
        return _trains(params, inputs)
    return _lorries(params, lines, inputs)


def _own(given: list[OwnVehicle], line: InfluenceLine, inputs: Inputs) -> Fleet:
    vehicles = [
        Vehicle(own.name or f"Vehicle {number}", np.array(own.loads_kn), np.array(own.spacings_m), own.per_year)
        for number, own in enumerate(given, start=1)
    ]
    events = sum(len(vehicle.loads) for vehicle in vehicles) * len(line.corners.positions)
    if events > _MOST_EVENTS:
        message = f"their axles meet the line's corners {events:.2g} times, and the limit is {_MOST_EVENTS:g}"
        raise TooLargeError(f"{message}; give the line fewer points", field="vehicles")
    doubt_light_axles(max(vehicle.loads.max() for vehicle in vehicles), inputs)
    return Fleet("Your own vehicles", vehicles)


def doubt_light_axles(heaviest: float, inputs: Inputs) -> None:
    if heaviest < LIGHTEST_LORRY_AXLE_KN:
        message = f"The heaviest axle is only {about(heaviest)} kN. Check that the loads are not in tonnes or kips."
        inputs.warn(Code.IMPLAUSIBLE_VALUES, message)


def _trains(params: TrafficParams, inputs: Inputs) -> Fleet:
    rail = MODELS["rail"]
    if params.trains_per_day:
        per_day = {str(number): count for number, count in params.trains_per_day.items() if count}
        source = f"{rail['source']}, in your own mix"
    else:
        mix = str(params.traffic).removesuffix("_250kN")
        per_day = rail["trains_per_day"][mix]
        source = f"{rail['source']}, {mix} traffic"
        listed = ", ".join(f"{count} of type {number}" for number, count in per_day.items())
        what = f"the daily trains of {source} ({listed})"
        _doubt_transcription(rail["mix_transcriptions"], what, inputs)
    tonnes = DAYS_A_YEAR * sum(count * rail["trains"][number]["mass_t"] for number, count in per_day.items())
    scale = 1.0
    if params.million_tonnes_per_year:
        scale = params.million_tonnes_per_year * 1e6 / tonnes
    if params.vehicles_per_year:
        scale = params.vehicles_per_year / (DAYS_A_YEAR * sum(per_day.values()))
    vehicles = catalogue.trains({number: count * scale for number, count in per_day.items()})
    return Fleet(source, vehicles, scale * tonnes / 1e6)


def _lorries(params: TrafficParams, lines: list[InfluenceLine], inputs: Inputs) -> Fleet:
    model = MODELS[params.model]
    assert params.vehicles_per_year
    vehicles = catalogue.lorries(params.model, params.vehicles_per_year, params.traffic)
    fleet = Fleet(model["source"], vehicles)
    _doubt_transcription(model["transcriptions"], fleet.source, inputs)
    if params.model == "flm4":
        return replace(fleet, source=f"{fleet.source}, {params.traffic} traffic")
    if params.model == "flm2":
        message = (
            "Model 2 is for comparing the greatest range with a fatigue limit, and states no shares. Its lorries are "
            "taken as equally frequent. For a sum of damage, use flm4."
        )
        inputs.warn(Code.NOT_A_DAMAGE_MODEL, message)
    if params.model == "aashto":
        inputs.notes.append(
            f"No load factor is applied. Give damage.assess a gamma_ff of {model['fatigue_i']:g} for Fatigue I, or "
            f"{model['fatigue_ii']:g} for Fatigue II. The cycles are counted, and not taken from the code's table."
        )
    if params.model == "flm3":
        return replace(fleet, vehicles=[_model_3(vehicles[0], params.second_vehicle, lines, inputs)])
    return fleet


def _model_3(lorry: Vehicle, has_second: bool, lines: list[InfluenceLine], inputs: Inputs) -> Vehicle:
    inputs.notes.append("The standard uses model 3's greatest range with its factors lambda, which are not applied.")
    if has_second:
        pair, distance = catalogue.with_second_vehicle(lorry, lines)
        inputs.notes.append(f"The centre of the second_vehicle is {distance:.1f} m behind that of the first.")
        return pair
    if lines[0].length > MODELS["flm3"]["second_vehicle"]["least_distance_m"]:
        message = "The line is long enough to carry model 3's second vehicle too. To add it, give second_vehicle."
        inputs.warn(Code.VEHICLES_OVERLAP, message)
    return lorry


def _doubt_transcription(transcriptions: int, what: str, inputs: Inputs) -> None:
    if transcriptions == 1:
        message = f"Only one public transcription stands behind {what}. Check it against the standard."
        inputs.warn(Code.ONE_TRANSCRIPTION, message)
