"""The course of `sn.kitagawa`, from a field and a threshold to findings."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np
import pyarrow as pa

from stayline import examples
from stayline.core.errors import InputError
from stayline.core.notices import Notice
from stayline.core.warning_codes import Code
from stayline.core.words import LEAST_STATED, about, chance, lifetime, sentences, stated_chance
from stayline.engine.analysis import Analysis, Findings, Part
from stayline.engine.chart import PALETTE, Spec
from stayline.numerics import hazard
from stayline.numerics.hazard import Floats
from stayline.sn.analyses.fit.predictions import predict_from_draws
from stayline.sn.analyses.kitagawa.figures import diagram, failure_figure
from stayline.sn.analyses.kitagawa.params import KitagawaParams
from stayline.sn.analyses.kitagawa.summary import CrackFailure, KitagawaCurve, KitagawaSummary
from stayline.sn.analyses.posteriors import posterior_of
from stayline.sn.analyses.references import field_of
from stayline.sn.analyses.reporting import KITAGAWA
from stayline.sn.ensemble.answers import is_resolved, posterior_quantile
from stayline.sn.ensemble.draws import Fields, OneField
from stayline.sn.fields.assumptions import doubt_rising_life
from stayline.sn.fitting.inference import Question
from stayline.sn.laboratory.kitagawa import GeometryTable

_LEAST_STRESS = 1e-6
"""A stress quantile below this, in MPa, means that so many fail at any stress."""
_RELATIVE_CRACKS = np.geomspace(0.01, 100, 61)
"""The table's cracks over the intrinsic length. Two decades each way reach both asymptotes."""
_MARGIN = 1.5
"""The table reaches at least this factor beyond the cracks whose probability is asked for."""
_SHORTEST_DRAWN = 1e-9
"""In metres. A shorter crack is as good as none, and has no place on a logarithmic axis."""
_DRAWS_SHOWN = 200
_FAILURE_POINTS = 200
"""The curves of probability are drawn from so many of an ensemble's draws, at so many cracks. They rise steeply."""


