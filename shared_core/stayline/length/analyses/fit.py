"""The job kind `length.fit`: a strength law and its reference length, from tensile tests."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, Literal

import numpy as np
import pyarrow as pa
from pydantic import ValidationError

from stayline import examples
from stayline.core.errors import FitError, InputError
from stayline.core.notices import Notice
from stayline.core.schema import Length, Model, Sparse, Unbounded
from stayline.core.warning_codes import Code
from stayline.core.words import about
from stayline.engine.analysis import Analysis, Findings, Part
from stayline.engine.references import Table
from stayline.length.analyses.reporting import FIT
from stayline.length.analyses.scaling import WeakestLink, about_scaling
from stayline.length.figures import MOST_SEPARATE_LENGTHS, paper_figure, profile_figure
from stayline.length.model.reference_length import ReferenceLength
from stayline.length.model.strength import NormalStrength, WeibullStrength
from stayline.length.model.strength_tests import Family, Line, StrengthTests
from stayline.numerics.paper import plotting_levels
from stayline.tables.kinds import COUNT, Kind, Role

TENSILE_TESTS = Kind(
    "tensile tests",
    20_000,
    (
        Role("value", "MPa", least=1e-6, most=1e5),
        Role("length_m", "m", least=1e-6, most=1e6, required=False),
        Role("censored", required=False, is_flag=True),
        COUNT,
    ),
)
_FEWEST_FAILURES = 8
"""Fewer broken specimens than this say next to nothing about three parameters."""


class LengthFitParams(Model):
    """The parameters of `length.fit`."""

    data: Table
    """The tests have `value` in MPa, and optionally `length_m`, `count`, and `censored` where a specimen held."""
    length_m: Length | None = None
    """The specimens' length in metres, if the data have no such column."""
    model: Family = "normal"
    """The law of strength at the reference length is normal or Weibull."""
    method: Literal["ml", "least_squares"] = "ml"
    """The law is fitted by maximum likelihood (`ml`), or by least squares on probability paper."""
    reference_length_m: Length | None = None
    """This fixes the length in metres at which strength is normal, or at which the Weibull law is stated."""


class Rival(Model):
    """One model of strength, fitted by maximum likelihood for comparison with the others."""

    strength: NormalStrength | WeibullStrength
    """The strength law that this model gives."""
    log_likelihood: float
    """The greatest log-likelihood of the tests under this model."""
    aic: float
    """Akaike's information criterion for this model. A lower one is better."""


class LengthFitSummary(Sparse):
    """The summary of `length.fit`."""

    strength: NormalStrength | WeibullStrength
    """The fitted law can be the `strength` of another job, outright or as `{"job": ID}`."""
    specimens: int
    """The number of specimens, broken or not."""
    censored: int
    """The number of specimens that did not break."""
    log_likelihood: float
    """The log-likelihood of the tests under the fitted law."""
    reference_length_interval: tuple[Unbounded, Unbounded]
    """The normal model's 95% profile interval of the reference length, in metres. An unlimited end is null."""
    alternatives: dict[str, Rival]
    """The models `normal`, `normal_at_test_length` and `weibull` are each fitted by likelihood, for comparison."""
    weakest_link: WeakestLink | None = None
    """The weakest-link law is tested if the specimens have more than one length."""


