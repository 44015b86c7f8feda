"""The course of `sn.fit` with `model: ensemble`, from the runs of each model to the posterior's findings."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from stayline.core.errors import InputError
from stayline.core.notices import Notice
from stayline.core.seeds import setup_stream, shard_stream
from stayline.core.warning_codes import Code
from stayline.core.words import about, chance, sentences
from stayline.engine.analysis import Findings, Part
from stayline.length.analyses.scaling import WeakestLink
from stayline.numerics.tempering import Run
from stayline.sn.analyses.fit import posterior_exhibits
from stayline.sn.analyses.fit.notices import ensemble_warnings
from stayline.sn.analyses.fit.params import SnFitParams
from stayline.sn.analyses.fit.predictions import about_predictions, predict_from_draws
from stayline.sn.analyses.fit.summary import ModelWeight, Sampler, SnFitSummary
from stayline.sn.ensemble.draws import Draws
from stayline.sn.ensemble.members import MEMBERS
from stayline.sn.ensemble.posterior import RUNS_A_MODEL, Likelihood, ModelPosterior, Posterior
from stayline.sn.fields.field import SnField
from stayline.sn.fitting import diagnostics
from stayline.sn.fitting.estimator import Estimator
from stayline.sn.fitting.inference import Question
from stayline.sn.fitting.specimens import Specimens

_WEIGHT_THAT_MATTERS = 0.01
"""The diagnostics of the sampler are the worst among the models with at least this weight."""
_HIGHEST_R_HAT = 1.05
_FEWEST_EFFECTIVE_DRAWS = 200
_GREATEST_WEIGHT_ERROR = 0.1
_FURTHEST_FROM_THE_PRIOR = 3.0
_GREATEST_PRIOR_SHARE = 0.6
"""Two dozen tests leave about a third of the prior's width, and half a dozen leave most of it."""


