"""The spectral methods against FLife, closed forms and rainflow counting of simulated records."""

import numpy as np
import pytest
from scipy import integrate, special

from stayline import damage, load, sn
from stayline.core.units import SECONDS_A_YEAR
from stayline.load.model.spectral.waves import Sea, crossing_over_peak_period
from validation import random_stress
from validation.__main__ import PAGE
from validation.random_stress import DENSITIES, FREQUENCIES, counted_moments

SLOPES = [3, 5, 8]
# The moments of one second, from FLife 2.3, as 2^k / get_life(C=1, k=k) with Tovo and Benasciutti's "method 2". They
# are kept here because FLife brings Matplotlib with it, and three more packages that nothing else needs.
FLIFE = {
    "narrow": {
        "narrow_band": [21380.766, 21437453, 1.243435e12],
        "dirlik": [21328.409, 21335496, 1.2334977e12],
        "tovo_benasciutti": [21289.541, 21255422, 1.2250942e12],
    },
    "wide": {
        "narrow_band": [234160.65, 8.3996484e8, 3.2969087e14],
        "dirlik": [212316.51, 7.4437809e8, 2.9019208e14],
        "tovo_benasciutti": [208035.09, 6.8396918e8, 2.4626883e14],
    },
    "two peaks": {
        "narrow_band": [130845.04, 3.4109899e8, 8.2945003e13],
        "dirlik": [58074.298, 1.1736027e8, 2.6822417e13],
        "tovo_benasciutti": [64496.238, 1.2701798e8, 2.8130328e13],
    },
    "swell and ripple": {
        "narrow_band": [22900.005, 51946983, 1.0253508e13],
        "dirlik": [8096.4235, 18255939, 3.6033358e12],
        "tovo_benasciutti": [8750.1418, 19630389, 3.8744306e12],
    },
}


def of_density(name, **options):
    return load.spectral(psd={"frequency_hz": FREQUENCIES, "density": DENSITIES[name]}, **options)


def by_method(result, seconds=SECONDS_A_YEAR):
    return {row.method: np.array(row.moments) / seconds for row in result.methods}


def blocks(result):
    return (column.to_numpy() for column in result.tables["spectrum"].columns)


@pytest.mark.parametrize("name", DENSITIES)
def test_the_methods_agree_with_flife(name):
    found = by_method(of_density(name, slopes=SLOPES))
    for method, expected in FLIFE[name].items():
        assert found[method] == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "tolerance"), [("narrow", 0.02), ("wide", 0.05), ("two peaks", 0.15), ("swell and ripple", 0.15)]
)
def test_the_methods_agree_with_counting_a_simulated_record(name, tolerance):
    """The corrections are fits, and are known to be some 10% out for two distant peaks."""
    ratios = random_stress.over_counting(name)
    assert (ratios["dirlik"], ratios["tovo_benasciutti"]) == pytest.approx((1, 1), abs=tolerance)
    assert ratios["narrow_band"] > 0.99


def test_the_validation_page_gives_those_ratios():
    assert "\n".join(random_stress.table()) in PAGE.read_text(encoding="utf-8")


def test_two_points_give_a_flat_density_exactly():
    result = load.spectral(psd={"frequency_hz": [1, 3], "density": [50, 50]}, method="narrow_band", slopes=[4])
    rate = np.sqrt(13 / 3)
    assert (result.process.deviation, result.process.crossing_rate_hz) == pytest.approx((10, rate))
    assert result.moments[0] == pytest.approx(rate * SECONDS_A_YEAR * 2 * (8 * 100) ** 2)
    assert result.max_range == pytest.approx(20 * np.sqrt(2 * np.log(rate * SECONDS_A_YEAR)))


@pytest.mark.parametrize("width", [1e-2, 3e-3, 1e-3, 1e-9])
def test_the_corrections_tend_to_the_narrow_band(width):
    spike = {"frequency_hz": [1 - width, 1, 1 + width], "density": [0, 100 / width, 0]}
    found = by_method(load.spectral(psd=spike))
    assert found["dirlik"] == pytest.approx(found["narrow_band"], rel=2e-4)
    assert found["tovo_benasciutti"] == pytest.approx(found["narrow_band"], rel=2e-4)


@pytest.mark.parametrize("method", ["narrow_band", "dirlik", "tovo_benasciutti"])
def test_the_table_keeps_moments_that_were_not_asked_for(method):
    slopes = [1, 3, 4.5, 10]
    ranges, cycles = blocks(of_density("swell and ripple", method=method, slopes=[3]))
    exact = of_density("swell and ripple", method=method, slopes=slopes)
    assert [cycles @ ranges**slope for slope in [0, *slopes]] == pytest.approx([exact.cycles, *exact.moments], rel=1e-5)


