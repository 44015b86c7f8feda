"""A detail over its service life, against closed forms and direct simulation."""

import numpy as np
import pytest
from scipy import integrate, stats

import stayline
from stayline import damage, examples
from tests.ensembles import WIRES, draws_of, ensemble
from tests.fields import piece_life

EC3 = {"model": "ec3", "category": 71, "sigma_log10": 0.2}
LINE = {"model": "basquin", "slope": 3, "log10_intercept": 12.3, "sigma_log10": 0.2}
TRAIN = {"stress_range": [70, 55], "cycles": [1, 4]}
OLD = {"repeats_per_day": 40, "age_years": 60, "design_life_years": 100}
DOUBT = {"stress_cov": 0.1, "miner_cov": 0.3}
TRAINS_A_YEAR = 40 * 365.25
CUBES = 70**3 + 4 * 55**3
CODE_SUM = CUBES / (2e6 * 71**3)


def assess(field=EC3, spectrum=TRAIN, **options):
    return damage.assess(field=field, spectrum=spectrum, **options)


def codes(result):
    return [warning["code"] for warning in result.warnings]


def index_on_the_line(cubes, stress_cov=0.0, miner_cov=0.0):
    """`ln(Delta N / (B^3 n))` is normal."""
    stress_variance, miner_variance = np.log1p([stress_cov**2, miner_cov**2])
    mean = 12.3 * np.log(10) - np.log(cubes) + (3 * stress_variance - miner_variance) / 2
    return mean / np.sqrt((0.2 * np.log(10)) ** 2 + 9 * stress_variance + miner_variance)


def test_an_old_bridge_has_used_up_its_life():
    result = assess(service=OLD)
    service = result.service
    assert service.now.code_miner == pytest.approx(60 * TRAINS_A_YEAR * CODE_SUM)
    assert service.end.code_miner == pytest.approx(100 * TRAINS_A_YEAR * CODE_SUM)
    assert service.code_remaining_years == pytest.approx(1 / (TRAINS_A_YEAR * CODE_SUM) - 60)
    assert service.now.reliability_index == pytest.approx(stats.norm.isf(0.05) - np.log10(service.now.code_miner) / 0.2)
    assert service.passes is result.passes is False
    assert result.answer.startswith("Over its design life of 100 years the detail fails")
    assert codes(result) == []


def test_one_train_does_not_pass_without_its_period():
    assert assess().answer.startswith("Under this load, applied once, the code's check passes")
    assert "no verdict on a service life" in assess().answer
    assert assess(duration_years=2).answer.startswith("Over the 2 years that this load covers")


@pytest.mark.parametrize("growth", [0.03, -0.01])
def test_growth_holds_for_the_past_and_the_future(growth):
    def code_sum(age):
        return CODE_SUM * integrate.quad(lambda t: TRAINS_A_YEAR * (1 + growth) ** (t - 60), 0, age)[0]

    service = assess(service=OLD | {"growth": growth}, dff=2).service
    assert [service.now.code_miner, service.end.code_miner] == pytest.approx([code_sum(60), code_sum(100)])
    assert code_sum(60 + service.code_remaining_years) == pytest.approx(0.5)


def test_dwindling_traffic_may_never_reach_the_limit():
    service = assess(service={"repeats_per_day": 40, "design_life_years": 100, "growth": -0.05}).service
    assert service.passes
    assert service.code_remaining_years is None


@pytest.mark.parametrize("doubt", [{}, DOUBT, {"stress_cov": 0.25}, {"miner_cov": 0.6}])
def test_past_periods_and_model_uncertainty_on_a_line(doubt):
    past = [
        {"years": 20, "rate_factor": 0.25, "stress_factor": 0.8},
        {"years": 5, "repeats_per_day": 0},
        {"years": 10, "repeats_per_year": 1000, "spectrum": {"stress_range": [120], "cycles": [2]}},
    ]
    earlier = 20 * 3652.5 * 0.8**3 * CUBES + 10 * 1000 * 2 * 120**3

    def index(age):
        return index_on_the_line(earlier + (age - 35) * TRAINS_A_YEAR * CUBES, **doubt)

    terms = OLD | {"past": past, "target_index": 1.5}
    result = assess(LINE, service=terms, at_years=[80], model_uncertainty=doubt or None)
    service = result.service
    found = [row.reliability_index for row in (service.now, result.failure[0], service.end)]
    assert found == pytest.approx([index(60), index(80), index(100)], abs=2e-3)
    assert index(60 + service.years_to_target) == pytest.approx(1.5, abs=2e-3)
    assert service.meets_target == (index(100) >= 1.5)


def test_model_uncertainty_keeps_a_far_tail_and_leaves_the_codes_check_alone():
    once = assess(LINE, {"stress_range": [70], "cycles": [1e5]}, model_uncertainty=DOUBT)
    assert once.reliability_index == pytest.approx(index_on_the_line(1e5 * 70**3, **DOUBT), abs=5e-3)
    assert once.reliability_index > 6
    assert assess(model_uncertainty=DOUBT).code_miner == assess().code_miner


