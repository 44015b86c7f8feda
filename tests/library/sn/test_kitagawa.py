"""`sn.kitagawa`: the probability of failure of a given crack, and a geometry factor that depends on it."""

import numpy as np
import pytest
from scipy import stats

import stayline
from stayline import sn
from stayline.examples import WIRE_TESTS
from tests.fields import BASQUIN, CASTILLO, EC3

TABLE = {"crack_length_m": [0, 1e-4, 1e-3], "factor": [0.7, 0.8, 1.6]}


def kitagawa(**params):
    return sn.kitagawa(**{"field": BASQUIN, "threshold_intensity": 4, "cycles": 2e6, "geometry_factor": TABLE} | params)


def codes(result):
    return [warning["code"] for warning in result.warnings]


def test_a_cracks_probability_matches_simulated_parts():
    # Each part has its own plain strength for 2e6 cycles, and so its own intrinsic crack.
    plain = (10 ** (16.2 + 0.2 * np.random.default_rng(0).normal(size=400_000)) / 2e6) ** 0.25
    result = kitagawa(crack_lengths_m=[0, 5e-5, 8e-5], at_stress=[210])
    for row, y in zip(result.failure, [0.7, 0.75, 0.78], strict=True):
        borne = 4 / (y * np.sqrt(np.pi * (row.crack_length_m + (4 / (y * plain)) ** 2 / np.pi)))
        share = (borne < 210).mean()
        assert row.probability == pytest.approx(share, abs=4 * np.sqrt(share / 400_000))
        assert row.reliability_index == pytest.approx(stats.norm.isf(row.probability))
    assert "At worst, a crack of 0.08 mm at 210 MPa fails within" in result.answer
    assert (list(result.figures), result.warnings) == (["kitagawa", "failure"], [])


@pytest.mark.parametrize("field", [BASQUIN, CASTILLO, EC3])
def test_a_point_on_a_curve_has_that_curves_probability(field):
    asked = {"field": field, "crack_lengths_m": [4e-4], "probabilities": [1e-9, 0.3]}
    stresses = [curve.stress_ranges[0] for curve in kitagawa(**asked).curves]
    found = [row.probability for row in kitagawa(**asked, at_stress=stresses).failure]
    assert found == pytest.approx([1e-9, 0.3], rel=1e-6, abs=0)


def test_a_table_gives_each_crack_the_curve_of_its_own_factor():
    tabulated = kitagawa(crack_lengths_m=[0, 5.5e-4])
    constant = kitagawa(crack_lengths_m=[0, 5.5e-4], geometry_factor=1.2)
    assert tabulated.curves[0].stress_ranges == pytest.approx(constant.curves[0].stress_ranges)
    assert max(tabulated.tables["curves"]["crack_length_m"].to_pylist()) == pytest.approx(1e-3)


def test_a_crack_above_the_threshold_is_certain_to_fail_and_says_why():
    result = kitagawa(crack_lengths_m=[1e-3], at_stress=[200])
    (row,) = result.failure
    assert (row.probability, row.plain_stress_range, row.reliability_index) == (1, None, None)
    assert codes(result) == ["above_threshold"]
    assert result.answer.partition(" For ")[0].endswith("is above the threshold, and grows.")


def test_an_ensembles_bound_on_a_crack_is_that_of_its_curve():
    fit = sn.fit(data=WIRE_TESTS, model="ensemble", models=["basquin"], length_m=1.96, draws=400, seed=1)
    asked = {"field": fit, "crack_lengths_m": [5e-5], "probabilities": [0.05]}
    (curve,) = kitagawa(**asked).curves
    at_median, at_bound = kitagawa(**asked, at_stress=curve.stress_ranges + curve.stress_range_bounds).failure
    assert [at_median.probability, at_bound.confidence_bound] == pytest.approx([0.05, 0.05], rel=0.05)
    assert at_bound.probability < at_bound.predictive < at_bound.confidence_bound


@pytest.mark.parametrize(
    ("params", "cause"),
    [
        ({"at_stress": [100]}, "needs crack_lengths_m"),
        ({"crack_lengths_m": [2e-3]}, "ends at 0.001 m"),
        ({"geometry_factor": TABLE | {"factor": [1, 1]}}, "same length"),
        ({"geometry_factor": TABLE | {"crack_length_m": [0, 1e-3, 1e-3]}}, "must rise"),
        ({"at_stress": [100] * 20, "crack_lengths_m": [0] * 31}, "at most 600"),
    ],
)
def test_questions_that_cannot_be_answered_are_refused(params, cause):
    with pytest.raises(stayline.InputError, match=cause):
        kitagawa(**params)
