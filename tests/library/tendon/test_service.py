"""A tendon over its service life, against a direct simulation of its wires."""

import numpy as np
import pytest
from scipy import stats

import stayline
from stayline import tendon
from tests.fields import BASQUIN

WIRES = 12
BREAKS = 3
SIZE = 200_000
CABLE = {"field": BASQUIN, "wires": WIRES, "length_m": 2, "stress_range": 200, "breaks": BREAKS, "seed": 1}
SERVICE = {"repeats_per_year": 7e4, "age_years": 60, "design_life_years": 100}


def simulated_breaks(stress_cov=0.0, miner_cov=0.0):
    """The cycles at each break. On one line, a raised stress only makes every wire's clock run faster."""
    rng = np.random.default_rng(2)
    alone = np.sort(10 ** rng.normal(16.2, 0.2, (SIZE, WIRES)) / 200**4)[:, :BREAKS]
    cycles = np.cumsum(np.diff(alone, prepend=0) * (1 - np.arange(BREAKS) / WIRES) ** 4, axis=1)
    stress, limit = (
        np.exp(np.sqrt(np.log1p(cov**2)) * rng.normal(size=(SIZE, 1))) / np.sqrt(1 + cov**2)
        for cov in (stress_cov, miner_cov)
    )
    return cycles * limit / stress**4


@pytest.mark.parametrize("doubt", [{}, {"stress_cov": 0.1, "miner_cov": 0.3}])
def test_the_years_of_service_agree_with_simulation(doubt):
    lives = simulated_breaks(**doubt)[:, -1]
    terms = SERVICE | {"past": [{"years": 20, "stress_factor": 0.9}], "target_index": 2}
    result = tendon.life(**CABLE, service=terms, model_uncertainty=doubt or None, samples=40_000)
    service = result.service

    def share(age):
        return np.mean(lives <= 7e4 * (20 * 0.9**4 + age - 20))

    assert service.end.failure_probability == pytest.approx(share(100), rel=0.04)
    assert share(60 + service.years_to_target) == pytest.approx(stats.norm.cdf(-2), rel=0.08)
    assert service.meets_target is False
    assert result.answer.startswith("Over its design life of 100 years the tendon misses")


def test_years_without_a_break_update_the_doubt_in_the_model():
    doubt = {"stress_cov": 0.1, "miner_cov": 0.3}
    breaks = simulated_breaks(**doubt)
    whole = breaks[breaks[:, 0] > 60 * 7e4]
    result = tendon.life(**CABLE, service=SERVICE, break_years=[], model_uncertainty=doubt, samples=40_000)
    service = result.service
    assert result.tables["breaks"]["p50"].to_numpy() == pytest.approx(np.median(whole, axis=0), rel=0.03)
    assert service.now.failure_probability == 0
    assert service.end.failure_probability == pytest.approx(np.mean(whole[:, -1] <= 100 * 7e4), rel=0.05)


def test_breaks_by_year_are_a_history_in_cycles():
    by_year = tendon.life(**CABLE, service=SERVICE, break_years=[50], samples=5000)
    history = {"break_cycles": [50 * 7e4], "age_cycles": 60 * 7e4}
    assert by_year.summary == tendon.life(**CABLE, service=SERVICE, history=history, samples=5000).summary


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"break_years": [5]}, "goes with a service"),
        ({"service": SERVICE, "break_years": [70]}, "must rise"),
        ({"service": SERVICE, "cycles_per_year": 5}, "give the rate once"),
        ({"service": SERVICE, "history": {"age_cycles": 1e5}}, "break_years instead"),
        ({"service": {"design_life_years": 50}}, "needs repeats_per_day"),
    ],
)
def test_refusals_name_the_cause(options, message):
    with pytest.raises(stayline.InputError, match=message):
        tendon.life(**CABLE, **options)
