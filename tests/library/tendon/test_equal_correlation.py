"""Wires whose pieces are all correlated alike, against a closed form, adaptive quadrature and direct simulation."""

import numpy as np
import pytest
from scipy import integrate, special

import stayline
from stayline import length, tendon
from stayline.length.model.pieces import Pieces
from stayline.length.model.wire_strength import WireStrength
from stayline.numerics import hazard
from tests.fields import CASTILLO, piece_life

STRENGTH = {"mean": 1800, "sd": 80, "length_m": 1}


def failure(correlation, pieces, score):
    chain = Pieces(pieces, 1, None, length.EqualCorrelation(correlation=correlation))
    wire = WireStrength(length.NormalStrength(**STRENGTH), chain, np.random.default_rng(0), 0)
    return hazard.to_probability(wire.level()(np.array([1800.0 + 80 * score])))[0]


def scores(correlation, shape):
    rng = np.random.default_rng(0)
    return np.sqrt(correlation) * rng.normal(size=(*shape[:-1], 1)) + np.sqrt(1 - correlation) * rng.normal(size=shape)


@pytest.mark.parametrize("pieces", [2, 9, 999])
def test_at_a_correlation_of_one_half_all_pieces_pass_their_mean_once_in_n_plus_one(pieces):
    assert 1 - failure(0.5, pieces, 0) == pytest.approx(1 / (pieces + 1), rel=1e-4)


@pytest.mark.parametrize("correlation", [0.01, 0.6, 0.9999])
@pytest.mark.parametrize("score", [-8, -5, -3, -1.5])
def test_the_law_of_the_least_score_matches_adaptive_quadrature(correlation, score):
    def integrand(z):
        own = (np.sqrt(correlation) * z - score) / np.sqrt(1 - correlation)
        return np.exp(-z * z / 2) / np.sqrt(2 * np.pi) * -np.expm1(300 * special.log_ndtr(own))

    exact, _ = integrate.quad(integrand, -12, 9, points=[score, score + 0.1, score / 2, 0], epsabs=0, limit=200)
    assert failure(correlation, 300, score) == pytest.approx(exact, rel=2e-4, abs=0)


def test_the_ends_are_independent_pieces_and_one_piece():
    piece = special.ndtr(-3)
    for correlation, expected in [(0, 1 - (1 - piece) ** 50.5), (1, piece)]:
        assert failure(correlation, 50.5, -3) == pytest.approx(expected, rel=1e-9)
        assert failure(abs(correlation - 1e-12), 50.5, -3) == pytest.approx(expected, rel=1e-4)


def test_an_unevenly_stressed_bundle_matches_a_direct_simulation():
    factors = 0.9 + 0.2 * (np.arange(12) + 0.5) / 12
    wires = np.sort(((1800 + 80 * scores(0.7, (40_000, 3, 12))) / factors).min(axis=2), axis=1)
    direct = np.quantile((wires * [1, 2 / 3, 1 / 3]).max(axis=1), [0.05, 0.5])
    law = {"kind": "trapezoid", "eccentricity": 0.1}
    result = tendon.strength(strength=STRENGTH, wires=3, length_m=12, stress_law=law, dependence={"correlation": 0.7})
    assert [row.value for row in result.strength] == pytest.approx(direct, abs=2)
    assert "interval" not in result.summary["strength"][0]
    assert "correlated by 0.7" in result.answer
    assert "another coil" in result.notes[0]


def test_fatigue_life_and_design_stress_match_a_direct_simulation():
    levels = np.sort(special.ndtr(scores(0.5, (20_000, 10, 15)).min(axis=2)), axis=1)
    first, second = levels[:, 0], levels[:, 1]
    lives = piece_life(CASTILLO, first, 350) + piece_life(CASTILLO, second, 350 / 0.9)
    lives -= piece_life(CASTILLO, first, 350 / 0.9)
    direct = np.quantile(lives, [0.05, 0.5])
    cable = {"field": CASTILLO, "wires": 10, "length_m": 30, "breaks": 2, "dependence": {"correlation": 0.5}, "seed": 1}
    found = tendon.life(**cable, stress_range=350, samples=40_000)
    assert [row.cycles for row in found.life] == pytest.approx(direct, rel=0.01)
    design = tendon.endurance(**cable, cycles=direct[1], probabilities=[0.5], samples=5000)
    assert design.stress_range[0].value == pytest.approx(350, rel=0.005)


@pytest.mark.parametrize(
    ("dependence", "cause"),
    [
        ({"correlation": -0.1}, "dependence.correlation"),
        ({"correlation": 0.5, "ar": [0.5]}, "dependence.ar: unknown field"),
        ({"correlation": 0.5, "length_m": 2}, "pieces of 2 m"),
    ],
)
def test_a_correlation_that_does_not_fit_is_refused(dependence, cause):
    with pytest.raises(stayline.InputError, match=cause):
        tendon.strength(strength=STRENGTH, length_m=10, dependence=dependence)