class LengthFit(Analysis[LengthFitParams]):
    """Estimate, from tensile tests, the reference length at which a wire's strength is normal; or a Weibull law."""

    kind = "length.fit"
    title = "Fit the length effect"
    method = (
        "A wire is taken as a chain of independent pieces, which breaks at the weakest. Strength is normal, or "
        "Weibull, at one reference length, which is estimated with the other parameters unless it is given. Specimens "
        "that did not break contribute their survival. The reference length is weakly identified, and its interval is "
        "by profile likelihood."
    )
    units = {"mean": "MPa", "sd": "MPa", "scale": "MPa", "reference_length_interval": "m"}
    reporting = FIT
    params_model = LengthFitParams
    summary_model = LengthFitSummary
    example = {"data": {"columns": examples.synthetic_strengths()}}

    def prepare(self) -> None:
        table = self.inputs.table(self.params.data, TENSILE_TESTS, "data")
        column = {name: table[name].to_numpy() for name in table.column_names}
        if ("length_m" in column) == bool(self.params.length_m):
            raise InputError("give the specimens' length either here or as a column of the data", field="length_m")
        lengths = column.get("length_m", np.full(len(table), self.params.length_m))
        failed = ~column.get("censored", np.zeros(len(table), dtype=bool))
        if failed.sum() < _FEWEST_FAILURES or len(np.unique(column["value"][failed])) < 3:
            raise FitError(
                f"needs at least {_FEWEST_FAILURES} broken specimens, of 3 different strengths", field="data"
            )
        self._tests = StrengthTests.ordered(column["value"], lengths, failed)
        self._reference_length = ReferenceLength(self._tests)

    @property
    def _estimates_length(self) -> bool:
        """Whether the reference length is estimated. A Weibull law keeps its form at any length, and needs none."""
        return self.params.model == "normal" and not self.params.reference_length_m

    def finish(self, parts: Iterator[Part]) -> Findings:
        summary = self._summarise()
        paper = self._paper(summary.strength)
        profile = self._profile()
        tables = {"probability_paper": paper, "profile": profile}
        figures = {"probability_paper": paper_figure(paper, summary.strength), "profile": profile_figure(profile)}
        return Findings(summary, tables, figures, list(self._warnings(summary)), _answer(summary))

    def _stated_length(self) -> float:
        """The length in metres at which the fitted law is stated."""
        if not self._estimates_length:
            return self.params.reference_length_m or self._tests.typical_length
        if self.params.method == "ml":
            return np.exp(self._reference_length.by_likelihood)
        return np.exp(self._reference_length.by_least_squares)

    def _summarise(self) -> LengthFitSummary:
        family = self.params.model
        tests = self._tests
        length_m = self._stated_length()
        sizes = tests.lengths / length_m
        fit = tests.maximum_likelihood if self.params.method == "ml" else tests.least_squares
        line = fit(family, sizes)
        strength = _law(family, line, length_m)

        extras: dict[str, Any] = {}
        if np.ptp(tests.lengths) > 0:
            exponent, p_value = self._reference_length.length_exponent(family)
            extras["weakest_link"] = WeakestLink(exponent=exponent, p_value=p_value)
        return LengthFitSummary(
            strength=strength,
            specimens=len(sizes),
            censored=int((~tests.failed).sum()),
            log_likelihood=tests.log_likelihood(family, sizes, line),
            reference_length_interval=self._reference_length.interval(),
            alternatives=dict(self._alternatives()),
            **extras,
        )

    def _alternatives(self) -> Iterator[tuple[str, Rival]]:
        """Fit each model by likelihood, with its `AIC = 2 (parameters - ln L)` (Akaike, 1974)."""
        models: dict[str, tuple[Family, float, int]] = {
            "normal": ("normal", np.exp(self._reference_length.by_likelihood), 3),
            "normal_at_test_length": ("normal", self._tests.typical_length, 2),
            "weibull": ("weibull", self._tests.typical_length, 2),
        }
        for name, (family, length_m, parameters) in models.items():
            line = self._tests.maximum_likelihood(family, self._tests.lengths / length_m)
            with suppress(FitError):
                law = _law(family, line, length_m)
                yield name, Rival(strength=law, log_likelihood=line.objective, aic=2 * (parameters - line.objective))

    def _profile(self) -> pa.Table:
        grid = self._reference_length.grid
        log_likelihoods = np.array([self._reference_length.profile_log_likelihood(point) for point in grid])
        return pa.table({"length_m": np.exp(grid), "log_likelihood": log_likelihoods})

    def _paper(self, strength: NormalStrength | WeibullStrength) -> pa.Table:
        """Rank each length's failures on their own, so that a departure from weakest-link scaling shows."""
        tests = self._tests
        tested_lengths = np.unique(tests.lengths)
        if len(tested_lengths) <= MOST_SEPARATE_LENGTHS:
            groups = [tests.lengths == length for length in tested_lengths]
        else:
            groups = [tests.lengths > 0]
        parts = []
        for in_group in groups:
            group = StrengthTests(tests.values[in_group], tests.lengths[in_group], tests.failed[in_group])
            if group.failed.any():
                levels = plotting_levels(group.failed, group.lengths / strength.length_m)
                parts.append([group.values[group.failed], group.lengths[group.failed], levels])
        values, lengths, levels = np.concatenate(parts, axis=1)
        return pa.table({"value": values, "length_m": lengths, "log_hazard": levels})

    def _warnings(self, summary: LengthFitSummary) -> Iterator[Notice]:
        if self._estimates_length and None in summary.reference_length_interval:
            message = (
                "The tests do not limit the reference length on both sides, and long wires' strength depends on it. "
                "Compare the alternatives, or test a second length."
            )
            yield Notice(code=Code.REFERENCE_LENGTH_UNBOUNDED, message=message)
        yield from about_scaling(summary.weakest_link, "strength")


def _law(family: Family, line: Line, length_m: float) -> NormalStrength | WeibullStrength:
    """The strength law that a line on probability paper stands for."""
    # A length that has been through its logarithm is given back as it was written.
    length_m = float(f"{length_m:.12g}")
    try:
        if family == "normal":
            return NormalStrength(mean=line.location, sd=line.scale, length_m=length_m)
        return WeibullStrength(scale=np.exp(line.location), shape=1 / line.scale, length_m=length_m)
    except ValidationError:
        raise FitError(f"the tests give no usable {family} law; check their units and scatter", field="data") from None


def _answer(summary: LengthFitSummary) -> str:
    law = summary.strength
    if isinstance(law, NormalStrength):
        description = f"normal, with a mean of {about(law.mean)} MPa and a deviation of {about(law.sd)} MPa"
    else:
        description = f"Weibull, with a scale of {about(law.scale)} MPa and a shape of {about(law.shape)}"
    return f"At a length of {about(law.length_m)} m, strength is {description}."
