"""`crack.fit`, on synthetic readings from known laws."""

import numpy as np
import pyarrow as pa
import pytest
from scipy import integrate

from stayline import InputError, crack
from tests.cracks import codes, grown, paris_cycles

SIZES = np.linspace(0.005, 0.03, 26)
TESTS = {"geometry_factor": 1, "stress_range": 100}


def wide(coefficients, exponents=3.0, header="a_mm"):
    laws = np.broadcast(coefficients, exponents)
    cycles = {f"s{n}": paris_cycles(c, SIZES[0], SIZES, exponent=m) for n, (c, m) in enumerate(laws)}
    return pa.table({header: 1000 * SIZES} | cycles)


def scattered(count, seed=1):
    return 1e-11 * np.exp(0.3 * np.random.default_rng(seed).standard_normal(count))


def test_exact_curves_give_back_their_law_and_its_scatter_and_growth_takes_it():
    coefficients = scattered(20)
    fit = crack.fit(data=wide(coefficients, 3.3), **TESTS)
    assert fit.exponent == pytest.approx(3.3)
    assert fit.tables["specimens"]["coefficient"].to_numpy() == pytest.approx(coefficients, rel=1e-6, abs=0)
    assert fit.log_sd == pytest.approx(np.log(coefficients).std(ddof=1))
    assert codes(fit) == []
    life = grown(law=fit, initial_m=0.005, final_m=0.03, target_cov=0.03, seed=1)
    median = paris_cycles(np.exp(np.log(coefficients).mean()), 0.005, 0.03, exponent=3.3)
    assert [row.cycles for row in life.life] == pytest.approx([median * np.exp(-1.645 * fit.log_sd), median], rel=0.02)
    assert (codes(life), codes(grown(law=fit, samples=5000, target_cov=0.3, seed=1))) == ([], ["extrapolation"])


def test_a_varying_exponent_keeps_the_scatter_of_the_lives():
    exponents = np.random.default_rng(2).normal(3, 0.2, 40)
    table = wide(scattered(40) * 18 ** (3 - exponents), exponents)
    fit = crack.fit(data=table, scatter="both", **TESTS)
    assert fit.exponent_sd == pytest.approx(exponents.std(ddof=1))
    log_lives = np.log(fit.tables["specimens"]["cycles"].to_numpy())
    life = grown(law=fit, initial_m=0.005, final_m=0.03, target_cov=0.03, seed=1).life
    assert np.log(life[1].cycles / life[0].cycles) / 1.645 == pytest.approx(log_lives.std(ddof=1), rel=0.05)


def test_noise_between_close_readings_does_not_bias_the_law_and_the_interval_holds():
    rng = np.random.default_rng(3)
    means = np.diff(paris_cycles(1e-11, SIZES[0], SIZES))
    intervals = []
    for _ in range(30):
        cycles = {f"s{n}": np.append(0, rng.gamma(2, means / 2).cumsum()) for n in range(12)}
        intervals.append(crack.fit(data=pa.table({"a_mm": 1000 * SIZES} | cycles), **TESTS).exponent_interval)
    low, high = np.transpose(intervals)
    estimates = (low + high) / 2
    assert estimates.mean() == pytest.approx(3, abs=3 * estimates.std() / np.sqrt(30))
    assert ((low < 3) & (high > 3)).sum() >= 25
    # Student's 97.5% point for 12 specimens is 2.2.
    assert np.mean(high - low) == pytest.approx(2 * 2.2 * estimates.std(), rel=0.3)


def test_a_long_table_gives_its_own_units_and_stresses_in_a_named_geometry():
    fine = np.linspace(0.005, 0.03, 2501)
    unit_intensity = np.sqrt(np.pi * fine / np.cos(np.pi * fine / 0.2))
    cycles = integrate.cumulative_trapezoid(1 / (1e-11 * unit_intensity**3), fine, initial=0)[::100]
    table = {
        "Specimen": np.repeat(["A", "B"], 26),
        "2a [in]": np.tile(2 * SIZES / 0.0254, 2),
        "N (kilocycles)": np.concatenate([cycles / 80**3, cycles / 120**3]) / 1000,
        "Stress range [MPa]": np.repeat([80, 120], 26),
    }
    fit = crack.fit(data=pa.table(table), geometry_factor={"shape": "centre", "width_m": 0.2})
    assert [fit.exponent, 1e11 * fit.coefficient] == pytest.approx([3, 1], rel=0.02)
    assert fit.log_sd < 0.005
    assert codes(fit) == ["few_specimens"]


def test_one_specimen_gives_a_law_with_no_scatter():
    fit = crack.fit(data=pa.table({"cycles": paris_cycles(1e-11, 0.005, SIZES), "crack_m": SIZES}), **TESTS)
    assert (fit.summary["law"]["coefficient"], codes(fit)) == (pytest.approx(1e-11, abs=1e-16), ["few_specimens"])


def test_a_law_that_misses_the_curves_or_the_units_is_warned_of():
    assert codes(crack.fit(data=wide(scattered(20)), exponent=4.5, **TESTS)) == ["poor_fit"]
    assert codes(crack.fit(data=wide(scattered(20)), geometry_factor=1, stress_range=5)) == ["suspect_unit"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"data": wide([1e-11] * 2, header="a")}, "give size_unit"),
        ({"size_unit": "m"}, "is in mm, and size_unit is m"),
        ({"stress_range": None}, "stress_range: is required"),
        ({"geometry_factor": {"shape": "centre", "width_m": 0.05}}, "holds up to 0.0225"),
        ({"data": pa.table({"a_mm": [1, 2], "x": [0, 9], "y": [0, 8]})}, "needs three readings"),
        ({"data": pa.table({"a_mm": [1, 2, 3], "x": [0, 1, 50], "y": [0, 1, 60]})}, "must rise with dK"),
        ({"data": pa.table({"cycles": [0, 5, 9], "x [mm]": [1, 2, 5], "y [mm]": [1, 1, 1]})}, "not seen to grow"),
        ({"data": pa.table({"Probe": ["A", "A"], "cycles": [0, 9], "Riss [mm]": [1, 2]})}, "name its specimen_column"),
        ({"data": pa.table({"p": [1, 2], "q": [3, 4]})}, "name them"),
    ],
)
def test_what_cannot_be_fitted_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        crack.fit(**{"data": wide(scattered(3))} | TESTS | changes)
