"""One suite of identities for every registered model."""

from typing import get_args

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import TypeAdapter, ValidationError
from scipy import stats

from stayline.sn.fields.models import AnyField
from tests import fields
from tests.fields import LOGNORMAL, piece_life

FIELDS = fields.FIELDS | fields.CURVES | fields.MEDIANS | {"weibull_basquin": fields.WEIBULL_BASQUIN}
DEFINED = list(FIELDS)
"""Those whose lives `piece_life` works out afresh. The standards' curves have tests of their own."""
CODE = {"model": "code", "standard": "en1993-1-11:2006", "curve": "parallel_wires", "sigma_log10": 0.15, "length_m": 2}
FIELDS |= {"code": CODE, "random_fatigue_limit": fields.RANDOM_LIMIT}
build = TypeAdapter(AnyField).validate_python
every_model = pytest.mark.parametrize("model", FIELDS)
quick = settings(max_examples=15, derandomize=True, deadline=None)
probabilities = st.floats(-12, -0.001).map(lambda power: 10**power)
stresses = st.floats(260, 800)


def test_every_model_is_covered():
    assert {model.model_fields["model"].default for model in get_args(get_args(AnyField)[0])} == set(FIELDS)


@pytest.mark.parametrize("model", DEFINED)
@quick
@given(probabilities, stresses)
def test_life_follows_the_definition(model, probability, stress):
    expected = piece_life(FIELDS[model], probability, stress)
    assert build(FIELDS[model]).life(probability, stress) == pytest.approx(expected, rel=1e-9)


@every_model
@quick
@given(probabilities, stresses)
def test_the_cdf_inverts_life(model, probability, stress):
    field = build(FIELDS[model])
    assert field.cdf(field.life(probability, stress), stress) == pytest.approx(probability, rel=1e-6, abs=0)


@every_model
@quick
@given(st.floats(0.001, 0.999), stresses)
def test_stress_inverts_life(model, probability, stress):
    field = build(FIELDS[model])
    assert field.stress(probability, field.life(probability, stress)) == pytest.approx(stress, rel=1e-9)


@every_model
@quick
@given(st.floats(0.001, 0.999), stresses)
def test_density_is_the_slope_of_the_cdf(model, probability, stress):
    field = build(FIELDS[model])
    step = 1e-5
    cycles = field.life(probability, stress)
    slope = (field.cdf(cycles * np.exp(step), stress) - field.cdf(cycles * np.exp(-step), stress)) / (2 * step)
    assert np.exp(field.log_density(np.log(cycles), stress)) == pytest.approx(slope, rel=1e-5)


@every_model
@quick
@given(st.floats(1e-6, 0.2), stresses, st.floats(0.1, 300))
def test_length_follows_the_weakest_link_law(model, probability, stress, length):
    field = build(FIELDS[model])
    longer = field.cdf(field.life(probability, stress), stress, length)
    assert longer == pytest.approx(1 - (1 - probability) ** (length / field.length_m), rel=1e-6)


def test_at_probability_zero_the_stress_is_that_of_the_first_failure():
    castillo = fields.CASTILLO
    field = build(castillo)
    first_failure = np.exp(castillo["b"] + castillo["location"] / (np.log(400) - castillo["c"]))
    assert field.stress(0, first_failure) == pytest.approx(400)
    assert field.stress(0.05, 0) == np.inf
    assert np.isnan(field.stress([np.nan, 0.05], [1e6, np.nan])).all()


def test_castillo_never_fails_at_its_endurance_limit():
    field = build(FIELDS["castillo"])
    assert field.life(1e-9, field.endurance_limit * 0.999) == np.inf
    assert field.cdf(1e30, 200) == field.cdf(np.exp(field.b) * 0.99, 5000) == 0


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"mean_log10": [5, 6, 7]}, "life must fall"),
        ({"stress_range": [150, 150, 400]}, "twice"),
        ({"sigma_log10": [0.1]}, "same length"),
    ],
)
def test_an_impossible_table_is_refused(change, cause):
    with pytest.raises(ValidationError, match=cause):
        build(LOGNORMAL | change)


@pytest.mark.parametrize("life", ["normal", "sev"])
@pytest.mark.parametrize("limit", ["normal", "sev"])
@pytest.mark.parametrize(("sigma", "scale"), [(0.3, 0.03), (0.01, 0.2), (0.8, 0.002)])
def test_the_random_limit_integral_matches_adaptive_quadrature(life, limit, sigma, scale):
    changes = {"life_distribution": life, "limit_distribution": limit, "sigma": sigma, "limit_scale": scale}
    field = build(fields.RANDOM_LIMIT | changes)
    laws = {"normal": stats.norm, "sev": stats.gumbel_l}
    for stress, probability in [(205, 0.3), (230, 1e-3), (400, 1e-9), (400, 0.9)]:
        log_life = np.log(field.life(probability, stress))
        z = np.linspace(-40, 9, 200_001)
        gap = np.maximum(stress - np.exp(5.3 + scale * z), 1e-300)
        chances = laws[limit].pdf(z) * laws[life].cdf((log_life - 22 + 2 * np.log(gap)) / sigma)
        assert np.trapezoid(chances, z) == pytest.approx(probability, rel=2e-4)
    shares = np.geomspace(1e-12, 0.999, 400)
    assert field.life(shares, 215.0)[::21] == pytest.approx(field.life(shares[::21], 215.0), rel=1e-4)


@pytest.mark.parametrize(
    ("sigma", "scale", "stress", "probability"),
    [(0.3, 1.5, 3000, 0.958), (0.1, 1.5, 1e4, 0.962), (0.8, 2.5, 1e4, 0.99)],
)
def test_a_quantile_is_found_where_newtons_steps_swing_across_it(sigma, scale, stress, probability):
    changes = {"life_distribution": "sev", "sigma": sigma, "limit_location": 2, "limit_scale": scale}
    log_life = np.log(build(fields.RANDOM_LIMIT | changes).life(probability, stress))
    z = np.linspace(-9, 9, 20_001)
    gap = np.maximum(stress - np.exp(2 + scale * z), 1e-9)
    chances = stats.norm.pdf(z) * stats.gumbel_l.cdf((log_life - 22 + 2 * np.log(gap)) / sigma)
    assert np.trapezoid(chances, z) == pytest.approx(probability, rel=1e-5)