class EnsembleFit:
    def __init__(self, params: SnFitParams, specimens: Specimens, length_m: float | None) -> None:
        self._params = params
        self._specimens = specimens
        self._likelihood = Likelihood(specimens)
        self._members = [member for member in MEMBERS if not params.models or member.name in params.models]
        self._length_m = length_m
        self.shards = RUNS_A_MODEL * len(self._members)

    def shard(self, index: int) -> Part:
        """One run of one model. Its random numbers do not depend on which other models are fitted."""
        member = self._members[index // RUNS_A_MODEL]
        rng = shard_stream(self._params.seed or 0, RUNS_A_MODEL * member.law + index % RUNS_A_MODEL)
        run = self._likelihood.run(member, self._params.draws, rng)
        return {name: np.asarray(value) for name, value in vars(run).items()}

    def finish(self, parts: Iterator[Part]) -> Findings:
        params = self._params
        specimens = self._specimens
        models = [ModelPosterior(member, [_run(next(parts)) for _ in range(RUNS_A_MODEL)]) for member in self._members]
        posterior = Posterior(self._likelihood, models)
        rng = setup_stream(params.seed or 0, "draws")
        draws = self._stated(posterior.draws(params.draws, rng))
        field = self._stated(posterior.likeliest()).field(0)
        confidence = params.asked_confidence

        entries: dict[str, Any] = {}
        if params.predict:
            entries["predictions"] = [predict_from_draws(question, draws, confidence) for question in params.predict]
        if weakest_link := self._weakest_link(field):
            entries["weakest_link"] = weakest_link
        summary = SnFitSummary(
            field=field,
            method="sequential_monte_carlo",
            specimens=len(specimens),
            runouts=int((~specimens.failed).sum()),
            log_likelihood=specimens.log_likelihood(field),
            aic=None,
            kolmogorov_distance=diagnostics.kolmogorov_distance(field, specimens),
            log_error_sum=diagnostics.log_error_sum(field, specimens),
            endurance_limit=None,
            confidence=confidence,
            bounds="posterior",
            weights=_weights(posterior),
            sampler=_sampler(posterior, draws, posterior.prior_share(draws, rng)),
            **entries,
        )
        tables, figures = posterior_exhibits.exhibits(summary, draws, specimens, confidence)
        tables["weights"] = pa.Table.from_pylist([row.model_dump() for row in summary.weights])
        warnings = [*_about_sampling(summary), *ensemble_warnings(summary, specimens)]
        warnings += about_predictions(zip(params.predict, summary.predictions, strict=True), draws)
        return Findings(summary, tables, figures, warnings, _answer(summary, draws, specimens))

    def _stated(self, draws: Draws) -> Draws:
        """Add the length and the stresses for which the draws hold."""
        stress = self._specimens.stress
        return replace(draws, length_m=self._length_m, tested_stress_range=(float(stress.min()), float(stress.max())))

    def _weakest_link(self, field: SnField) -> WeakestLink | None:
        """Test the length law under the likeliest model, if the tests are of several lengths."""
        if np.ptp(self._specimens.relative_length) == 0:
            return None
        options = field.model_dump(include={"model", "life_distribution", "limit_distribution"})
        estimator = Estimator(**options) if options["model"] != "weibull_basquin" else Estimator(model="basquin")
        try:
            exponent, p_value = diagnostics.length_exponent(estimator, estimator.fit(self._specimens), self._specimens)
        except InputError:
            return None
        return WeakestLink(exponent=exponent, p_value=p_value)


def _run(part: Part) -> Run:
    figures = (float(part["log_evidence"]), int(part["stages"]), float(part["effective_draws"]))
    return Run(part["points"], part["log_likelihoods"], *figures)


def _weights(posterior: Posterior) -> list[ModelWeight]:
    rows = [
        ModelWeight(
            model=model.member.name,
            weight=weight,
            prior=prior,
            log_evidence=model.log_evidence if np.isfinite(model.log_evidence) else None,
        )
        for model, weight, prior in zip(posterior.models, posterior.weights, posterior.priors, strict=True)
    ]
    return sorted(rows, key=lambda row: -row.weight)


def _sampler(posterior: Posterior, draws: Draws, prior_share: float) -> Sampler:
    models = [
        model
        for model, weight in zip(posterior.models, posterior.weights, strict=True)
        if weight >= _WEIGHT_THAT_MATTERS
    ]
    runs = [run for model in models for run in model.runs]
    r_hat = max(model.r_hat for model in models)
    effective_draws = min(sum(run.effective_draws for run in model.runs) for model in models)
    is_steady = r_hat <= _HIGHEST_R_HAT and posterior.weight_error <= _GREATEST_WEIGHT_ERROR
    return Sampler(
        draws=len(draws),
        stages=max(run.stages for run in runs),
        effective_draws=effective_draws,
        r_hat=r_hat,
        weight_error=posterior.weight_error,
        prior_share=prior_share,
        prior_conflict=max(float(np.abs(model.points.mean(axis=0)).max()) for model in models),
        converged=is_steady and effective_draws >= _FEWEST_EFFECTIVE_DRAWS,
    )


def _about_sampling(summary: SnFitSummary) -> Iterator[Notice]:
    sampler = summary.sampler
    assert sampler
    if not sampler.converged:
        message = (
            f"The sampler has not converged: between two independent runs r_hat is {about(sampler.r_hat)} and a weight "
            f"is uncertain by {sampler.weight_error:.2f}, and they are worth {sampler.effective_draws:.0f} draws. The "
            "bounds may be wrong; fit again with more draws."
        )
        yield Notice(code=Code.NOT_CONVERGED, message=message)
    if sampler.prior_share > _GREATEST_PRIOR_SHARE:
        message = (
            f"The tests leave {sampler.prior_share:.0%} of the prior's doubt about the strength or the scatter, so "
            "the prior decides much of the answer. More tests are needed."
        )
        yield Notice(code=Code.PRIOR_DECIDES, message=message)
    if sampler.prior_conflict > _FURTHEST_FROM_THE_PRIOR:
        message = (
            f"The tests put a parameter {sampler.prior_conflict:.1f} deviations from where its prior expects it, so "
            "the prior pulls on the answer. Check the units, and compare with a fit of one model."
        )
        yield Notice(code=Code.PRIOR_DECIDES, message=message)


def _answer(summary: SnFitSummary, draws: Draws, specimens: Specimens) -> str:
    best = summary.weights[0]
    title = next(member.title for member in MEMBERS if member.name == best.model)
    cycles = float(f"{specimens.cycles.max():.2g}")
    strength = predict_from_draws(Question(cycles=cycles, probability=0.05), draws, summary.confidence or 0)
    weighed = f"The {summary.specimens} tests, with {summary.runouts} run-outs, are fitted"
    if len(summary.weights) > 1:
        weighed += f" by {len(summary.weights)} models, of which {title!r} has the most weight, {best.weight:.0%}."
    else:
        weighed += f" by the model {title!r} alone."
    bounded = (
        f"With {chance(summary.confidence or 0)} confidence, the range at which 5% of specimens fail within "
        f"{about(cycles)} cycles is at least {about(strength.confidence_bound)} MPa. The best estimate is "
        f"{about(strength.stress_range)} MPa."
    )
    return sentences([bounded, weighed])
