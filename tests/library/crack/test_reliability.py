"""Random cracks and their inspections, against closed forms and quadrature over the closed-form growth."""

import numpy as np
import pytest
from scipy import optimize, stats

from stayline import InputError
from stayline.crack.analyses.growth.params import InspectedCrack
from stayline.crack.model.detail import Detail
from stayline.crack.model.loading import Load
from stayline.crack.model.study import Study
from stayline.crack.model.updating import Questions
from tests.cracks import LAW, PLAIN, blocks, codes, grown, lognormal, paris_cycles, paris_size

RATE = 40_000
RANDOM = {"law": LAW | {"coefficient": lognormal(1e-11, 0.5)}, "initial_m": lognormal(2e-4, 0.6), "final_m": 0.02}
QUICK = {"cycles_per_year": RATE, "target_cov": 0.03, "seed": 1}
EXPONENTIAL = {"model": "exponential", "mean_m": 0.002}


def exact(age, *findings):
    """The probability of failure of `RANDOM`. Each finding is an age, and its likelihood against the size."""
    since = max((years for years, _ in findings), default=1e-3)
    initial_score = np.linspace(-7, 7, 281)[:, None]
    initial = 2e-4 * np.exp(0.6 * initial_score)

    def score_to_fail_by(years):
        return np.log(paris_cycles(initial=initial, final=0.02) / (RATE * years)) / 0.5

    def weight_between(low, high):
        score = low + (high - low) * (np.arange(3000) + 0.5) / 3000
        weight = np.exp(-(score**2 + initial_score**2) / 2) * (high - low)
        for years, likelihood in findings:
            weight = weight * likelihood(paris_size(RATE * years, 1e-11 * np.exp(0.5 * score), initial))
        return weight.sum()

    last = np.minimum(score_to_fail_by(since), 12)
    return weight_between(np.minimum(score_to_fail_by(age), last), last) / weight_between(-9, last)


def missed(size):
    return np.exp(-size / 0.002)


def assert_within_its_error(row, expected, cov=0.03):
    """Within four standard errors, by an interval that is itself as narrow as was asked."""
    error = (row.interval[1] - row.interval[0]) / 4
    assert row.probability == pytest.approx(expected, abs=4 * error)
    assert error < 1.1 * cov * expected


def test_a_lognormal_life_is_found_to_one_percent_down_to_1e_7():
    random = {"law": RANDOM["law"], "load_factor": lognormal(1, 0.1), "geometry_factor": lognormal(1, 0.1)}
    life = stats.lognorm(np.sqrt(0.5**2 + 2 * 0.3**2), scale=paris_cycles())
    levels = [1.01e-7, 1e-4, 0.3]
    result = grown(at_cycles=life.ppf(levels).tolist(), seed=1, **random)
    for row, level in zip(result.failure, levels, strict=True):
        assert_within_its_error(row, level, cov=0.01)
        assert row.reliability_index == pytest.approx(stats.norm.isf(level), abs=0.02)
    assert [row.cycles for row in result.life] == pytest.approx(life.ppf([0.05, 0.5]), rel=0.015)
    assert codes(result) == []


def test_correlation_and_a_random_rate_enter_the_life():
    random = {"law": RANDOM["law"], "cycles_per_year": lognormal(RATE, 0.3)}
    result = grown(**QUICK | random, correlation=[["coefficient", "cycles_per_year", -0.6]], at_years=[5])
    log_sd = np.sqrt(0.25 + 0.09 - 2 * 0.6 * 0.15)
    assert_within_its_error(result.failure[0], stats.lognorm.cdf(5, log_sd, scale=paris_cycles() / RATE))


def test_two_distant_ways_to_fail_are_both_found():
    """Fracture under the first peak, and fast growth, each near 1e-6."""
    age = paris_cycles() * np.exp(-0.5 * 4.75)
    first_peak = 1000 * np.sqrt(np.pi * 0.001)
    toughness = lognormal(first_peak * np.exp(0.4 * 4.9), 0.4)
    result = grown(**QUICK, law=RANDOM["law"], toughness=toughness, permanent_stress=900, at_cycles=[age])
    score = np.linspace(-4.9, 8, 20_001)
    final = np.minimum(0.001 * np.exp(0.8 * (score + 4.9)), 0.01)
    with np.errstate(divide="ignore"):
        growth = stats.norm.sf(np.log(np.abs(paris_cycles(final=final)) / age) / 0.5)
    assert_within_its_error(result.failure[0], stats.norm.sf(4.9) + np.trapezoid(growth * stats.norm.pdf(score), score))