class SnKitagawa(Analysis[KitagawaParams]):
    """Draw the probabilistic Kitagawa-Takahashi diagram: the stress range that a part bears with a crack of each size.

    With `s0` the field's stress quantile, `a0 = (K_th / (Y s0))^2 / pi` and `s(a) = K_th / (Y sqrt(pi (a + a0)))`
    (Kitagawa and Takahashi, 1976; El Haddad, Topper and Smith, 1979). Stress ranges are in MPa and cracks in metres.
    """

    kind = "sn.kitagawa"
    title = "Kitagawa-Takahashi diagram"
    method = (
        "El Haddad's intrinsic crack length joins the field's stress range for an uncracked part to the threshold of "
        "linear elastic fracture mechanics. Each probability and life has its own curve. The threshold and the "
        "geometry factor are taken as exact, so all the scatter is that of the field. The curve rises with the plain "
        "stress range, so under an ensemble that range's posterior median and bound give those of the whole curve. "
        "A given crack at a given stress range has the probability of the curve that passes through it."
    )
    units = dict.fromkeys(("confidence_bound", "stress_range_bounds", "predictive"), "MPa")
    units |= {"failure.confidence_bound": "", "failure.predictive": "", "intensity_range": "MPa √m"}
    reporting = KITAGAWA
    params_model = KitagawaParams
    summary_model = KitagawaSummary
    example = {"field": examples.WIRE_FIELD, "threshold_intensity": 4, "cycles": 2e6, "crack_lengths_m": [2e-4]}

    def finish(self, parts: Iterator[Part]) -> Findings:
        params = self.params
        self._field = field_of(params.field, self.inputs)
        self._draws = posterior_of(params.field, self.inputs)
        self._threshold = params.threshold
        curves = [self._curve(*case) for case in product(params.lives, params.probabilities)]
        warnings = list(self._about_curves(curves))
        cracks = self._tabulated_cracks(curves)
        tables = {"curves": self._curves_table(curves, cracks)}
        entries: dict[str, Any] = {"confidence": params.confidence} if self._draws else {}
        failures = self._failures(warnings) if params.at_stress else []
        figures = {"kitagawa": diagram(tables["curves"], failures, entries.get("confidence"))}
        if failures:
            entries["failure"] = failures
            tables["failure"] = pa.Table.from_pylist([row.model_dump() for row in failures])
            figures["failure"] = self._failure_figure(failures, cracks)
        summary = KitagawaSummary(curves=curves, **entries)
        return Findings(summary, tables, figures, warnings, _answer(summary), list(self._notes()))

    def unused(self) -> dict[str, str]:
        return {} if self._draws else {"confidence": "only a field that is an ensemble fit has bounds here"}

    def _curve(self, cycles: float, probability: float) -> KitagawaCurve:
        params = self.params
        question = Question(cycles=cycles, probability=probability)
        posterior = predict_from_draws(question, self._draws, params.confidence) if self._draws else None
        s0 = (posterior.stress_range or np.inf) if posterior else float(self._field.stress(probability, cycles))
        if not _LEAST_STRESS < s0 < np.inf:
            raise InputError(f"the field has no stress at which {probability:g} fail in {cycles:g}", field="cycles")
        cracks = np.array(params.crack_lengths_m)
        extras: dict[str, Any] = {}
        if posterior and (bound := posterior.confidence_bound):
            extras = {"confidence_bound": bound, "predictive": posterior.predictive}
            extras["stress_range_bounds"] = self._threshold.borne_range(bound, cracks).tolist()
        return KitagawaCurve(
            cycles=cycles,
            probability=probability,
            plain_stress_range=s0,
            intrinsic_length_m=float(self._threshold.intrinsic_length(s0)),
            stress_ranges=self._threshold.borne_range(s0, cracks).tolist(),
            **extras,
        )

    def _tabulated_cracks(self, curves: list[KitagawaCurve]) -> Floats:
        """Cracks about the intrinsic length that span those asked about, and end where a table of `Y` does."""
        cracks = _RELATIVE_CRACKS * np.median([curve.intrinsic_length_m for curve in curves])
        asked = np.array(self.params.crack_lengths_m if self.params.at_stress else [])
        asked = asked[asked >= _SHORTEST_DRAWN]
        longest = min(np.max(_MARGIN * asked, initial=cracks[-1]), self._threshold.longest_crack)
        shortest = min(np.min(asked / _MARGIN, initial=cracks[0]), _RELATIVE_CRACKS[0] * longest)
        if (shortest, longest) == (cracks[0], cracks[-1]):
            return cracks
        return np.geomspace(shortest, longest, len(cracks))

    def _curves_table(self, curves: list[KitagawaCurve], cracks: Floats) -> pa.Table:
        borne_range = self._threshold.borne_range
        table = pa.table(
            {
                "cycles": np.repeat([curve.cycles for curve in curves], len(cracks)),
                "probability": np.repeat([curve.probability for curve in curves], len(cracks)),
                "crack_length_m": np.tile(cracks, len(curves)),
                "stress_range": np.concatenate([borne_range(curve.plain_stress_range, cracks) for curve in curves]),
            }
        )
        bounds = [borne_range(curve.confidence_bound, cracks) for curve in curves if curve.confidence_bound]
        return table.append_column("confidence_bound", pa.array(np.concatenate(bounds))) if bounds else table

    def _failures(self, warnings: list[Notice]) -> list[CrackFailure]:
        """The probability of each crack at each stress range and life. It adds to `warnings`."""
        params = self.params
        cycles, stresses, cracks = np.array(list(product(params.lives, params.at_stress, params.crack_lengths_m))).T
        plain_ranges = self._threshold.plain_range(stresses, cracks)
        by_draw = _probabilities(self._draws or OneField(self._field), cycles, plain_ranges)
        medians, bounds = posterior_quantile(by_draw, [0.5, params.confidence])
        columns = {
            "crack_length_m": cracks,
            "stress_range": stresses,
            "cycles": cycles,
            "intensity_range": self._threshold.intensity_range(stresses, cracks),
            "plain_stress_range": plain_ranges,
            "probability": medians,
        }
        if self._draws:
            columns |= {"confidence_bound": bounds, "predictive": by_draw.mean(axis=0)}
            if not is_resolved(by_draw).all():
                message = "A crack's predictive probability rests on a few draws, and may be far too low."
                warnings.append(Notice(code=Code.PREDICTIVE_UNRESOLVED, message=message))
        warnings += self._about_failures(plain_ranges, medians)
        return [
            CrackFailure(**row, reliability_index=hazard.reliability_index(row["probability"]))
            for row in pa.table(columns).to_pylist()
        ]

    def _failure_figure(self, failures: list[CrackFailure], tabulated: Floats) -> Spec:
        fields = self._draws.thinned(_DRAWS_SHOWN) if self._draws else OneField(self._field)
        cracks = np.geomspace(tabulated[0], tabulated[-1], _FAILURE_POINTS)
        cases = list(product(self.params.lives, self.params.at_stress))
        curves = {}
        for cycles, stress in cases[: len(PALETTE)]:
            by_draw = _probabilities(fields, np.full(len(cracks), cycles), self._threshold.plain_range(stress, cracks))
            curves[cycles, stress] = posterior_quantile(by_draw, 0.5)
        subtitle = "Posterior medians." if self._draws else ""
        if len(cases) > len(PALETTE):
            subtitle = sentences([subtitle, f"The first {len(PALETTE)} of {len(cases)} stress ranges and lives."])
        return failure_figure(cracks, curves, failures, subtitle)

    def _notes(self) -> Iterator[str]:
        geometry = self.params.geometry_factor
        if isinstance(geometry, GeometryTable) and geometry.crack_length_m[0] > 0:
            shortest = geometry.crack_length_m[0]
            yield f"Below {shortest:g} m, the geometry_factor is taken as its first value, {geometry.factor[0]:g}."

    def _about_curves(self, curves: list[KitagawaCurve]) -> Iterator[Notice]:
        low, high = self._field.supported_stress_range or (0, np.inf)
        for curve in curves:
            if not low <= curve.plain_stress_range <= high:
                message = f"A plain stress range is outside the tested {low:g} to {high:g} MPa."
                yield Notice(code=Code.EXTRAPOLATION, message=message)
        for curve in curves:
            yield from doubt_rising_life(self._field, curve.probability, curve.plain_stress_range)

    def _about_failures(self, plain_ranges: Floats, probabilities: Floats) -> Iterator[Notice]:
        is_below = np.isfinite(plain_ranges)
        if not is_below.all():
            message = (
                f"In {(~is_below).sum()} of {len(is_below)} cases the crack is at or above threshold_intensity, and "
                "grows. The diagram gives it a probability of 1 for any life, and does not say how long that takes."
            )
            yield Notice(code=Code.ABOVE_THRESHOLD, message=message)
        low, high = self._field.supported_stress_range or (0, np.inf)
        used = plain_ranges[is_below]
        if ((used < low) | (used > high)).any():
            message = f"A crack's probability is read from the field outside the tested {low:g} to {high:g} MPa."
            yield Notice(code=Code.EXTRAPOLATION, message=message)
        # Where failure is certain, the shape of the curves no longer matters.
        is_open = probabilities < 1
        yield from doubt_rising_life(self._field, probabilities[is_open], plain_ranges[is_open])


