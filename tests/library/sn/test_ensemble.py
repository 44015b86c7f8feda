"""The ensemble's formulas against the fields', and its sampler against a posterior found by quadrature."""

import numpy as np
import pytest
from scipy import special, stats

import stayline
from stayline import InputError, examples, sn
from stayline.numerics import hazard
from stayline.sn.ensemble import laws
from stayline.sn.ensemble.answers import posterior_quantile
from stayline.sn.ensemble.draws import Draws
from stayline.sn.ensemble.members import MEMBERS
from stayline.sn.ensemble.posterior import Likelihood
from stayline.sn.fitting.specimens import Specimens

WIRES = {name: np.array(values, dtype=float) for name, values in examples.wire_test_columns().items()}
FAILED = WIRES["runout"] == 0
members = pytest.mark.parametrize("member", MEMBERS, ids=lambda member: member.name)


def fit(columns=WIRES, **params):
    data = {"columns": {name: np.asarray(values).tolist() for name, values in columns.items()}}
    return sn.fit(data=data, model="ensemble", **{"length_m": 1.96, "seed": 1} | params)


def codes(result):
    return {warning["code"] for warning in result.warnings}


@pytest.fixture(scope="module")
def wires():
    questions = [{"stress_range": 300, "probability": 0.05}, {"cycles": 2e6, "probability": 0.05}]
    return fit(predict=[*questions, {"cycles": 1e6, "stress_range": 300}])


def from_prior(member, count):
    specimens = Specimens(WIRES["stress_range"], WIRES["cycles"], FAILED, np.ones(len(FAILED)))
    points = np.random.default_rng(0).standard_normal((count, len(member.parameters)))
    return Likelihood(specimens).draws(member, points)


@members
@pytest.mark.parametrize("stress", [630.0, 300.0])
def test_the_compiled_formulas_are_those_of_the_fields(member, stress):
    draws = from_prior(member, 25)
    levels = np.array([-25.0, -14, -8, -4, -1, 0.5])
    for index, log_lives in enumerate(draws.log_life(levels[None], stress)):
        field = draws.field(index)
        exact = field.log_life(levels, stress)
        assert log_lives == pytest.approx(exact, abs=5e-3)
        reached = exact[np.isfinite(exact)]
        one = draws.take([index])
        assert one.log_hazard(reached[None], stress)[0] == pytest.approx(levels[np.isfinite(exact)], abs=5e-3)
        assert one.log_density(reached[None], stress)[0] == pytest.approx(field.log_density(reached, stress), abs=0.05)


@members
def test_the_likelihood_takes_runouts_and_mixed_lengths(member):
    lengths = np.resize([1.0, 0.5, 4.0], len(FAILED))
    specimens = Specimens(WIRES["stress_range"], WIRES["cycles"], FAILED, lengths)
    likelihood = Likelihood(specimens)
    run = likelihood.run(member, 400, np.random.default_rng(0))
    draws = likelihood.draws(member, run.points[::40])
    exact = [specimens.log_likelihood(draws.field(index)) for index in range(len(draws))]
    assert run.log_likelihoods[::40] == pytest.approx(exact, abs=0.02)


@members
def test_the_prior_is_anchored_on_the_median_at_the_highest_stress(member):
    medians = from_prior(member, 2000).log_life(hazard.from_probability(0.5), 630.0)
    anchor = np.log(WIRES["cycles"][WIRES["stress_range"] == 630]).mean()
    assert np.quantile(medians, [0.16, 0.5, 0.84]) == pytest.approx(anchor + np.array([-1.5, 0, 1.5]), abs=0.2)


def test_a_line_has_the_posterior_and_the_evidence_that_quadrature_gives():
    log_stress = np.log(WIRES["stress_range"] / 630)
    log_life = np.log(WIRES["cycles"])
    axes = [np.linspace(*ends, 70) for ends in ((9, 12.8), (-0.7, 1.1), (-0.5, 1.7))]
    median, slope_score, scatter_score = (grid[..., None] for grid in np.meshgrid(*axes, indexing="ij"))
    slope = 4 * np.exp(0.7 * slope_score)
    lives = stats.norm(median - slope * log_stress, 0.4 * np.exp(scatter_score))
    log_density = np.where(FAILED, lives.logpdf(log_life), lives.logsf(log_life)).sum(axis=-1, keepdims=True)
    log_density += stats.norm.logpdf(median, log_life[log_stress == 0].mean(), 1.5)
    log_density += stats.norm.logpdf(slope_score) + stats.norm.logpdf(scatter_score)
    evidence = special.logsumexp(log_density) + np.log([axis[1] - axis[0] for axis in axes]).sum()
    short_lives = median - slope * np.log(300 / 630) + 0.4 * np.exp(scatter_score) * special.ndtri(0.01)
    weights = special.softmax(log_density).ravel()
    bound, estimate = np.exp(np.quantile(short_lives.ravel(), [0.05, 0.5], weights=weights, method="inverted_cdf"))

    found = fit(models=["basquin"], draws=4000, predict=[{"stress_range": 300, "probability": 0.01}])
    assert found.weights[0].log_evidence == pytest.approx(evidence, abs=0.03)
    assert found.predictions[0].cycles == pytest.approx(estimate, rel=0.02)
    assert found.predictions[0].confidence_bound == pytest.approx(bound, rel=0.05)


