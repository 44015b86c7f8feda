"""The warnings and notes of a tendon's fatigue analyses."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import special

from stayline.core.notices import Notice
from stayline.core.warning_codes import Code
from stayline.core.words import stated_chance
from stayline.numerics.hazard import Floats
from stayline.sn.fields.assumptions import doubt_rising_life
from stayline.tendon.analyses.life.summary import Failure, Life, Record
from stayline.tendon.analyses.params import TendonParams
from stayline.tendon.model.tendon import Tendon

_IMPLAUSIBLE = 0.01
"""A record of breaks with less than this chance is warned of. A greater value would raise more false alarms."""
_WIDEST_LIFE_INTERVAL = 1.2
"""A life is imprecise if the ends of its interval differ by more than this factor."""
_WIDEST_PROBABILITY_INTERVAL = 2
"""A probability is imprecise if the ends of its interval differ by more than this factor."""
_MOST_LISTED = 5
"""The warning names at most so many imprecise figures."""

NO_BOUNDS = Notice(
    code=Code.NO_BOUNDS,
    message="The exact bounds are left out: they need percentile curves that draw together as stress rises, and "
    "this field's do not. The simulated values do not depend on that.",
)


def _peak_stresses(tendon: Tendon, params: TendonParams) -> Floats:
    """The greatest stress in a wire, in MPa, while each break is awaited."""
    return (params.min_stress + tendon.loading.highest * tendon.pieces.hot_spot_factor) * tendon.step_ups


def notes_on_strength(tendon: Tendon, params: TendonParams) -> Iterator[str]:
    """Say that the static check was made, if it was passed."""
    peak = _peak_stresses(tendon, params)[-1]
    if params.static_strength and peak <= params.static_strength:
        yield (
            f"From a min_stress of {params.min_stress:g} MPa the wires reach {peak:.4g} MPa, within their "
            f"static_strength of {params.static_strength:g} MPa. Neither enters the lives."
        )


def about_stresses(tendon: Tendon, params: TendonParams, probabilities: Sequence[float]) -> Iterator[Notice]:
    """Warn of stresses that the field or the wires cannot bear out. `probabilities` are those of the answer."""
    field = tendon.field
    lowest, highest = tendon.damaging_stresses()
    peaks = _peak_stresses(tendon, params)
    # Break j of m comes at a wire's probability that is Beta(j, m - j + 1). The first and the last span the rest.
    ranks = np.array([[1], [tendon.breaks]])
    tendon_probabilities = np.minimum(probabilities or [0.5], 0.999)
    wire_probabilities = special.betaincinv(ranks, tendon.wires - ranks + 1, tendon_probabilities)
    yield from doubt_rising_life(field, wire_probabilities, [lowest, highest], tendon.pieces.count)
    if params.static_strength and peaks[-1] > params.static_strength:
        message = (
            f"With {(peaks <= params.static_strength).sum()} wires broken, the stress in the others passes their "
            f"static_strength of {params.static_strength:g} MPa. The tendon would then fail at once, and these lives "
            "are too long; lower breaks."
        )
        yield Notice(code=Code.STATIC_STRENGTH, message=message)
    tested = field.supported_stress_range
    if tested and (lowest < tested[0] or highest > tested[1]):
        message = (
            f"The wires carry {lowest:.4g} to {highest:.4g} MPa, but the field rests on {tested[0]:.4g} to "
            f"{tested[1]:.4g} MPa. Outside that, the result is the model's extrapolation."
        )
        yield Notice(code=Code.EXTRAPOLATION, message=message)


def about_fit(tendon: Tendon) -> Iterator[Notice]:
    """Warn that a field which was fitted to tests is taken as exact."""
    if tendon.field.tested_stress_range:
        message = (
            "Intervals cover sampling error only, and take the fitted field as exact. A tendon's life depends on "
            "the far tail of that field, so the uncertainty of the fit is usually much the larger. "
            "Fit with model 'ensemble' to bound that, and the choice of model too."
        )
        yield Notice(code=Code.FIELD_TAKEN_AS_EXACT, message=message)


def about_history(record: Record) -> Iterator[Notice]:
    """Warn of many more, or many fewer, recorded breaks than the field predicts."""
    expected = f"Against {record.expected_breaks:.3g} expected, the chance of"
    if record.probability < _IMPLAUSIBLE:
        message = (
            f"{expected} {record.breaks} or more breaks by now is {stated_chance(record.probability)}. "
            "Suspect corrosion or a wrong field: the remaining life assumes that the survivors follow the field, and "
            "may be far too long."
        )
        yield Notice(code=Code.IMPLAUSIBLE_HISTORY, message=message)
    if record.probability_of_so_few < _IMPLAUSIBLE:
        message = (
            f"{expected} no more than {record.breaks} breaks by now is {stated_chance(record.probability_of_so_few)}. "
            "Breaks may have gone unnoticed, or the field or the stress may be too severe."
        )
        yield Notice(code=Code.TOO_FEW_BREAKS, message=message)


def about_sampling(lives: Sequence[Life], failures: Sequence[Failure]) -> Iterator[Notice]:
    """Warn of answers whose sampling intervals are wide."""
    imprecise = []
    for life in lives:
        shortest, longest = life.interval
        if shortest is not None and (longest is None or longest > _WIDEST_LIFE_INTERVAL * shortest):
            imprecise.append(f"the life at probability {life.probability:g}")
    for failure in failures:
        low, high = failure.interval
        if high > _WIDEST_PROBABILITY_INTERVAL * low:
            imprecise.append(f"the probability at {failure.cycles:g} cycles")
    if imprecise:
        listed = ", ".join(imprecise[:_MOST_LISTED])
        message = f"Too few samples decide {listed}. Read the interval and bounds, or raise samples."
        yield Notice(code=Code.IMPRECISE, message=message)
