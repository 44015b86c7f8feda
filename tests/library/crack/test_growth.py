"""One crack's growth, against closed forms, quadrature, handbook values and a cycle-by-cycle loop."""

import math

import numpy as np
import pytest
from scipy import integrate

import stayline
from stayline import InputError, examples
from tests.cracks import LAW, blocks, codes, grown, lognormal, paris_cycles

WHEELER = {"model": "wheeler", "exponent": 1.5, "yield_strength": 350}


def quadrature(rate, initial=0.001, final=0.01):
    sizes = np.geomspace(initial, final, 200_001)
    return integrate.trapezoid(1 / rate(sizes), sizes)


@pytest.mark.parametrize("exponent", [1.5, 3, 4.5])
def test_paris_law_has_its_closed_form_all_along_the_curve(exponent):
    result = grown(law=LAW | {"exponent": exponent})
    assert result.cycles == pytest.approx(paris_cycles(exponent=exponent), rel=1e-9)
    table = result.tables["growth"].to_pydict()
    assert table["cycles"] == pytest.approx(paris_cycles(final=np.array(table["size_m"]), exponent=exponent), abs=1e-2)


def test_small_ranges_wake_as_the_crack_passes_their_threshold():
    ranges = np.array([120.0, 60, 45, 10])
    cycles = np.array([1, 30, 200, 5000])

    def rate(sizes):
        intensity = np.sqrt(np.pi * sizes)[:, None] * ranges
        return 1e-11 * (intensity**3 * (intensity > 5)) @ cycles / cycles.sum()

    result = grown(law=LAW | {"threshold": 5}, spectrum=blocks(stress_range=ranges, cycles=cycles))
    assert result.cycles == pytest.approx(quadrature(rate), rel=1e-4)


def test_a_crack_arrests_where_its_geometry_factor_dips_below_the_threshold():
    table = {"size_m": [0.001, 0.002, 0.0021, 0.0022, 0.02], "factor": [1, 1, 0.1, 1, 1]}
    result = grown(law=LAW | {"threshold": 4}, geometry_factor=table)
    assert (result.cycles, result.end) == (None, "arrest")
    factor = np.interp(result.end_m, table["size_m"], table["factor"])
    assert factor * 100 * math.sqrt(math.pi * result.end_m) == pytest.approx(4, rel=1e-4)


def test_bs_7910_by_name_is_its_two_stages_in_millimetres():
    def rate(sizes):
        intensity = 60 * np.sqrt(np.pi * sizes * 1000)
        return np.minimum(2.1e-17 * intensity**5.1, 1.29e-12 * intensity**2.88) / 1000

    named = grown(law={"model": "bs7910"}, stress_range=60)
    written = {"coefficient": 2.1e-17, "exponent": 5.1, "upper_coefficient": 1.29e-12, "upper_exponent": 2.88}
    own = grown(law=written | {"threshold": 63, "units": "mm"}, stress_range=60)
    assert [named.cycles, own.cycles] == pytest.approx([quadrature(rate)] * 2, rel=1e-5)
    assert codes(named) == codes(own) == []
    assert grown(law={"model": "bs7910"}, stress_range=35).cycles is None


@pytest.mark.parametrize(
    ("geometry", "size", "factor"),
    [
        # Feddersen's secant, and the limits for small cracks.
        ({"shape": "centre", "width_m": 0.1}, 0.025, math.cos(math.pi / 4) ** -0.5),
        ({"shape": "wire", "diameter_m": 0.007}, 1e-6, 0.66),
        ({"shape": "surface", "thickness_m": 0.05, "aspect_ratio": 1}, 1e-5, 0.66),
        ({"shape": "surface", "thickness_m": 0.05, "aspect_ratio": 0.001}, 1e-5, 1.12),
    ],
)
def test_named_geometries_have_their_handbook_factors(geometry, size, factor):
    result = grown(geometry_factor=geometry, initial_m=size, final_m=None)
    assert result.initial_intensity == pytest.approx(factor * 100 * math.sqrt(math.pi * size), rel=0.01)


def test_a_small_surface_crack_grows_in_both_directions_as_an_ode_solver_finds():
    def rates(depth, state):
        ratio = depth / state[0]
        deepest = 100 * math.sqrt(math.pi * depth / (1 + 1.464 * ratio**1.65)) * (1.13 - 0.09 * ratio)
        return [(1.1 * math.sqrt(ratio)) ** 3, 1 / (1e-11 * deepest**3)]

    half_length, cycles = integrate.solve_ivp(rates, (1e-5, 1e-4), [5e-5, 0], rtol=1e-9, atol=1e-14).y[:, -1]
    geometry = {"shape": "surface", "thickness_m": 0.5, "aspect_ratio": 0.2}
    result = grown(geometry_factor=geometry, initial_m=1e-5, final_m=1e-4)
    assert [result.cycles, result.end_half_length_m] == pytest.approx([cycles, half_length], rel=1e-3)


@pytest.mark.parametrize(
    "peak",
    [
        {"stress_ratio": 0.75},
        {"permanent_stress": 300},
        {"spectrum": blocks(stress_range=[100], cycles=[1], mean_stress=[350])},
        {
            "spectrum": blocks(stress_range=[50], cycles=[1], mean_stress=[75]),
            "load_factor": 2,
            "permanent_stress": 200,
        },
    ],
)
def test_the_peak_of_400_mpa_sets_fracture_and_walkers_correction_however_it_is_given(peak):
    critical = (60 / 400) ** 2 / math.pi
    result = grown(toughness=60, ratio_correction={"model": "walker", "exponent": 0.5}, **peak)
    assert (result.end, result.end_m, codes(result)) == ("fracture", pytest.approx(critical), [])
    assert result.cycles == pytest.approx(paris_cycles(final=critical, stress=math.sqrt(100 * 400)), rel=1e-6)


