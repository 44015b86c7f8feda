"""The job kind `tendon.strength`: the static strength of a wire or a bundle."""

from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np
import pyarrow as pa
from pydantic import Field

from stayline.core.notices import Notice
from stayline.core.schema import Count, Model, Sparse, Stress
from stayline.core.seeds import setup_stream
from stayline.core.warning_codes import Code
from stayline.core.words import LEAST_STATED, chance, number, sampled_chance, sentences
from stayline.engine.analysis import Analysis, Findings, Part
from stayline.engine.chart import Spec
from stayline.length.analyses.references import StrengthOrFit
from stayline.length.model.dependence_correction import SAMPLES_PER_PATH
from stayline.length.model.equal_correlation import EqualCorrelation
from stayline.length.model.gumbel import gumbel_level
from stayline.length.model.pieces import MOST_DEPENDENT_PIECES, Pieces
from stayline.length.model.strength import NormalStrength, Strength
from stayline.length.model.wire_strength import WireStrength
from stayline.numerics import hazard
from stayline.numerics.estimates import Z_95
from stayline.numerics.hazard import Floats
from stayline.tendon.analyses.params import MOST_WIRES, Samples, WireParams
from stayline.tendon.analyses.reporting import STRENGTH
from stayline.tendon.figures import distribution_figure, size_figure
from stayline.tendon.model.bundle import Bundle

_CURVE_PROBABILITIES = {"p05": 0.05, "p50": 0.5}
_CURVE_PATHS = 5000
"""The dependent wires simulated for each point of the curve against length, which is only drawn and has no interval."""
_CDF_POINTS = 60
"""The points of the distribution function. Each costs one pass of Daniels's recursion."""
_LENGTH_POINTS = 9
"""The points of the curve against length. Each costs two searches, and a simulation if the pieces are dependent."""
_WIRE_POINTS = 12
"""The points of the curve against the number of wires. Each costs two searches."""
_FEWEST_CURVE_WIRES = 200
"""That curve goes at least to so many wires, to show how it levels off."""


class TendonStrengthParams(WireParams):
    """The parameters of `tendon.strength`."""

    strength: StrengthOrFit
    """The law of the tensile strength of one piece of wire, given outright or as a `length.fit` job."""
    wires: Annotated[Count, Field(ge=1, le=MOST_WIRES)] = 1
    """The number of wires, which lie in parallel and share the load equally."""
    at_stress: Annotated[list[Stress], Field(max_length=100)] = []
    """The stresses in each wire, in MPa, at which to give the probability of failure."""
    samples: Samples = 1_000_000
    """A fifth of this number of wires is simulated if the pieces follow an ARMA process. All else is exact."""

    def unused(self) -> dict[str, str]:
        if isinstance(self.dependence, EqualCorrelation):
            return dict.fromkeys(("samples", "seed"), "equally correlated pieces need no sampling")
        return {} if self.dependence else dict.fromkeys(("samples", "seed"), "independent pieces need no sampling")


class Quantile(Sparse):
    """The strength that the tendon falls short of with one probability."""

    probability: float
    """The probability of rupture at this stress."""
    value: float
    """The strength, in MPa in each wire of the intact bundle."""
    interval: tuple[float, float] | None = None
    """The 95% sampling interval of the strength in MPa, if the pieces follow an ARMA process."""


class Rupture(Sparse):
    """The probability that the tendon ruptures under one stress."""

    stress: float
    """The stress, in MPa in each wire of the intact bundle."""
    probability: float
    """The probability of rupture under this stress."""
    reliability_index: float | None = None
    """The reliability index `-Phi^-1(probability)`. It is null if the probability is 0 or 1."""
    interval: tuple[float, float] | None = None
    """The 95% sampling interval of the probability, if the pieces follow an ARMA process."""


class Comparison(Model):
    """A strength by an approximation or another model, beside the exact one."""

    probability: float
    """The probability of rupture at this stress."""
    value: float
    """The strength by this method, in MPa in each wire."""
    difference: float
    """This strength less the exact strength of the brittle bundle, in MPa."""