def test_cracks_below_the_threshold_never_fail_and_the_rare_rest_are_found():
    starts = (6 / 100) ** 2 / np.pi
    initial = lognormal(starts * np.exp(-0.5 * 4.5), 0.5)
    result = grown(**QUICK, law=LAW | {"threshold": 6}, initial_m=initial, at_years=[100], target_index=3)
    assert_within_its_error(result.failure[0], stats.norm.sf(4.5))
    assert result.never_fails == pytest.approx(1, abs=1e-5)
    assert (result.cycles, result.life[0].years, result.years_to_target) == (None, None, None)


def test_a_long_spectrum_is_condensed_without_moving_the_life():
    ranges = np.random.default_rng(2).weibull(1.2, 5000) * 30
    load = {"spectrum": blocks(stress_range=ranges, cycles=np.ones(5000)), "probabilities": [0.5]}
    result = grown(
        **QUICK | {"samples": 2000}, law=LAW | {"threshold": 3, "coefficient": lognormal(1e-11, 1e-3)}, **load
    )
    assert result.life[0].cycles == pytest.approx(result.cycles, rel=0.01)


@pytest.mark.parametrize(
    ("inspection", "likelihood"),
    [
        ({"found": False, "detection": EXPONENTIAL}, missed),
        ({"found": True, "detection": EXPONENTIAL}, lambda size: 1 - missed(size)),
        (
            {"found": False, "detection": {"model": "log_logistic", "median_m": 0.001, "shape": 2, "ceiling": 0.9}},
            lambda size: 1 - 0.9 * stats.fisk.cdf(size, 2, scale=0.001),
        ),
        (
            {"found": False, "detection": {"model": "lognormal", "median_m": 0.001, "log_sd": 0.3}},
            lambda size: stats.lognorm.sf(size, 0.3, scale=0.001),
        ),
        (
            {"found": False, "detection": {"model": "table", "size_m": [0, 0.003], "probability": [0, 1]}},
            lambda size: np.maximum(1 - size / 0.003, 0),
        ),
        (
            {"found": True, "size_m": 0.0008, "size_sd_m": 0.0001, "detection": EXPONENTIAL},
            lambda size: (1 - missed(size)) * stats.norm.pdf(size, 0.0008, 0.0001),
        ),
    ],
)
def test_an_inspection_weights_the_cracks_that_have_lasted(inspection, likelihood):
    result = grown(**RANDOM, **QUICK, inspections=[{"years": 15} | inspection], at_years=[15, 24], probabilities=[])
    before, after = result.failure
    assert_within_its_error(before, exact(15))
    assert_within_its_error(after, exact(24, (15, likelihood)))
    assert (before.since_years, after.since_years, codes(result)) == (None, 15, [])


def test_two_sharp_measurements_of_an_unexpected_crack_are_followed_and_warned_of():
    sizes = {8: 0.006, 6: 0.003}
    inspections = [{"years": age, "found": True, "size_m": size, "size_sd_m": 2e-4} for age, size in sizes.items()]
    result = grown(**RANDOM, **QUICK, inspections=inspections, at_years=[10])
    findings = [(age, stats.norm(size, 2e-4).pdf) for age, size in sizes.items()]
    assert_within_its_error(result.failure[0], exact(10, *findings))
    assert codes(result) == ["implausible_inspection"]


def test_a_rare_failure_soon_after_a_very_sharp_measurement_is_precise():
    """With the size known, one coordinate is left: the initial size, which fixes the coefficient."""
    sharp = {"years": 25, "found": True, "size_m": 0.002, "size_sd_m": 1e-5}
    (row,) = grown(**RANDOM, **QUICK, inspections=[sharp], at_years=[27.5]).failure
    score = np.linspace(-8, 3.8, 100_001)
    initial = 2e-4 * np.exp(0.6 * score)
    speed = paris_cycles(initial=initial, final=0.002) / (25 * RATE)
    # The density of the size at 2 mm has the factor d ln C / da, which is in proportion to 1 / C.
    weight = stats.norm.pdf(score) * stats.norm.pdf(np.log(speed) / 0.5) / speed
    fails = paris_cycles(initial=0.002, final=0.02) / speed <= 2.5 * RATE
    expected = weight[fails].sum() / weight.sum()
    assert 1e-7 < expected < 1e-4
    assert_within_its_error(row, expected)