def test_the_wire_tests_favour_a_random_limit_and_give_no_warning(wires):
    weights = [row.weight for row in wires.weights]
    assert weights == sorted(weights, reverse=True)
    assert sum(weights) == pytest.approx(1)
    assert sum(row.weight for row in wires.weights if row.model.startswith("random")) > 0.99
    assert wires.sampler.converged
    assert wires.warnings == []


def test_predictions_are_the_median_the_quantiles_and_the_mixture_of_the_draws(wires):
    draws = Draws.of_table(wires.tables["posterior"], sn.RandomFatigueLimit(**wires.summary["field"]))
    fields = [draws.field(index) for index in range(len(draws))]
    life, stress, failure = wires.predictions
    probabilities = np.array(
        [field.cdf([life.predictive, 2e6, 1e6], [300, stress.predictive, 300]) for field in fields]
    )
    assert probabilities.mean(axis=0) == pytest.approx([0.05, 0.05, failure.predictive], rel=2e-3)
    assert np.quantile(probabilities[:, 2], [0.5, 0.95]) == pytest.approx(
        [failure.probability, failure.confidence_bound], rel=0.01
    )
    at_bounds = np.array([field.cdf([life.confidence_bound, 2e6], [300, stress.confidence_bound]) for field in fields])
    assert (at_bounds > 0.05).mean(axis=0) == pytest.approx([0.05, 0.05], abs=0.003)


def test_other_units_give_the_same_posterior(wires):
    scaled = fit(WIRES | {"stress_range": WIRES["stress_range"] / 7, "cycles": WIRES["cycles"] * 10})
    assert [row.weight for row in scaled.weights] == pytest.approx([row.weight for row in wires.weights], abs=0.03)


def test_counts_are_repeated_rows_and_a_seed_repeats():
    counted = fit(WIRES | {"count": np.full(len(FAILED), 2)}, models=["castillo", "basquin"])
    repeated = fit({name: np.tile(values, 2) for name, values in WIRES.items()}, models=["basquin", "castillo"])
    assert [row.log_evidence for row in counted.weights] == pytest.approx(
        [row.log_evidence for row in repeated.weights]
    )
    assert [row.prior for row in counted.weights] == [0.5, 0.5]


def test_many_tests_find_the_model_that_made_them():
    rng = np.random.default_rng(0)
    stress = np.repeat([200.0, 280, 400, 600], 40)
    lives = 10 ** (16.2 - 4 * np.log10(stress) + 0.15 * np.log(rng.standard_exponential(len(stress))))
    found = fit({"stress_range": stress, "cycles": lives}, models=["basquin", "weibull_basquin"], draws=400)
    assert (found.weights[0].model, found.sampler.converged) == ("weibull_basquin", True)
    assert found.field.slope == pytest.approx(4, abs=0.15)


def test_three_tests_leave_the_answer_to_the_prior():
    assert "prior_decides" in codes(fit({"stress_range": [500, 400, 400], "cycles": [1e5, 2e5, 3.1e5]}, draws=400))


def test_a_sampler_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr("stayline.numerics.tempering._MOST_STAGES", 1)
    monkeypatch.setattr("stayline.numerics.tempering._ROUNDS", (1, 1))
    monkeypatch.setattr("stayline.numerics.tempering._MOST_MOVES", 0)
    found = fit(draws=400)
    assert not found.sampler.converged
    assert "not_converged" in codes(found)


def test_a_predictive_answer_beyond_the_draws_is_warned_of():
    found = fit(models=["castillo"], draws=400, predict=[{"stress_range": 400, "probability": 1e-9}])
    assert "predictive_unresolved" in codes(found)


@pytest.mark.parametrize(
    ("params", "cause"),
    [
        ({"model": "ensemble", "bootstrap": 200}, "takes no method or bootstrap"),
        ({"model": "castillo", "draws": 2000}, "for model 'ensemble'"),
        ({"model": "ensemble", "models": ["stussi"]}, "models"),
        ({"model": "ensemble", "data": {"columns": {"stress_range": [300] * 4, "cycles": [1, 2, 3, 4]}}}, "one stress"),
    ],
)
def test_a_request_that_cannot_be_met_is_refused(params, cause):
    with pytest.raises(InputError, match=cause):
        stayline.run("sn.fit", {"data": {"columns": examples.wire_test_columns()}} | params)


def test_a_draws_quantile_is_found_where_newtons_steps_swing_across_it():
    row = np.array([[22, -8, 0.4, 5.3, 2.5]])
    draw = Draws(np.array([laws.SEV_LIMIT]), row)
    log_life = draw.log_life(hazard.from_probability(special.expit([[3.8]])), np.exp(13.0))
    assert special.logit(draw.field(0).cdf(np.exp(log_life), np.exp(13.0))) == pytest.approx(3.8, abs=0.01)


def test_equal_weights_give_the_posterior_quantile_of_none():
    # Rounding in the sum of these weights would pick the 301st.
    ranks = np.arange(1.0, 6001)
    assert posterior_quantile(ranks, [0.05, 0.5], np.full(6000, 1e-3)).tolist() == [300, 3000]
    assert posterior_quantile(np.array([1, 2, np.inf]), [0.5, 0.7], np.array([0.1, 0.5, 0.4])).tolist() == [2, np.inf]