@pytest.mark.parametrize("shape", [0.5, 0.8, 1.3, 5])
def test_a_weibull_law_gives_the_closed_form_on_a_curve_with_a_knee_and_a_cut_off(shape):
    law = load.spectral(weibull={"shape": shape, "max_range": 200, "cycles": 1e8}, duration_years=20)
    detail = damage.assess(field=sn.Ec3(category=71), spectrum={"job": law, "table": "spectrum"})
    scale = 200 / np.log(1e8) ** (1 / shape)
    knee = 71 * (2 / 5) ** (1 / 3)
    cut_off = knee * (5 / 100) ** (1 / 5)

    def damage_above(stress, slope):
        order = 1 + slope / shape
        return 20 * (scale / knee) ** slope * special.gamma(order) * special.gammaincc(order, (stress / scale) ** shape)

    expected = damage_above(knee, 3) + damage_above(cut_off, 5) - damage_above(knee, 5)
    assert (detail.code_miner, detail.duration_years) == (pytest.approx(expected, rel=1e-3), 20)
    assert law.moments[0] == pytest.approx(1e8 * scale**3 * special.gamma(1 + 3 / shape))


def jonswap(frequency, height, period, gamma):
    """As DNV-RP-C205 writes it, in rad/s and with its approximate factor, and then brought to Hz."""
    omega = 2 * np.pi * np.maximum(frequency, 1e-3)
    peak = 2 * np.pi / period
    pierson_moskowitz = 5 / 16 * height**2 * peak**4 * omega**-5 * np.exp(-5 / 4 * (omega / peak) ** -4)
    enhancement = gamma ** np.exp(-0.5 * ((omega - peak) / (np.where(omega <= peak, 0.07, 0.09) * peak)) ** 2)
    return 2 * np.pi * (1 - 0.287 * np.log(gamma)) * pierson_moskowitz * enhancement


@pytest.mark.parametrize(("gamma", "ratio"), [(1, 0.7104), (3.3, 0.7775)])
def test_a_sea_has_its_height_and_its_periods(gamma, ratio):
    sea = Sea(3.0, 9.0, gamma)
    frequencies = np.geomspace(0.02, 100, 20_001)
    m0, m2 = (integrate.simpson(frequencies**k * sea.density(frequencies), x=frequencies) for k in (0, 2))
    assert (4 * np.sqrt(m0), np.sqrt(m0 / m2)) == pytest.approx((3, 9 * ratio), rel=3e-4)
    assert crossing_over_peak_period(gamma) == pytest.approx(ratio, rel=3e-4)
    assert sea.density(frequencies) == pytest.approx(jonswap(frequencies, 3, 9, gamma), rel=3e-3, abs=1e-30)


def test_sea_states_agree_with_counting_simulated_records():
    transfer = {"frequency_hz": [0.02, 0.1, 0.2, 0.4], "stress_per_m": [4, 10, 14, 0]}
    states = {"hs_m": [2, 6, 0], "tp_s": [7, 11, 5], "share": [0.7, 0.05, 0.25]}
    result = load.spectral(sea_states=states, transfer_function=transfer, gamma=3.3, slopes=[3])
    counted = [
        share * counted_moments(lambda f: jonswap(f, hs, tp, 3.3) * np.interp(f, *transfer.values()) ** 2, 8, [3])[0]  # noqa: B023
        for hs, tp, share in list(zip(*states.values(), strict=True))[:2]
    ]
    assert result.moments[0] / SECONDS_A_YEAR == pytest.approx(sum(counted), rel=0.03)
    shares = result.tables["sea_states"]["damage_share_3"].to_pylist()
    assert (shares, result.warnings) == (pytest.approx([*counted / np.sum(counted), 0], abs=0.01), [])


def test_a_constant_transfer_function_gives_the_closed_form_from_hs_and_tz():
    transfer = {"frequency_hz": [0, 100], "stress_per_m": [12, 12]}
    states = {"hs_m": [2, 5], "tz_s": [5, 8], "share": [0.9, 0.1], "gamma": [1, 3.3]}
    result = load.spectral(sea_states=states, transfer_function=transfer, method="narrow_band", slopes=[4])
    expected = sum(
        share / tz * 2 * (8 * (12 * hs / 4) ** 2) ** 2 for hs, tz, share, _ in zip(*states.values(), strict=True)
    )
    assert result.moments[0] / SECONDS_A_YEAR == pytest.approx(expected, rel=1e-5)