def cycle_by_cycle(ranges, coefficient, final):
    size = edge = 0.001
    cycles = 0
    while size < final:
        intensity = ranges[cycles % len(ranges)] * math.sqrt(math.pi * size)
        zone = (intensity / 350) ** 2 / (2 * math.pi)
        edge = max(edge, size + zone)
        size += coefficient * intensity**3 * (zone / (edge - size)) ** 1.5
        cycles += 1
    return cycles


@pytest.mark.parametrize(
    ("ranges", "cycles"),
    [
        ([200, 100], [1, 20_000]),
        ([100, 200, 150], [3000, 2, 500]),
        (np.random.default_rng(1).rayleigh(80, 300), [1] * 300),
        ([200, 120], [1, 1]),
    ],
)
def test_wheelers_retardation_is_that_of_a_cycle_by_cycle_loop(ranges, cycles):
    params = {"spectrum": blocks(stress_range=ranges, cycles=cycles), "law": LAW | {"coefficient": 1e-10}}
    result = grown(retardation=WHEELER, stress_ratio=0, **params)
    assert result.cycles == pytest.approx(cycle_by_cycle(np.repeat(ranges, cycles).tolist(), 1e-10, 0.01), rel=1e-3)
    assert result.cycles > 1.1 * grown(**params).cycles


def test_a_count_gives_its_cycles_and_its_years_and_only_its_listing_has_an_order():
    count = stayline.run("load.rainflow", {"signal": {"columns": examples.synthetic_record()}, "slopes": [3]})
    equivalent = (count.moments[0] / count.cycles) ** (1 / 3)
    binned = grown(spectrum={"job": count, "table": "spectrum"}, retardation=WHEELER, stress_ratio=0)
    assert binned.cycles == pytest.approx(paris_cycles(stress=equivalent), rel=2e-3)
    assert binned.years == pytest.approx(binned.cycles / count.cycles * count.duration_years)
    assert codes(binned) == ["order_not_used"]
    listed = grown(spectrum={"job": count, "table": "cycles"}, retardation=WHEELER)
    assert (listed.cycles > 1.1 * binned.cycles, codes(listed)) == (True, [])
    in_time = count.tables["cycles"].sort_by("end").select(["stress_range", "cycles", "mean_stress"])
    assert listed.cycles == grown(spectrum={"columns": in_time.to_pydict()}, retardation=WHEELER).cycles


def test_a_crack_with_nothing_random_has_failed_or_has_not():
    result = grown(cycles_per_year=1e4, at_years=[77, 78], at_cycles=[1e6], target_index=3)
    assert [row.probability for row in result.failure] == [0, 1, 1]
    assert result.years_to_target == pytest.approx(paris_cycles() / 1e4)


@pytest.mark.parametrize(
    ("changes", "code", "words"),
    [
        ({"law": {"coefficient": 5.21e-13, "exponent": 3}}, "suspect_unit", "give units 'mm'"),
        ({"law": LAW | {"units": "mm"}}, "suspect_unit", "leave out units"),
        ({"law": {"coefficient": 1e-8, "exponent": 3}}, "suspect_unit", "divide it by 1,000"),
        ({"law": LAW | {"threshold": 63}}, "suspect_unit", "threshold"),
        ({"law": {"coefficient": 5.21e-13, "exponent": 3, "units": "mm", "threshold": 2}}, "suspect_unit", "threshold"),
        ({"toughness": 2000, "stress_ratio": 0}, "suspect_unit", "toughness"),
        ({"initial_m": 0.15, "final_m": 2}, "suspect_unit", "initial_m"),
        ({"toughness": 50}, "peaks_assumed", "permanent_stress"),
        ({"geometry_factor": {"shape": "wire", "diameter_m": 0.007}, "final_m": 0.005}, "geometry_limit", "0.0035"),
        ({"spectrum": blocks(stress_range=[90], cycles=[1], mean_stress=[9])}, "mean_stress_ignored", "not used"),
    ],
)
def test_doubtful_inputs_are_warned_of(changes, code, words):
    (warning,) = grown(**changes).warnings
    assert warning["code"] == code
    assert words in warning["message"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"initial_m": 0.02}, "initial_m: must be below final_m"),
        ({"initial_m": lognormal(0.02, 0.1)}, "initial_m: must be below final_m"),
        ({"initial_m": -1}, "initial_m: must be from"),
        ({"final_m": None}, "give final_m or toughness"),
        ({"geometry_factor": {"shape": "edge", "width_m": 0.005}}, "final_m: .* leaves room"),
        ({"at_years": [5]}, "at_years: needs cycles_per_year"),
        ({"stress_range": None}, "give one of"),
        ({"spectrum": blocks(stress_range=[0], cycles=[5])}, "spectrum: "),
        ({"load_factor": {"distribution": "constant", "value": "nobody"}}, "nobody"),
        ({"cycles_per_year": 1, "inspections": [{"years": 1, "found": False}]}, "needs a detection curve"),
    ],
)
def test_contradictions_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        grown(**changes)