class TendonStrengthSummary(Sparse):
    """The summary of `tendon.strength`."""

    strength: list[Quantile]
    """The tendon's strength at each of `probabilities`."""
    failure: list[Rupture]
    """The probability of rupture at each of `at_stress`."""
    pieces: float
    """The number of pieces in each wire, which is its length over that of the strength law."""
    large_bundle: list[Comparison] = []
    """The strengths by Daniels's normal limit for many wires. They are given for more than one wire."""
    ductile: list[Comparison] = []
    """The strengths if the wires yielded instead of breaking. They are given for more than one wire."""
    gumbel: list[Comparison] = []
    """The strengths by the Gumbel limit, which ignores dependence, for one evenly stressed wire of normal pieces."""


class TendonStrength(Analysis[TendonStrengthParams]):
    """The static strength of a wire, or of a bundle of brittle wires, at any length."""

    kind = "tendon.strength"
    title = "Static strength of a tendon"
    method = (
        "Each wire breaks at its weakest piece, and wires are independent of one another. They are brittle and share "
        "the load equally, so the bundle's strength follows Daniels's exact distribution. Only an ARMA process needs "
        "sampling, and only then is there an interval. The strength of a piece is taken as exact, and friction "
        "between the wires is ignored."
    )
    units = {"value": "MPa", "difference": "MPa"}
    reporting = STRENGTH
    params_model = TendonStrengthParams
    summary_model = TendonStrengthSummary
    example = {"strength": {"mean": 1800, "sd": 82.8, "length_m": 1}, "wires": 200, "length_m": 25, "seed": 1}

    def prepare(self) -> None:
        self._strength: Strength = self.inputs.resolve(self.params.strength)
        self._process = self.params.process(self.inputs)

    def _wire(self, length_m: float, paths: int) -> WireStrength:
        pieces = Pieces(length_m, self._strength.length_m, self.params.stress_law, self._process)
        return WireStrength(self._strength, pieces, setup_stream(self.params.drawn_seed, "dependence"), paths)

    def finish(self, parts: Iterator[Part]) -> Findings:
        params = self.params
        paths = params.samples // SAMPLES_PER_PATH
        wire = self._wire(params.length_m, paths)
        bundle = Bundle(wire.level(), params.wires)
        summary = self._summarise(wire, bundle)
        tables = {"strength_cdf": self._cdf(bundle), "by_length": self._by_length(), "by_wires": self._by_wires(bundle)}
        warnings = [_NO_STRENGTH] if any(row.value == 0 for row in summary.strength) else []
        notes = []
        if wire.paths and wire.paths != paths:
            notes.append(f"For {params.samples:,} samples, the limits on work give {wire.paths:,} simulated wires.")
        answer = _answer(summary)
        if isinstance(self._process, EqualCorrelation):
            answer += f" The pieces of a wire are all correlated by {self._process.correlation:g}."
        return Findings(summary, tables, self._figures(tables), warnings, answer, notes)

    def _summarise(self, wire: WireStrength, bundle: Bundle) -> TendonStrengthSummary:
        params = self.params
        # The ends of the 95% interval of the sampled dependence, if there is any.
        weak = Bundle(wire.level(Z_95), params.wires)
        strong = Bundle(wire.level(-Z_95), params.wires)

        strengths = []
        for probability in params.probabilities:
            extras = {"interval": (weak.strength(probability), strong.strength(probability))} if wire.paths else {}
            strengths.append(Quantile(probability=probability, value=bundle.strength(probability), **extras))

        failures = []
        for stress in params.at_stress:
            extras = {"interval": (strong.failure(stress), weak.failure(stress))} if wire.paths else {}
            probability = bundle.failure(stress)
            index = hazard.reliability_index(probability)
            failures.append(Rupture(stress=stress, probability=probability, reliability_index=index, **extras))

        comparisons: dict[str, Any] = {}
        for name, values in self._comparisons(bundle, wire.pieces, np.array(params.probabilities)).items():
            comparisons[name] = [
                Comparison(probability=exact.probability, value=value, difference=value - exact.value)
                for exact, value in zip(strengths, values, strict=True)
            ]
        return TendonStrengthSummary(strength=strengths, failure=failures, pieces=wire.pieces.count, **comparisons)

    def _figures(self, tables: dict[str, pa.Table]) -> dict[str, Spec]:
        wires = "1 wire" if self.params.wires == 1 else f"{self.params.wires} wires"
        length = f"{self.params.length_m:g} m"
        pieces = ""
        if isinstance(self._process, EqualCorrelation):
            pieces = f"; pieces correlated by {self._process.correlation:g}"
        return {
            "strength": distribution_figure(tables["strength_cdf"], f"{wires}, {length}{pieces}"),
            "by_length": size_figure(tables["by_length"], "Strength against length", "Length (m)", wires + pieces),
            "by_wires": size_figure(tables["by_wires"], "Strength against number of wires", "Wires", length + pieces),
        }

    def _comparisons(self, bundle: Bundle, pieces: Pieces, probabilities: Floats) -> dict[str, Floats]:
        """The strengths by each approximation or other model that applies, under its name in the summary."""
        if bundle.wires > 1:
            return {"large_bundle": bundle.large_bundle(probabilities), "ductile": bundle.ductile(probabilities)}
        if isinstance(self._strength, NormalStrength) and pieces.count >= 2 and not self.params.stress_law:
            levels = gumbel_level(hazard.from_probability(probabilities), pieces.count)
            return {"gumbel": self._strength.stress(levels - np.log(pieces.count))}
        return {}

    def _cdf(self, bundle: Bundle) -> pa.Table:
        """Tabulate the distribution function from 0.1%, or the least probability asked for, to 99.9%."""
        smallest = min([1e-3, *self.params.probabilities])
        stresses = np.linspace(bundle.strength(smallest), bundle.strength(0.999), _CDF_POINTS)
        return pa.table({"stress": stresses, "probability": [bundle.failure(stress) for stress in stresses]})

    def _by_length(self) -> pa.Table:
        """Tabulate strength from the length of one piece to well past that of the tendon."""
        piece_m = self._strength.length_m
        length_m = self.params.length_m
        longest = max(3 * length_m, 10 * piece_m)
        if self._process:
            longest = min(longest, MOST_DEPENDENT_PIECES * piece_m)
        lengths = np.geomspace(min(piece_m, length_m), longest, _LENGTH_POINTS)
        bundles = [Bundle(self._wire(length, _CURVE_PATHS).level(), self.params.wires) for length in lengths]
        return pa.table({"length_m": lengths, **_curves(bundles)})

    def _by_wires(self, bundle: Bundle) -> pa.Table:
        """Tabulate the strength of bundles of more and more of the same wires."""
        counts = np.unique(np.geomspace(1, max(bundle.wires, _FEWEST_CURVE_WIRES), _WIRE_POINTS).round().astype(int))
        return pa.table({"wires": counts, **_curves([Bundle(bundle.wire_level, int(count)) for count in counts])})


def _curves(bundles: list[Bundle]) -> dict[str, list[float]]:
    return {name: [bundle.strength(share) for bundle in bundles] for name, share in _CURVE_PROBABILITIES.items()}


_NO_STRENGTH = Notice(
    code=Code.NO_STRENGTH,
    message="The normal law gives a negative strength at this length and probability, which is shown as 0. It cannot "
    "describe wires so long; estimate the reference length with length.fit, or use a Weibull law.",
)


def _answer(summary: TendonStrengthSummary) -> str:
    """The lowest strengths that were asked for, and the probability at the greatest stress."""
    parts = []
    if lowest := sorted(summary.strength, key=lambda row: row.probability)[:2]:
        points = ", and ".join(f"{chance(row.probability)} at {number(row.value)} MPa" for row in lowest)
        parts.append(f"The probability of rupture is {points} in each wire.")
    if summary.failure:
        row = max(summary.failure, key=lambda row: row.stress)
        at_most = row.interval[1] if row.interval else LEAST_STATED
        parts.append(f"At {number(row.stress)} MPa the probability is {sampled_chance(row.probability, at_most)}.")
    return sentences(parts) or "The tables give the tendon's strength."
