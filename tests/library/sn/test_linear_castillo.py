"""Castillo's field with linear stress, `V = (ln N - b)(s - c)`: as a field, fitted, and in the other analyses."""

import numpy as np
import pytest
from scipy import optimize, stats

import stayline
from stayline import sn

CONSTANTS = {"b": 9.5, "c": 220, "location": 300, "scale": 250, "shape": 3}
LINEAR = {"model": "castillo", "stress_scale": "linear", "length_m": 2, **CONSTANTS}
V = stats.weibull_min(3, 300, 250)
LEVELS = [290.0, 330, 400, 500, 650]


def life(probability, stress):
    return np.exp(9.5 + V.ppf(probability) / (stress - 220))


def simulated(each, limit=2e7):
    stress = np.repeat(LEVELS, each)
    lives = life(np.random.default_rng(1).random(len(stress)), stress)
    return {"stress_range": stress, "cycles": np.minimum(lives, limit), "runout": lives > limit}


def fit(tests, **options):
    return sn.fit(data=tests, model="castillo", stress_scale="linear", **options)


def test_the_field_follows_its_definition():
    field = sn.Castillo(**LINEAR)
    shares = np.array([1e-9, 0.05, 0.9])
    assert field.life(shares, 400) == pytest.approx(life(shares, 400))
    assert field.cdf(life(shares, 400), 400) == pytest.approx(shares)
    assert field.stress(shares, life(shares, 400)) == pytest.approx(400)
    assert np.exp(field.log_density(12.0, 400)) == pytest.approx(180 * V.pdf(2.5 * 180))
    assert (field.endurance_limit, field.life(0.5, 220), field.cdf(1e30, 0)) == (220, np.inf, 0)


def test_the_fit_is_the_maximum_that_a_general_search_finds():
    tests = simulated(20)
    assert tests["runout"].any()

    def cost(point):
        b, c, location, scale, shape = point
        factor = tests["stress_range"] - c
        v = (np.log(tests["cycles"]) - b) * factor
        law = (shape, location, scale)
        failures = stats.weibull_min.logpdf(v, *law) + np.log(factor)
        return -np.where(tests["runout"], stats.weibull_min.logsf(v, *law), failures).sum()

    theirs = optimize.minimize(cost, list(CONSTANTS.values()), method="Nelder-Mead", options={"maxfev": 3000})
    ours = fit(tests, method="ml")
    assert [ours.summary["field"][name] for name in CONSTANTS] == pytest.approx(theirs.x, rel=1e-3)
    assert ours.log_likelihood == pytest.approx(-theirs.fun)
    assert "'castillo' with linear stress" in ours.answer


@pytest.mark.parametrize("method", ["penalised", "em"])
def test_many_tests_give_back_the_field(method):
    # With so many, the limit has a standard error of about 0.6%, and the lives of 1%.
    field = fit(simulated(1000), method=method).field
    assert field.endurance_limit == pytest.approx(220, rel=0.02)
    assert field.life([0.05, 0.5], 400) == pytest.approx(life(np.array([0.05, 0.5]), 400), rel=0.05)


@pytest.mark.parametrize("method", ["penalised", "em"])
def test_a_fit_never_fails_under_no_load(method):
    stress = np.repeat(LEVELS, 8)
    cycles = np.exp(18 - stress / 100 + 0.2 * np.random.default_rng(0).normal(size=40))
    result = fit({"stress_range": stress, "cycles": cycles, "runout": [False] * 40}, method=method)
    assert 0 <= result.field.c < 1e-3
    assert "no_endurance_limit" in [warning["code"] for warning in result.warnings]


def test_a_bootstrap_and_a_plan_refit_the_linear_form():
    booted = fit(simulated(8), bootstrap=100, seed=1)
    assert all('"linear"' in text for text in booted.tables["bootstrap"]["field"].to_pylist())
    low, high = booted.summary["intervals"]["c"]
    assert 150 < low < 220 < high < 290
    plan = sn.plan(field=LINEAR, lowest_stress=290, highest_stress=650, specimens=[40], runouts=[0], repeats=20, seed=1)
    assert plan.summary["designs"][0]["estimates"]["c"]["median"] == pytest.approx(220, rel=0.05)


def test_a_tendon_matches_a_direct_simulation():
    wires = np.sort(np.random.default_rng(0).random((20_000, 10, 5)).min(axis=2), axis=1)
    first, second = wires[:, 0], wires[:, 1]
    lives = life(first, 350) + life(second, 350 / 0.9) - life(first, 350 / 0.9)
    params = {"field": LINEAR, "wires": 10, "length_m": 10, "breaks": 2, "stress_range": 350, "samples": 20_000}
    found = stayline.run("tendon.life", params | {"seed": 1}).summary["life"]
    assert [row["cycles"] for row in found] == pytest.approx(np.quantile(lives, [0.05, 0.5]), rel=0.01)


def test_damage_carries_the_linear_v():
    spectrum = {"columns": {"stress_range": [500, 350], "cycles": [5e4, 3e5]}}
    summary = stayline.run("damage.assess", {"field": LINEAR, "spectrum": spectrum, "rule": "probability"}).summary
    equivalent_cycles = np.exp(9.5 + (np.log(5e4) - 9.5) * 280 / 130)
    v = (np.log(equivalent_cycles + 3e5) - 9.5) * 130
    assert [summary["castillo"]["v"], summary["failure_probability"]] == pytest.approx([v, V.cdf(v)])


@pytest.mark.parametrize("model", ["ensemble", "compare", "basquin"])
def test_other_models_refuse_linear_stress(model):
    with pytest.raises(stayline.InputError, match="stress_scale is for model 'castillo' alone"):
        sn.fit(data=simulated(4), model=model, stress_scale="linear")


@pytest.mark.parametrize(("change", "cause"), [({"c": -1}, "no load"), ({"stress_scale": "log"}, "limit in MPa")])
def test_a_limit_on_the_wrong_scale_is_refused(change, cause):
    with pytest.raises(stayline.InputError, match=cause):
        sn.kitagawa(field=LINEAR | change, threshold_intensity=4, cycles=2e6)