def test_a_rare_failure_soon_after_an_ordinary_measurement_is_precise():
    measured = {"years": 25, "found": True, "size_m": 0.002, "size_sd_m": 3e-4}
    (row,) = grown(**RANDOM, **QUICK, inspections=[measured], at_years=[27.5]).failure
    assert row.probability < 1e-4
    assert_within_its_error(row, exact(27.5, (25, stats.norm(0.002, 3e-4).pdf)))


def test_each_planned_inspection_is_due_when_the_updated_probability_reaches_the_target():
    result = grown(**RANDOM, **QUICK, target_index=3.1, detection=EXPONENTIAL, horizon_years=22)
    dates = [row.years for row in result.plan]
    assert dates[0] == result.years_to_target
    assert exact(22, *((date, missed) for date in dates)) < stats.norm.sf(3.1)
    for number, row in enumerate(result.plan):
        earlier = [(date, missed) for date in dates[:number]]
        assert exact(row.years, *earlier) == pytest.approx(stats.norm.sf(3.1), rel=0.1)
        assert row.interval[0] < row.years < row.interval[1] < 1.03 * row.years
    assert min(filter(None, result.tables["reliability"]["planned_reliability_index"].to_pylist())) >= 3.1


def test_the_band_of_sizes_has_the_quantiles_of_the_closed_form():
    sizes = grown(**QUICK | {"target_cov": 0.01}, law=RANDOM["law"], horizon_years=5).tables["sizes"].to_pylist()[-1]
    expected = paris_size(5 * RATE, 1e-11 * np.exp(0.5 * stats.norm.ppf([0.05, 0.5, 0.95])), 0.001)
    assert [sizes["size_5_m"], sizes["size_50_m"], sizes["size_95_m"]] == pytest.approx(expected, rel=0.04)


def test_another_analysis_can_ask_the_model_for_any_age():
    crack = InspectedCrack(**{name: value for name, value in (PLAIN | RANDOM).items() if name != "stress_range"})
    detail = Detail(crack, crack.law, Load.of(np.array([100.0]), np.array([1.0])), RATE)
    prognosis = Study(detail, Questions(horizon=50, target=1e-3), seed=1, target_cov=0.03).prognosis()
    due = optimize.brentq(lambda age: exact(age) - 1e-3, 5, 20, xtol=0.01)
    assert prognosis.present.age_at(1e-3).value == pytest.approx(due, rel=0.02)
    assert prognosis.probability([33.3]).value == pytest.approx(exact(33.3), rel=0.1)


def test_what_the_samples_cannot_show_is_said():
    few = QUICK | {"samples": 1000}
    bounded = {"distribution": "uniform", "lower": 0.0005, "upper": 0.002}
    result = grown(**few, initial_m=bounded, at_years=[1])
    assert (result.failure[0].probability, result.failure[0].interval[1] > 0) == (0, True)
    assert "no_failure_seen" in codes(result)
    assert "target_cov_missed" in codes(grown(**RANDOM, **few, at_years=[5]))
    assert "input_bounded" in codes(grown(**few, initial_m={"distribution": "normal", "mean": 0.001, "sd": 0.0006}))
    with pytest.raises(InputError, match=r"inspections: no crack .* lasts to 90 years"):
        grown(**few, initial_m=bounded, inspections=[{"years": 90, "found": False, "detection": EXPONENTIAL}])


def test_a_long_ordered_load_with_random_inputs_is_refused():
    load = blocks(stress_range=np.random.default_rng(0).rayleigh(30, 100_000), cycles=np.ones(100_000))
    wheeler = {"model": "wheeler", "exponent": 1.5, "yield_strength": 350}
    with pytest.raises(InputError, match="retardation: follows 100,000 blocks"):
        grown(**RANDOM, spectrum=load, retardation=wheeler, stress_ratio=0)


def test_a_plan_that_cannot_keep_the_target_says_so():
    blind = {"model": "exponential", "mean_m": 0.1}
    result = grown(**RANDOM, **QUICK | {"samples": 5000}, target_index=3.1, detection=blind, horizon_years=60)
    assert (len(result.plan), "plan_doubtful" in codes(result)) == (50, True)
