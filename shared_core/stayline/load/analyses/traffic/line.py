"""The influence line of stress, from a table or from a beam."""

from typing import Literal, TypeAlias

import numpy as np

from stayline.core.errors import InputError, at
from stayline.core.warning_codes import Code
from stayline.core.words import about
from stayline.engine.inputs import Inputs
from stayline.engine.references import Table
from stayline.load.analyses.columns import Column, Columns, Role
from stayline.load.analyses.traffic.params import Beam, TrafficParams
from stayline.load.model import compound_units
from stayline.load.model.traffic.beams import ContinuousBeam
from stayline.load.model.traffic.influence import SAME_PLACE_M, InfluenceLine

Effect: TypeAlias = Literal["stress", "moment", "force", "strain"]

MOST_POINTS = 20_000
_FARTHEST_M = 1e6
_LONGEST_M = 5000.0
_PLAUSIBLE_LENGTH_M = (0.3, 1000.0)
_OPEN_END = 0.02
"""A line that ends at more than this share of its peak has probably been cut short."""
_AT_SUPPORT_M = 1e-3

_ANY_EFFECT = r"ordinate|influence(?: line| ordinate| value)?|il|eta|η|value"
_POSITION = Role(
    "position_m",
    "m",
    compound_units.metres,
    r"(?:load )?(?:position|pos|distance|location)|x|s|station|chainage|weg|ort|stelle|posicion|abscisse",
)
_ORDINATES: dict[Role, Effect] = {
    Role(
        "stress_per_kn",
        "MPa per kN",
        compound_units.stress_per_kn,
        rf"stress|sigma|σ|spannung|contrainte|{_ANY_EFFECT}",  # noqa: RUF001
    ): "stress",
    Role(
        "moment_per_kn", "kNm per kN", compound_units.moment_per_kn, rf"(?:bending )?moment|m[yz]?|{_ANY_EFFECT}"
    ): "moment",
    Role(
        "force_per_kn",
        "kN per kN",
        compound_units.force_per_kn,
        rf"(?:axial |cable |stay |shear )?force|shear|reaction|kraft|{_ANY_EFFECT}",
    ): "force",
    Role("strain_per_kn", "m/m per kN", compound_units.strain_per_kn, rf"strain|dehnung|{_ANY_EFFECT}"): "strain",
}
_TO_STRESS: dict[Effect, str] = {"moment": "section_modulus_mm3", "force": "area_mm2", "strain": "elastic_modulus"}


def stress_line(params: TrafficParams, inputs: Inputs) -> InfluenceLine:
    """In MPa per kN, without the dynamic factor."""
    if params.influence_line:
        line, effect = _read(params.influence_line, _expected(params), inputs)
    else:
        assert params.beam
        line, effect = _of_beam(params.beam)
    for other, name in _TO_STRESS.items():
        if other == effect and getattr(params, name) is None:
            raise InputError(f"is needed: the influence line is of {effect}, and not of stress", field=name)
        if other != effect and getattr(params, name):
            raise InputError(f"is for a line of {other}, and this one is of {effect}", field=name)
    if params.section_modulus_mm3:
        return line.scaled(1e6 / params.section_modulus_mm3)  # A kNm is 1e6 Nmm.
    if params.area_mm2:
        return line.scaled(1e3 / params.area_mm2)
    return line.scaled(params.elastic_modulus or 1.0)


def _of_beam(given: Beam) -> tuple[InfluenceLine, Effect]:
    spans = np.array(given.spans_m)
    stiffnesses = np.array(given.stiffnesses or np.ones(len(spans)))
    beam = ContinuousBeam(spans, stiffnesses / stiffnesses.max())
    support = int(np.abs(beam.supports - given.section_m).argmin())
    distance = abs(beam.supports[support] - given.section_m)
    section = beam.supports[support] if distance <= 2 * SAME_PLACE_M else given.section_m
    if given.effect == "shear":
        return beam.shear(section), "force"
    if given.effect == "reaction":
        if distance > _AT_SUPPORT_M:
            places = ", ".join(f"{place:g}" for place in beam.supports)
            raise InputError(f"must be at a support for a reaction; they are at {places} m", field="beam.section_m")
        return beam.reaction(support), "force"
    if section in beam.supports[[0, -1]]:
        raise InputError("is at an end of the beam, where there is no moment", field="beam.section_m")
    return beam.moment(section), "moment"


def _expected(params: TrafficParams) -> Effect:
    """The effect that the parameters are ready to turn into stress."""
    return next((effect for effect, name in _TO_STRESS.items() if getattr(params, name)), "stress")


def _read(table: Table, expected: Effect, inputs: Inputs) -> tuple[InfluenceLine, Effect]:
    columns = Columns(inputs, table, "influence_line")
    with at("influence_line"):
        columns.check_rows(2, MOST_POINTS)
        positions = columns.require(_POSITION)
        # A header that fits any effect, such as `ordinate`, is taken for the expected one.
        ordinates = columns.require(*sorted(_ORDINATES, key=lambda role: _ORDINATES[role] != expected))
        _check_positions(positions)
        line = InfluenceLine(positions.values, ordinates.values)
        if not len(line.corners.positions):
            raise InputError(f"{ordinates.name!r} is 0 along the whole line, so no vehicle stresses the detail")
        if line.length > _LONGEST_M:
            raise InputError(
                f"is {line.length:,.0f} m long, and the limit is {_LONGEST_M:,.0f}. If {positions.name!r} is in mm, "
                "say so in its header"
            )
    columns.account_for_the_rest()
    _doubt_shape(line, columns)
    return line, _ORDINATES[ordinates.role]


def _check_positions(positions: Column) -> None:
    positions.refuse(np.abs(positions.values) > _FARTHEST_M, f"is more than {_FARTHEST_M:g} m from the origin")
    steps = np.diff(positions.values, prepend=-np.inf)
    positions.refuse(steps < 0, "is out of order: the positions must rise")
    is_repeated = steps <= SAME_PLACE_M
    positions.refuse(is_repeated & np.roll(is_repeated, 1), "is given three times, and a jump needs only two")


def _doubt_shape(line: InfluenceLine, columns: Columns) -> None:
    shortest, longest = _PLAUSIBLE_LENGTH_M
    if not shortest <= line.length <= longest:
        columns.warn(Code.IMPLAUSIBLE_VALUES, f"It is {about(line.length)} m long. Check the unit of its positions.")
    for end in (0, -1):
        share = abs(line.ordinates[end]) / np.abs(line.ordinates).max()
        if share > _OPEN_END:
            message = (
                f"At {line.positions[end]:g} m it ends at {share:.0%} of its peak, and is taken to jump to 0 there. "
                "If that is right, give the position again with an ordinate of 0; if not, extend the line."
            )
            columns.warn(Code.CUT_SHORT, message)
