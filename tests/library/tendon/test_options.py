"""Dependence, stress laws, spectra and histories, alone and together."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import stayline
from stayline.length.model.pieces import Pieces
from stayline.load.model.loading import Loading
from stayline.sn.fields.castillo import Castillo
from stayline.tendon.model.tendon import Tendon
from tests.direct import assert_quantile, castillo_lives_in_blocks, tendon_lives
from tests.fields import BASQUIN, CASTILLO, CURVES, EC3, FIELDS, piece_life

TENDON = {"field": BASQUIN, "wires": 10, "length_m": 40, "stress_range": 300, "breaks": 4}
ARMA = {"ar": [0.9], "ma": [0.15]}
TRAPEZOID = {"kind": "trapezoid", "eccentricity": 0.3}
BLOCKS = [(280, 120), (350, 60), (500, 20)]
SPECTRUM = {"columns": {"stress_range": [s for s, _ in BLOCKS], "cycles": [n for _, n in BLOCKS]}}
HISTORY = {"break_cycles": [150_000, 180_000], "age_cycles": 190_000}


def life(**params):
    given = {**TENDON, "samples": 400_000, "seed": 1, "probabilities": [0.01, 0.5, 0.95], **params}
    return stayline.run("tendon.life", given | ({"stress_range": None} if "spectrum" in params else {}))


def cycles(**params):
    return np.array([row["cycles"] for row in life(**params).summary["life"]])


def codes(result):
    return [warning["code"] for warning in result.warnings]


def assert_follows(lives, **params):
    for row in life(**params).summary["life"]:
        assert_quantile(lives, row["probability"], row["cycles"])


@pytest.mark.parametrize("dependence", [ARMA, {"ar": [-0.5, -0.5]}, {"ma": [-1, -0.8]}])
@pytest.mark.parametrize("model", FIELDS)
def test_dependence(model, dependence):
    tendon = TENDON | {"field": FIELDS[model], "dependence": dependence}
    assert_follows(tendon_lives(**tendon, tendons=10_000), **tendon)


@pytest.mark.parametrize("model", CURVES)
def test_design_curves(model):
    tendon = TENDON | {"field": CURVES[model]}
    assert_follows(tendon_lives(**tendon), **tendon)


@pytest.mark.parametrize("options", [{}, {"dependence": ARMA, "stress_law": TRAPEZOID}])
def test_near_a_cutoff_only_some_tendons_ever_fail(options):
    tendon = TENDON | {"field": EC3, "stress_range": 36.5 if options else 41.5}
    shape = (lambda x: 0.7 + 0.6 * x) if options else None
    lives = tendon_lives(**tendon, dependence=options.get("dependence"), shape=shape)
    summary = life(**tendon, **options, probabilities=[0.05, 0.99]).summary
    assert 0.1 < summary["never_fails"] < 0.9
    assert_quantile(lives, 1 - summary["never_fails"], 1e300)
    assert_quantile(lives, 0.05, summary["life"][0]["cycles"])
    assert summary["life"][1]["cycles"] is None


def test_below_the_endurance_limit_no_option_makes_a_tendon_fail():
    spectrum = {"columns": {"stress_range": [50, 100], "cycles": [1, 1]}}
    result = life(field=CASTILLO, spectrum=spectrum, dependence=ARMA, stress_law=TRAPEZOID, samples=5000)
    assert result.summary["never_fails"] == 1


def test_total_dependence_removes_the_length_effect_and_none_leaves_it():
    assert cycles(dependence={"ar": [1]}) == pytest.approx(cycles(length_m=2), rel=1e-6)
    assert list(cycles(dependence={"ar": [], "ma": [0]})) == list(cycles())
    assert cycles(dependence={"ar": [1e-6]}, length_m=41) == pytest.approx(cycles(length_m=41), rel=2e-3)


@pytest.mark.parametrize("transfer", ["probability", "miner"])
@pytest.mark.parametrize("model", FIELDS)
def test_dependence_with_a_stress_law(model, transfer):
    tendon = TENDON | {"field": FIELDS[model], "dependence": ARMA, "transfer": transfer}
    lives = tendon_lives(**tendon, shape=lambda x: 0.7 + 0.6 * x, tendons=8000)
    assert_follows(lives, **tendon, stress_law=TRAPEZOID, samples=100_000)


@pytest.mark.parametrize(
    ("law", "shape"),
    [
        (TRAPEZOID, lambda x: 0.7 + 0.6 * x),
        ({"kind": "beta", "alpha": 3, "beta": 2, "peak": 1.4, "base": 0.6}, lambda x: 0.6 + 5.4 * x**2 * (1 - x)),
        (
            {"kind": "tabulated", "position": [0, 0.1, 0.1, 1], "factor": [1.3, 1.3, 1.1, 0.65]},
            lambda x: np.where(x < 0.1, 1.3, 1.15 - 0.5 * x),
        ),
    ],
    ids=["trapezoid", "beta", "tabulated"],
)
@pytest.mark.parametrize("model", FIELDS)
def test_stress_laws(model, law, shape):
    tendon = TENDON | {"field": FIELDS[model], "length_m": 200}
    assert_follows(tendon_lives(**tendon, shape=shape, tendons=2000), **tendon, stress_law=law)


@pytest.mark.parametrize(
    "options",
    [{}, {"transfer": "miner"}, {"stress_law": TRAPEZOID, "history": HISTORY}, {"dependence": ARMA}],
)
def test_a_spectrum_is_its_equivalent_range_for_a_basquin_field(options):
    equivalent = (sum(n * s**4 for s, n in BLOCKS) / 200) ** 0.25
    assert cycles(spectrum=SPECTRUM, **options) == pytest.approx(cycles(stress_range=equivalent, **options), rel=2e-4)


def test_a_large_spectrum_is_condensed_without_changing_the_life():
    stresses = np.append(np.random.default_rng(0).rayleigh(100, 50_000), [0] * 10_000)
    result = life(spectrum={"columns": {"stress_range": stresses, "cycles": np.full(60_000, 0.5)}})
    assert "spectrum_condensed" in codes(result)
    expected = cycles(stress_range=np.mean(stresses**4) ** 0.25)
    assert [row["cycles"] for row in result.summary["life"]] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("options", [{}, {"history": HISTORY}, {"history": HISTORY, "dependence": ARMA}])
def test_a_castillo_spectrum_agrees_with_applying_its_blocks(options):
    lives = castillo_lives_in_blocks(CASTILLO, 10, 20, 4, [(s, n / 10) for s, n in BLOCKS], **options)
    assert_follows(lives, field=CASTILLO, spectrum=SPECTRUM, probabilities=[0.1, 0.5, 0.9], **options)


def test_blocks_below_the_endurance_limit_only_pass_time():
    spectrum = {"columns": {"stress_range": [300, 50], "cycles": [1, 3]}}
    assert cycles(field=CASTILLO, spectrum=spectrum) == pytest.approx(4 * cycles(field=CASTILLO), rel=1e-4)


def test_a_castillo_wire_under_a_spectrum_and_a_stress_law_matches_quadrature():
    b, c, location, scale, shape = (CASTILLO[name] for name in ("b", "c", "location", "scale", "shape"))
    factors = 0.7 + 0.6 * (np.arange(4000) + 0.5) / 4000

    def wire_life(hazard, stress):
        def excess(log_cycles):
            v = (log_cycles - b) * np.maximum(np.log(stress * factors) - c, 0)
            return 20 * np.mean((np.maximum(v - location, 0) / scale) ** shape) - hazard

        return np.exp(optimize.brentq(excess, b, 40))

    stresses, shares = np.transpose(BLOCKS) / [[1], [200]]
    hot = np.log(1.3 * stresses) - c
    onset = integrate.quad(lambda v: 1 / (shares * hot / np.exp(b + v / hot)).sum(), -10, location)[0]
    hazards = np.log(2) * np.linspace(0.02, 1, 100) ** 4
    lives = [np.exp(b + location / hot), *([wire_life(h, s) for s in stresses] for h in hazards)]
    median = onset + (1 / (shares / np.diff(lives, axis=0)).sum(axis=1)).sum()
    result = life(field=CASTILLO, spectrum=SPECTRUM, stress_law=TRAPEZOID, wires=1, breaks=1, probabilities=[0.5])
    assert result.summary["life"][0]["bounds"] == pytest.approx([median, median], rel=3e-4)


@pytest.mark.parametrize("transfer", ["probability", "miner"])
@pytest.mark.parametrize("model", FIELDS)
def test_an_age_with_no_breaks_keeps_the_tendons_that_had_none(model, transfer):
    tendon = TENDON | {"field": FIELDS[model], "transfer": transfer}
    first = tendon_lives(**tendon | {"breaks": 1})
    last = tendon_lives(**tendon)
    age = float(np.median(first))
    assert_follows(last[first > age], **tendon, history={"age_cycles": age})


def test_the_record_is_judged_by_the_binomial_law():
    history = {"break_cycles": [4e5, 5e5], "age_cycles": 5.5e5}
    intact_cycles = 4e5 + 1e5 / 0.9**4 + 0.5e5 / 0.8**4
    breaks = stats.binom(10, 1 - stats.norm.sf(np.log10(intact_cycles * 300**4), 16.2, 0.2) ** 20)
    result = life(history=history, at_cycles=[5e5], at_years=[6], cycles_per_year=1e5)
    assert list(result.summary["history"].values()) == pytest.approx([2, breaks.mean(), breaks.sf(1), breaks.cdf(2)])
    past, future = result.summary["failure"]
    assert (past["interval"], past["bounds"], future["cycles"], future["years"]) == ([0, 0], [0, 0], 6e5, 6)
    row = result.summary["life"][1]
    assert row["remaining_years"] == pytest.approx(row["years"] - 5.5) == pytest.approx(row["remaining_cycles"] / 1e5)
    assert codes(result) == []
    assert "implausible_history" in codes(life(history=HISTORY))
    assert "too_few_breaks" in codes(life(history={"age_cycles": 2e6}))


def test_a_tendon_too_young_to_break_is_as_new():
    assert cycles(field=CASTILLO, history={"age_cycles": 1e4}) == pytest.approx(cycles(field=CASTILLO), rel=1e-4)


def test_the_hand_methods_match_their_published_values_and_report_their_errors():
    summary = life(wires=2000, breaks=10, length_m=300, probabilities=[0.05], asymptotic=True).summary
    (mean,), (poisson,), (gumbel,) = summary["asymptotic"].values()
    assert np.log(mean) == pytest.approx(1.691, abs=5e-4)
    assert poisson["cycles"] == pytest.approx(piece_life(BASQUIN, -np.expm1(-mean / 300_000), 300))
    d = (2 * np.log(300_000)) ** -0.5
    score = -1 / d + d * (np.log(np.log(300_000)) + np.log(4 * np.pi)) / 2 + d * np.log(mean)
    assert gumbel["cycles"] == pytest.approx(piece_life(BASQUIN, stats.norm.cdf(score), 300))
    assert 0 < poisson["relative_error"] == pytest.approx(poisson["cycles"] / summary["life"][0]["cycles"] - 1)


def test_passing_the_static_strength_is_warned_of():
    assert codes(life(static_strength=1500, min_stress=700)) == []
    (warning,) = life(static_strength=1200, min_stress=700).warnings
    assert (warning["code"], warning["message"][:19]) == ("static_strength", "With 2 wires broken")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"dependence": {"ar": [1.2]}}, "dependence: .*not stationary"),
        ({"dependence": {"ar": [0.5, 0.5]}}, "not stationary"),
        ({"dependence": {"ar": [1], "ma": [0.5]}}, "not stationary"),
        ({"dependence": {"ar": [-1]}}, "not stationary"),
        ({"dependence": ARMA | {"length_m": 0.2}}, "pieces of 0.2 m"),
        ({"dependence": ARMA, "length_m": 1e5}, "at most 20,000"),
        ({"stress_law": TRAPEZOID | {"eccentricity": 1}}, "stress_law: .*must be positive"),
        ({"stress_law": {"kind": "tabulated", "position": [0, 1], "factor": [1, -1]}}, "must be positive"),
        ({"stress_law": {"kind": "tabulated", "position": [0, 40], "factor": [1, 1]}}, "fractions of the length"),
        ({"history": {"break_cycles": [2e5, 1e5], "age_cycles": 3e5}}, "history: .*out of order"),
        ({"history": {"break_cycles": [2e5], "age_cycles": 1e5}}, "out of order"),
        ({"history": {"break_cycles": [1e5] * 4, "age_cycles": 1e5}}, "history already has 4 breaks"),
        ({"field": CASTILLO, "history": {"break_cycles": [2e4], "age_cycles": 1e6}}, "no wire can break"),
        ({"spectrum": {"columns": {"stress_range": [100], "cycles": [0]}}}, "spectrum: has no cycles"),
        ({"spectrum": {"columns": {"stress_range": [100], "cycles": [-1]}}}, "negative"),
        ({"stress_range": None}, "either stress_range or spectrum"),
        ({"field": EC3 | {"sigma_log10": None}}, "field.sigma_log10: is needed"),
        ({"at_years": [50]}, "cycles_per_year"),
    ],
)
def test_impossible_options_are_refused_by_name(change, cause):
    with pytest.raises(stayline.InputError, match=cause):
        life(**change)


def test_a_block_just_above_castillos_limit_spares_the_others_their_least_life():
    def carried(lower):
        """The median life, with V carried through alternate blocks of 20 cycles."""
        median = CASTILLO["location"] + CASTILLO["scale"] * np.log(2) ** (1 / CASTILLO["shape"])
        factors = [factor for factor in np.log([600, lower]) - CASTILLO["c"] if factor > 0]
        v = -np.inf
        cycles = 0
        while v < median:
            cycles += 40
            for factor in factors:
                v = (np.logaddexp(CASTILLO["b"] + v / factor, np.log(20)) - CASTILLO["b"]) * factor
        return cycles

    def clocked(lower):
        loading = Loading.spectrum(np.array([600, lower]), np.ones(2))
        wire = Tendon(Castillo(**CASTILLO), Pieces(2, 2, None, None), 1, 1, loading)
        return wire.sequence().typical_lives(np.array([0.5]))[0]

    ranges = np.exp(CASTILLO["c"]) * np.array([0.9999, 1.0001, 1.05])
    below, above, further = map(clocked, ranges)
    assert [below, above, further] == pytest.approx(list(map(carried, ranges)), rel=1e-3)
    assert below - above == pytest.approx(np.exp(CASTILLO["b"]) / 0.5, rel=2e-3)
