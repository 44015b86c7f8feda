"""Miner's sum at failure, the Miner numbers for a least life, and DNV's screening."""

import numpy as np
import pytest

import stayline
from stayline import damage
from stayline.damage.model.miner_numbers import beyond_least_life
from stayline.load.model.blocks import Blocks
from tests.fields import CASTILLO, EC3, piece_life

MILLION_AT_100 = {"model": "piecewise", "knee_stress": 100, "knee_cycles": 1e6, "slopes": [3, 3]}
DNV = {"model": "dnv", "curve": "D", "environment": "air"}


def assess(field, stress, cycles, **options):
    return damage.assess(field=field, spectrum={"stress_range": stress, "cycles": cycles}, **options)


def test_the_sum_at_failure_has_the_published_moments():
    found = assess(EC3, [150, 90], [1e4, 1e5], miner_at_failure=True).miner_at_failure
    assert (found.mean, found.standard_deviation) == pytest.approx((2.1546, 0.9328), abs=1e-4)
    assert [row.miner for row in found.quantiles] == pytest.approx([1, found.median])


@pytest.mark.parametrize("field", [EC3, EC3 | {"scatter": "weibull"}, CASTILLO])
@pytest.mark.parametrize("gamma_mf", [1, 1.03])
def test_a_load_that_reaches_a_quantile_of_the_sum_has_its_probability(field, gamma_mf):
    stress = [420, 330]
    cycles = np.array([1e3, 9e3])
    once = assess(field, stress, cycles, miner_at_failure=True, probabilities=[0.2], gamma_mf=gamma_mf)
    repeats = once.miner_at_failure.quantiles[0].miner / once.miner
    assert assess(field, stress, repeats * cycles).failure_probability == pytest.approx(0.2)
    assert ("mean" in once.summary["miner_at_failure"]) == (field is EC3)


def test_under_one_range_the_sum_at_failure_is_a_ratio_of_lives():
    found = assess(CASTILLO, [330], [1e4], miner_at_failure=True).miner_at_failure
    assert found.median == pytest.approx(piece_life(CASTILLO, 0.5, 330) / piece_life(CASTILLO, 0.05, 330))


@pytest.mark.parametrize("cycles", [[1e5], [4e3, 5e4, 4.6e4]])
def test_a_least_life_gives_the_published_numbers_however_the_block_is_divided(cycles):
    found = assess(MILLION_AT_100, [100] * len(cycles), cycles, least_life_cycles=1e4).least_life_miner
    assert (found.linear, found.logarithmic) == pytest.approx((0.0909, 0.8263), abs=5e-5)


def test_the_numbers_are_carried_to_the_next_range():
    found = assess(MILLION_AT_100, [100, 200], [1e5, 2e4], least_life_cycles=1e4).least_life_miner
    assert found.linear == pytest.approx(9e4 / 9.9e5 + 2e4 / 1.15e5)
    carried = 1.15e5 ** (np.log(9e4) / np.log(9.9e5))
    assert found.logarithmic == pytest.approx(np.log(carried + 2e4) / np.log(1.15e5))


def test_nothing_counts_within_the_least_life_or_below_a_cutoff():
    found = assess(MILLION_AT_100 | {"cutoff_stress": 50}, [20, 100], [1e9, 9e3], least_life_cycles=1e4)
    assert (found.least_life_miner.linear, found.least_life_miner.logarithmic) == (0, 0)


def test_blocks_of_unknown_order_are_finely_mixed():
    def linear(turns, is_ordered):
        stress = np.tile([100.0, 200], turns)
        cycles = np.tile([1e5, 2e4], turns) / turns
        return beyond_least_life(Blocks.of(stress, cycles, is_ordered), cycles * stress**3 / 1e12, 1e4).linear

    assert linear(1, is_ordered=False) == pytest.approx(linear(5000, is_ordered=True), rel=1e-3)


@pytest.mark.parametrize("environment", ["air", "seawater_cp"])
def test_screening_goes_by_the_printed_fatigue_limit(environment):
    field = DNV | {"environment": environment}
    allowed = 52.63 * 3**-0.33
    below, above = (assess(field, [10, share * allowed], [1e9, 1], screening=True, dff=3) for share in (0.99, 1.01))
    assert below.screening.allowed_range == pytest.approx(allowed, rel=1e-3)
    assert (below.screening.is_exempt, above.screening.is_exempt) == (True, False)
    assert "if that holds for the whole life" in below.answer


def test_screening_sees_the_thickness_and_the_past():
    thick = DNV | {"thickness_mm": 50, "thickness_exponent": 0.2}
    assert assess(thick, [40], [1], screening=True).screening.fatigue_limit == pytest.approx(52.63 / 2**0.2, rel=1e-3)
    past = [{"years": 1, "stress_factor": 1.5}]
    service = {"repeats_per_day": 1, "age_years": 9, "design_life_years": 20, "past": past}
    found = assess(DNV, [40], [1], screening=True, service=service).screening
    assert (found.max_range, found.is_exempt) == (60, False)


@pytest.mark.parametrize(
    ("field", "options", "message"),
    [
        (EC3, {"screening": True}, "needs a dnv field"),
        (DNV | {"environment": "free_corrosion"}, {"screening": True}, "no fatigue limit"),
        (MILLION_AT_100, {"miner_at_failure": True}, "sigma_log10"),
        (CASTILLO, {"miner_at_failure": True}, "does no damage"),
        (MILLION_AT_100, {"least_life_cycles": 1e6}, "must be below every life"),
    ],
)
def test_refusals_name_the_cause(field, options, message):
    with pytest.raises(stayline.InputError, match=message):
        assess(field, [100], [1e5], **options)