def test_model_uncertainty_across_a_knee_and_a_cutoff_agrees_with_simulation():
    stress = np.array([70, 45, 27])
    cycles = np.array([0.2, 4, 60])
    rng = np.random.default_rng(1)
    size = 400_000
    stress_factor, limit = (
        stats.lognorm(np.sqrt(np.log1p(cov**2)), scale=(1 + cov**2) ** -0.5).rvs(size, rng) for cov in (0.1, 0.3)
    )
    lives = piece_life(EC3, rng.random((size, 1)), stress_factor[:, None] * stress)
    a_year = TRAINS_A_YEAR * (cycles / lives).sum(axis=1)
    service = assess(spectrum={"stress_range": stress, "cycles": cycles}, service=OLD, model_uncertainty=DOUBT).service
    for state in (service.now, service.end):
        share = np.mean(state.age_years * a_year >= limit)
        assert state.failure_probability == pytest.approx(share, abs=4 * np.sqrt(share * (1 - share) / size))


def test_an_ensemble_in_doubt_is_the_mean_of_its_draws_closed_forms():
    fit = ensemble("basquin")
    draws = draws_of(fit)
    lines = [draws.field(index) for index in range(len(draws))]
    slope, intercept, sigma = np.array([(line.slope, line.log10_intercept, line.sigma_log10) for line in lines]).T
    stress_variance, miner_variance = np.log1p([0.1**2, 0.3**2])
    cycles = 300 * (60 * 1.1**slope + 40)
    mean = np.log(10**intercept / 400**slope / cycles) + (slope * stress_variance - miner_variance) / 2
    by_draw = stats.norm.cdf(-mean / np.sqrt((sigma * np.log(10)) ** 2 + slope**2 * stress_variance + miner_variance))

    past = [{"years": 60, "stress_factor": 1.1}]
    service = {"repeats_per_year": 300, "age_years": 60, "design_life_years": 100, "past": past}
    end = assess(fit, {"stress_range": [400], "cycles": [1]}, service=service, model_uncertainty=DOUBT).service.end
    expected = [np.median(by_draw), np.quantile(by_draw, 0.95), by_draw.mean()]
    assert [end.failure_probability, end.failure_probability_bound, end.predictive] == pytest.approx(expected, rel=0.02)


def test_a_bootstraps_bound_follows_the_service():
    fit = stayline.run("sn.fit", WIRES | {"model": "basquin", "bootstrap": 100})
    load = {"stress_range": [400], "cycles": [500]}
    end = assess(fit, load, service={"repeats_per_year": 1, "design_life_years": 100}).service.end
    (steady,) = assess(fit, load, duration_years=1, at_years=[100]).failure
    assert end.failure_probability_bound == pytest.approx(steady.confidence_bound, rel=1e-6)
    assert end.failure_probability_bound > end.failure_probability > 0


def test_a_heavy_past_ends_an_infinite_life():
    aashto = {"model": "code", "standard": "aashto", "curve": "C"}
    light = {"stress_range": [50], "cycles": [1]}
    assert assess(aashto, light, service=OLD).service.end.code_miner == 0
    service = assess(aashto, light, service=OLD | {"past": [{"years": 1, "stress_factor": 1.5}]}).service
    assert service.end.code_miner == pytest.approx(TRAINS_A_YEAR * (75**3 + 99 * 50**3) / 10**12.159)


def test_a_records_own_duration_gives_the_rate():
    record = examples.synthetic_record()
    once = damage.assess(field=EC3, signal=record)
    result = damage.assess(field=EC3, signal=record, service={"design_life_years": 50})
    assert result.service.end.code_miner == pytest.approx(once.code_miner * 50 / once.duration_years)
    assert result.service.now.code_miner == 0
    assert "short_record" in codes(result)


def test_doubtful_terms_are_warned_of():
    assert codes(assess(duration_years=1, service=OLD)) == ["two_clocks"]
    overdue = assess(service=OLD | {"design_life_years": 40})
    assert codes(overdue) == ["design_life_passed"]
    assert overdue.service.end.code_miner < 1
    assert overdue.answer.startswith("Over its 60 years so far the detail fails")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"service": {"design_life_years": 50}}, "needs repeats_per_day or repeats_per_year"),
        ({"service": OLD | {"repeats_per_year": 5}}, "not both"),
        ({"service": OLD | {"repeats_per_day": 0}}, "above zero"),
        ({"service": OLD | {"growth": 2}}, "growth"),
        ({"service": OLD | {"past": [{"years": 61}]}}, "age_years is only 60"),
        ({"service": OLD | {"past": [{"years": 5, "spectrum": TRAIN}]}}, r"service\.past\.0"),
        ({"service": OLD | {"past": [{"years": 5, "stress_factor": 2}]}, "rule": "probability"}, "rule of order"),
        ({"service": OLD | {"target_index": 3}, "field": EC3 | {"sigma_log10": None}}, "sigma_log10"),
        ({"model_uncertainty": DOUBT, "field": EC3 | {"sigma_log10": None}}, "sigma_log10"),
        ({"service": OLD | {"past": [{"years": 5, "rate_factor": 2, "repeats_per_day": 1}]}}, "rate_factor"),
        ({"model_uncertainty": {}}, "JCSS suggests"),
    ],
)
def test_refusals_name_the_cause(options, message):
    with pytest.raises(stayline.InputError, match=message):
        assess(**options)
