"""`damage.assess` under an ensemble, against a plain loop of single-field assessments over its draws."""

import numpy as np
import pytest
from scipy import optimize, special

import stayline
from stayline.core.errors import InputError
from stayline.damage.model.assessment import Assessment
from stayline.damage.model.options import Questions
from stayline.damage.model.rules_by_draw import RulesByDraw
from stayline.load.model.blocks import Blocks
from stayline.sn.ensemble import laws
from tests.ensembles import WIRES, draws_of, ensemble, some_of_each_model
from tests.fields import EC3

STRESS = np.array([420, 270, 330, 290.0])
CYCLES = np.array([2e4, 1e5, 2e4, 5e4])
SHEAR = {"model": "ec3", "category": 80, "stress_type": "shear", "sigma_log10": 0.18}
MARCO_STARKEY = {"variant": "marco_starkey", "marco_starkey": {"stress_range": [200, 400], "exponent": [3, 1.5]}}
RULES = [{}, {"rule": "probability"}, {"variant": "corten_dolan", "corten_dolan_slope": 4}, MARCO_STARKEY]


def spectrum(stress=STRESS, cycles=CYCLES):
    return {"columns": {"stress_range": stress, "cycles": cycles}}


def assess(field, stress=STRESS, cycles=CYCLES, **params):
    return stayline.run("damage.assess", {"field": field, "spectrum": spectrum(stress, cycles), **params})


def codes(result):
    return {warning["code"] for warning in result.warnings} - {"few_specimens", "not_converged"}


def plain_loop(draws, blocks, asked=Questions(), shear=()):  # noqa: B008
    return [Assessment([(draws.field(index), blocks), *shear], asked, None) for index in range(len(draws))]


def lives_of(loop, probability):
    return np.array([one.life_at(probability).repeats or np.inf for one in loop])


def carried_by_quadrature(b0, b1, sigma, location, scale):
    """The rule `probability` under a normal random fatigue limit, in logarithms that reach any tail."""
    z = np.linspace(-25, 10, 7001)
    limits = np.exp(location + scale * z)
    log_weights = special.log_softmax(-(z**2) / 2)

    def log_cdf(log_cycles, stress):
        below = limits < stress
        residuals = (log_cycles - b0 - b1 * np.log(stress - limits[below])) / sigma
        return special.logsumexp(log_weights[below] + special.log_ndtr(residuals))

    reached = log_cdf(np.log(CYCLES[0]), STRESS[0])
    for stress, cycles in zip(STRESS[1:], CYCLES[1:], strict=True):
        before = optimize.brentq(lambda at, *given: log_cdf(at, given[0]) - given[1], 0, 40, args=(stress, reached))
        reached = log_cdf(np.logaddexp(before, np.log(cycles)), stress)
    return np.exp(reached)


@pytest.mark.parametrize("rule", RULES, ids=str)
def test_every_rule_agrees_draw_by_draw(rule):
    draws = some_of_each_model(2)
    blocks = Blocks.of(STRESS, CYCLES)
    rules = RulesByDraw(draws, blocks, Questions(**rule))
    loop = plain_loop(draws, blocks, Questions(**rule))
    for probability in (1e-9, 1e-3, 0.05, 0.5):
        lives = rules.repeats.values_by_draw(np.array([probability]))[:, 0]
        assert lives == pytest.approx(lives_of(loop, probability), rel=0.04)
    for repeats in (1, 2):
        expected = [one.rule.failure_probability(repeats) for one in loop]
        if repeats == 1 and rule.get("rule"):
            # One such field stops at a probability of 3e-17, and the first block does not reach that.
            for index in np.flatnonzero(draws.models == laws.NORMAL_LIMIT):
                expected[index] = carried_by_quadrature(*draws.rows[index])
        assert rules.failure_probabilities(repeats) == pytest.approx(expected, rel=0.1, abs=1e-15)


def test_a_wide_spectrum_is_condensed_without_harm():
    draws = some_of_each_model(2)
    blocks = Blocks.of(np.random.default_rng(0).rayleigh(90, 5000), np.full(5000, 1500.0))
    lives = RulesByDraw(draws, blocks, Questions()).repeats.values_by_draw(np.array([0.01]))[:, 0]
    assert lives == pytest.approx(lives_of(plain_loop(draws, blocks), 0.01), rel=0.02)


@pytest.mark.parametrize("scale", [1, 1e-2, 1e-4])
def test_the_three_probabilities_have_a_closed_form_under_straight_lines_however_tiny(scale):
    fit = ensemble("basquin")
    intercept, slope, sigma = draws_of(fit).rows.T[:3]
    median_damage = (scale * CYCLES * STRESS ** slope[:, None]).sum(axis=1) / np.exp(intercept)
    expected = special.ndtr(np.log(median_damage) / sigma)
    summary = assess(fit, cycles=scale * CYCLES, confidence=0.9).summary
    found = [summary[name] for name in ("failure_probability", "failure_probability_bound", "predictive")]
    quantiles = np.quantile(expected, [0.5, 0.9], method="inverted_cdf")
    assert found == pytest.approx([*quantiles, expected.mean()], rel=1e-6, abs=0)
    assert summary["predictive_reliability_index"] == pytest.approx(-special.ndtri(expected.mean()))


