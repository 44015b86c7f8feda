"""The warnings about a crack: its units, its model, and what its samples show."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from scipy import special
from scipy.stats import qmc

from stayline.core.notices import Notice
from stayline.core.warning_codes import Code
from stayline.core.words import about, chance
from stayline.crack.analyses.growth.params import InspectedCrack
from stayline.crack.model.detail import Detail
from stayline.crack.model.growth.records import Ending
from stayline.crack.model.laws import METALS, ROOT_MM, USUAL_INTENSITY, Paris
from stayline.crack.model.prognosis import Prognosis
from stayline.crack.model.quantities import BOUNDS
from stayline.crack.model.updating import Questions
from stayline.load.analyses.rainflow import MOST_CYCLES
from stayline.load.model.conversion import doubt_unit

_STEELS = (2e-8, 5e-7)
"""Their part of the rates of `METALS`."""
_GREATEST_THRESHOLD = 20.0
"""In MPa sqrt(m). Metals' thresholds are below this, and in N/mm^1.5 they are above it."""
_GREATEST_TOUGHNESS = 400.0
_GREATEST_SIZES = {"initial_m": 0.09, "final_m": 2.5, "thickness_m": 0.9, "diameter_m": 0.9, "width_m": 15.0}
"""In metres. A greater one is more likely to be in millimetres."""
_GREATEST_SOUGHT = 0.19
_PROBES = 4096
"""Points at which the inputs are tried against their bounds."""
_BEYOND_BOUNDS = 1e-3
_BEYOND_TESTS = 1.25
"""The factor by which `dK` may leave the range of a fit's tests without a warning."""
_IMPLAUSIBLE = 0.01
_TOLERATED_COV = 1.25
"""Times the target, which is itself only about right."""
_ROUGH = 2.0
"""The ratio of the ends of a probability's interval."""


def about_units(crack: InspectedCrack, detail: Detail) -> Iterator[Notice]:
    """Warn of numbers that look like those of the other system of units."""
    medians = detail.inputs.medians
    messages = list(_about_law(crack.law, detail)) if isinstance(crack.law, Paris) else []
    threshold = float(detail.median_sample["threshold"][0])
    if threshold > _GREATEST_THRESHOLD:
        messages.append(f"The threshold is {about(threshold)} MPa sqrt(m). If it is in N/mm^1.5, divide it by 31.6.")
    if medians.get("toughness", 0) > _GREATEST_TOUGHNESS:
        messages.append(f"toughness is {medians['toughness']:g} MPa sqrt(m). If it is in N/mm^1.5, divide it by 31.6.")
    sizes = {name: medians[name] for name, most in _GREATEST_SIZES.items() if medians.get(name, 0) > most}
    curves = filter(None, [crack.detection, *(inspection.detection for inspection in crack.inspections)])
    if (detected := max((curve.typical_m for curve in curves), default=0.0)) > _GREATEST_SOUGHT:
        sizes["The size that an inspection detects"] = detected
    measured = max((max(it.size_m or 0, it.size_sd_m or 0) for it in crack.inspections), default=0.0)
    if measured > min(detail.median_sample["final_depth"][0], 1.0):
        sizes["A measured size, or its deviation,"] = measured
    for name, size in sizes.items():
        messages.append(f"{name} is {size:g} m. If that is in millimetres, divide it by 1,000.")
    yield from (Notice(code=Code.SUSPECT_UNIT, message=message) for message in messages)
    if "stress_range" in medians:
        yield from doubt_unit(medians["stress_range"])


def _about_law(law: Paris, detail: Detail) -> Iterator[str]:
    sample = detail.median_sample[0]
    stage = "upper_" if sample["transition"] <= USUAL_INTENSITY else ""
    exponent = sample[f"{stage}exponent"]
    rate = sample[f"{stage}coefficient"] * USUAL_INTENSITY**exponent
    to_metres = ROOT_MM**exponent / 1000
    other_rate = rate * to_metres if law.units == "m" else rate / to_metres
    finding = f"At a dK of 20 MPa sqrt(m) the law gives {about(rate)} m a cycle, and steels give about 1e-7."
    is_metal = METALS[0] <= rate <= METALS[1]
    is_steel = _STEELS[0] <= rate <= _STEELS[1]
    if law.units == "mm" and not is_steel and _STEELS[0] <= other_rate <= _STEELS[1]:
        yield f"{finding} If its constants are for metres and MPa sqrt(m), leave out units."
    elif not is_metal and law.units == "m" and METALS[0] <= other_rate <= METALS[1]:
        yield f"{finding} If its constants are for millimetres and N/mm^1.5, give units 'mm' in the law."
    elif not is_metal:
        yield f"{finding} Check the units of its coefficient. For mm a cycle with MPa sqrt(m), divide it by 1,000."
    threshold = detail.inputs.medians["threshold"]
    if law.units == "mm" and 0 < threshold < _GREATEST_THRESHOLD:
        yield f"The threshold is {threshold:g} N/mm^1.5. If it is in MPa sqrt(m), multiply it by 31.6."