def _probabilities(fields: Fields, cycles: Floats, plain_ranges: Floats) -> Floats:
    """The probability of failure under each field, one a row. It is 1 where the plain range is infinite."""
    is_below = np.isfinite(plain_ranges)
    probabilities = np.ones((len(fields), len(plain_ranges)))
    if is_below.any():
        levels = fields.log_hazard(np.log(cycles[None, is_below]), plain_ranges[None, is_below])
        probabilities[:, is_below] = hazard.to_probability(levels)
    return probabilities


def _answer(summary: KitagawaSummary) -> str:
    curve = min(summary.curves, key=lambda curve: (curve.probability, -curve.cycles))
    borne = f"{about(curve.plain_stress_range)} MPa"
    if summary.confidence:
        confidence = chance(summary.confidence)
        borne = f"{about(curve.confidence_bound)} MPa with {confidence} confidence, and {borne} as the best estimate"
    plain = (
        f"For {chance(curve.probability)} failures in {lifetime(curve.cycles)}, an uncracked part bears "
        f"{borne}. The intrinsic crack is {about(1e3 * curve.intrinsic_length_m)} mm."
    )
    return sentences([_worst_crack(summary), plain])


def _worst_crack(summary: KitagawaSummary) -> str:
    if not summary.failure:
        return ""
    worst = max(summary.failure, key=lambda row: (row.probability, row.intensity_range))
    opening = "At worst, a" if len(summary.failure) > 1 else "A"
    crack = f"{opening} crack of {about(1e3 * worst.crack_length_m)} mm at {about(worst.stress_range)} MPa"
    if worst.plain_stress_range is None:
        return f"{crack} is above the threshold, and grows."
    probability = stated_chance(worst.probability)
    if summary.confidence and (worst.confidence_bound or 0) >= LEAST_STATED:
        probability += (
            f", or at most {chance(worst.confidence_bound or 0)} with {chance(summary.confidence)} confidence"
        )
    return f"{crack} fails within {lifetime(worst.cycles)} with a probability of {probability}."