def test_the_summary_sums_up_the_plain_loop():
    fit = ensemble("castillo", "basquin")
    result = assess(fit, duration_years=10, at_years=[20], probabilities=[0.05])
    loop = plain_loop(draws_of(fit), Blocks.of(STRESS, CYCLES))
    (life,) = result.summary["life"]
    lives = np.quantile(10 * lives_of(loop, 0.05), [0.5, 1 - 0.95], method="inverted_cdf")
    assert [life["years"], life["confidence_bound_years"]] == pytest.approx(lives, rel=2e-3)
    mixed = np.mean([one.rule.failure_probability(life["predictive"] / CYCLES.sum()) for one in loop])
    assert mixed == pytest.approx(0.05, rel=0.01)
    growth = result.tables["growth"].to_pydict()
    on_curve = np.interp(special.ndtri(0.05), special.ndtri(growth["probability"]), growth["years_predictive"])
    assert on_curve == pytest.approx(life["predictive_years"], rel=0.01)
    assert result.summary["failure"][0]["predictive"] > result.summary["predictive"]
    assert result.summary["models"][0]["value"] == pytest.approx(life["cycles"], rel=0.02)
    assert (codes(result), list(result.figures)[:2]) == (set(), ["growth", "models"])
    assert result.answer.startswith("Over the 10 years that this load covers, the probability of failure over all")
    assert "likeliest field alone: miner, equivalent_range" in result.notes[-1]


def test_ranges_below_the_likeliest_limit_still_have_a_risk_and_a_warning():
    result = assess(ensemble(), [200], [1e8])
    limits = np.mean([draws_of(ensemble()).field(index).cdf(1e8, 200) for index in range(400)])
    assert (result.summary["miner"], result.summary["life"][0]["cycles"]) == (0, None)
    assert result.summary["predictive"] == pytest.approx(limits, rel=0.01)
    assert codes(result) == {"extrapolation"}


@pytest.mark.parametrize("rule", RULES, ids=str)
@pytest.mark.parametrize(("stress", "cycles"), [([0], [10]), ([1e-3], [1]), ([5000], [1e12])])
def test_extreme_loads(rule, stress, cycles):
    summary = assess(ensemble(), stress, cycles, **rule).summary
    assert summary["predictive"] == pytest.approx(float(stress[0] > 1), abs=1e-9)


def test_shear_adds_its_damage_under_every_draw():
    fit = ensemble("basquin")
    shear = (stayline.sn.Ec3(**SHEAR), Blocks.of(np.array([120.0]), np.array([1e5])))
    expected = lives_of(plain_loop(draws_of(fit), Blocks.of(STRESS, CYCLES), shear=[shear]), 0.05)
    found = assess(fit, shear={"field": SHEAR, "spectrum": spectrum([120], [1e5])}).summary["life"][0]
    assert found["repeats"] == pytest.approx(np.quantile(expected, 0.5, method="inverted_cdf"), rel=1e-3)

    def bound(**params):
        return assess(fit, **params).summary["life"][0]["confidence_bound"]

    assert bound(shear={"field": fit, "spectrum": spectrum()}) == pytest.approx(bound() / 2)
    other = stayline.run("sn.fit", WIRES | {"model": "ensemble", "models": ["basquin"], "draws": 600, "seed": 2})
    assert 1.02 * bound() / 2 < bound(shear={"field": other, "spectrum": spectrum()}) < 1.3 * bound() / 2


def test_what_an_ensemble_cannot_carry_is_warned_of():
    fit = ensemble("basquin")
    single = stayline.run("sn.fit", WIRES | {"model": "basquin"})
    assert "field_taken_as_exact" in codes(assess(EC3, shear={"field": fit, "spectrum": spectrum()}))
    assert "field_taken_as_exact" in codes(assess(fit, shear={"field": single, "spectrum": spectrum()}))
    assert codes(assess(fit, np.tile(STRESS, 30), np.tile(CYCLES, 30) / 30, rule="probability")) == {"order_not_used"}
    assert codes(assess(fit, dff=2)) == {"unused_parameter"}
    assert codes(assess(fit, confidence=0.999)) == {"few_draws"}
    assert assess(single).answer.endswith("as right and its fit as exact; an ensemble fit does not.")
    chain = stayline.run("markov.life", {"field": fit, "spectrum": spectrum(STRESS, CYCLES / 10)})
    assert "field_taken_as_exact" in codes(chain)


@pytest.mark.parametrize(
    ("params", "named"),
    [
        ({"variant": "corten_dolan"}, "corten_dolan_slope"),
        ({"variant": "haibach"}, "needs a field with a knee"),
        ({"shear": {"field": SHEAR | {"sigma_log10": None}, "spectrum": spectrum()}}, "sigma_log10"),
    ],
)
def test_refusals(params, named):
    with pytest.raises(InputError, match=named):
        assess(ensemble("basquin"), **params)


def test_kitagawa_curves_are_quantiles_of_each_draws_own():
    fit = ensemble("castillo", "basquin")
    request = {"threshold_intensity": 4, "cycles": 2e6, "probabilities": [0.05], "crack_lengths_m": [5e-5]}
    draws = draws_of(fit)
    plain = np.array([draws.field(index).stress(0.05, 2e6) for index in range(len(draws))])
    cracked = 4 / np.sqrt(np.pi * 5e-5 + (4 / plain) ** 2)
    (curve,) = stayline.run("sn.kitagawa", request | {"field": fit}).summary["curves"]
    found = [*curve["stress_ranges"], *curve["stress_range_bounds"]]
    assert found == pytest.approx(np.quantile(cracked, [0.5, 0.05]), rel=2e-3)