def about_model(detail: Detail) -> Iterator[Notice]:
    crack = detail.crack
    if crack.do_peaks_matter and not detail.load.has_means and crack.stress_ratio is crack.permanent_stress is None:
        message = (
            "Every cycle is taken to rise from zero stress. Under a dead load or a residual stress the peaks are "
            "higher, and the life shorter: give stress_ratio or permanent_stress."
        )
        yield Notice(code=Code.PEAKS_ASSUMED, message=message)
    if crack.retardation and not detail.load.is_ordered:
        message = (
            "The cycles are binned, and have no order, so nothing is retarded. Give a signal or a count's table "
            f"'cycles', with a gate that leaves at most {MOST_CYCLES:,}."
        )
        yield Notice(code=Code.ORDER_NOT_USED, message=message)
    median = detail.median
    if median.ending[0] == Ending.GEOMETRY_LIMIT and (crack.final_m is not None or crack.toughness is not None):
        message = f"The geometry factor ends at a size of {about(median.end_depth[0])} m, which is taken as failure."
        yield Notice(code=Code.GEOMETRY_LIMIT, message=message)
    if detail.is_random:
        yield from _about_bounds(detail)


def _about_bounds(detail: Detail) -> Iterator[Notice]:
    shares = qmc.Halton(detail.inputs.space.size, scramble=False).random(_PROBES)[1:]
    points = special.ndtri(shares.T)
    widened = detail.inputs.drawn(2 * points)
    for name, values in detail.inputs.drawn(points).items():
        field = detail.inputs.quantities[name].field
        low, high = BOUNDS[name]
        beyond = float(np.mean((values < low) | (values > high)))
        if beyond > _BEYOND_BOUNDS:
            message = (
                f"{field} is outside {low:g} to {high:g} with a probability of {chance(beyond)}, and is then taken at "
                "the bound. Choose a distribution that stays within them."
            )
            yield Notice(code=Code.INPUT_BOUNDED, message=message)
        if np.isnan(values).any() or np.isnan(widened[name]).any():
            message = f"{field} is not a number at some values of the other inputs. That is counted as failure at once."
            yield Notice(code=Code.UNDEFINED_LIMIT_STATE, message=message)


def about_fit(detail: Detail, fit: Mapping[str, Any]) -> Iterator[Notice]:
    """Warn if the median crack spends its life outside the `dK` of the tests."""
    load = detail.load
    sample = detail.median_sample[0]
    damage = load.cycles * (load.ranges / load.ranges.max()) ** sample["exponent"]
    stress = sample["scale"] * np.average(load.ranges, weights=damage)
    first, last = stress * detail.intensity(np.array([sample["initial_depth"], detail.median.end_depth[0]]))
    least, most = fit["intensity_range"]
    if min(first, last) < least / _BEYOND_TESTS or max(first, last) > most * _BEYOND_TESTS:
        message = (
            f"dK runs from {about(first)} to {about(last)} MPa sqrt(m), and the law was fitted from {about(least)} to "
            f"{about(most)}."
        )
        yield Notice(code=Code.EXTRAPOLATION, message=message)


def about_prognosis(prognosis: Prognosis, questions: Questions, target_cov: float) -> Iterator[Notice]:
    for curve in prognosis.curves:
        if not curve.is_planned and curve.chance < _IMPLAUSIBLE:
            message = (
                f"Lasting to {curve.since:g} years with what was found then had a chance of {chance(curve.chance)}. "
                "The answer now rests on the tails of the inputs: suspect the law, the load or the initial size."
            )
            yield Notice(code=Code.IMPLAUSIBLE_INSPECTION, message=message)
    if prognosis.samples == 1:
        return
    if prognosis.cov > _TOLERATED_COV * target_cov:
        message = f"The coefficient of variation is {prognosis.cov:.2g}, not {target_cov:g}; give more `samples`."
        yield Notice(code=Code.TARGET_COV_MISSED, message=message)
    ages = np.array(questions.ages)
    value, low, high = prognosis.probability(ages)
    if (is_unseen := value == 0).any():
        message = f"No sample failed by the age {about(ages[is_unseen].max())}, so only an upper bound is known."
        yield Notice(code=Code.NO_FAILURE_SEEN, message=message)
    if (is_rough := (value > 0) & (high > _ROUGH * low)).any():
        message = f"The probability by the age {about(ages[is_rough].max())} is not known within a factor of two."
        yield Notice(code=Code.IMPRECISE, message=message)
    yield from _about_plan(prognosis, questions)


def _about_plan(prognosis: Prognosis, questions: Questions) -> Iterator[Notice]:
    if not (questions.target and prognosis.planned):
        return
    if any(inspection.found for inspection in questions.inspections):
        message = (
            "A crack has been found, and the plan supposes that later inspections miss it. Rely on the first date "
            "alone, and assess again with what is measured then."
        )
        yield Notice(code=Code.PLAN_DOUBTFUL, message=message)
    due = float(prognosis.curves[-1].age_at(questions.target).value)
    if due < questions.horizon:
        message = (
            f"The plan stops at inspection {len(prognosis.planned)}, and keeps the target only to {about(due)} "
            "years. Use a method that finds smaller cracks, or repair the detail."
        )
        yield Notice(code=Code.PLAN_DOUBTFUL, message=message)
