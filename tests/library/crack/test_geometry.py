"""The named geometries' factors, over their whole range, against values that were computed apart from the library."""

import math

import pytest

from tests.cracks import grown

THICKNESS = 0.02


def factor_of(result, size):
    return result.initial_intensity / (100 * math.sqrt(math.pi * size))


def factor(geometry, size):
    return factor_of(grown(geometry_factor=geometry, initial_m=size, final_m=None), size)


@pytest.mark.parametrize(
    ("a_c", "a_t", "c_b", "bending", "deepest", "surface"),
    [
        # Newman and Raju's equations for any angle along the front, at pi / 2 and at 0. b is half of the width.
        (0.05, 0.6, 0, 0, 2.60856, 0.71511),
        (0.2, 0.8, 0, 0, 1.84770, 1.09404),
        (0.2, 0.8, 0.45, 0, 2.05718, 1.21808),
        (0.2, 0.6, 0, 1, 0.55216, 0.67005),
        (0.6, 0.4, 0.3, 1, 0.45680, 0.69689),
        (0.6, 0.8, 0, 0.5, 0.51677, 0.88776),
        (1, 0.8, 0, 0, 0.71709, 0.94943),
        (1, 0.6, 0, 1, 0.12965, 0.62652),
        (1.25, 0.8, 0, 0, 0.60331, 0.86284),
        (1.25, 0.6, 0, 1, 0.07067, 0.59687),
        (2, 0.8, 0.4, 0, 0.46111, 0.79036),
        (2, 0.4, 0, 1, 0.14246, 0.59570),
    ],
)
def test_a_surface_crack_has_newman_and_rajus_factors_at_both_points(a_c, a_t, c_b, bending, deepest, surface):
    depth = a_t * THICKNESS
    half_length = depth / a_c
    geometry = {"shape": "surface", "thickness_m": THICKNESS, "aspect_ratio": a_c, "bending_share": bending}
    if c_b:
        geometry["width_m"] = 2 * half_length / c_b
    result = grown(geometry_factor=geometry, initial_m=depth, final_m=depth * (1 + 2e-8))
    at_depth = factor_of(result, depth)
    # Over a short step, the two directions grow as the cubes of their factors.
    at_surface = at_depth * ((result.end_half_length_m - half_length) / (result.end_m - depth)) ** (1 / 3)
    assert [at_depth, at_surface] == pytest.approx([deepest, surface], abs=1e-5)


@pytest.mark.parametrize(("a_d", "expected"), [(0.05, 0.672), (0.2, 0.8004), (0.35, 1.0873), (0.49, 1.6035)])
def test_a_wire_has_forman_and_shivakumars_factor(a_d, expected):
    """From their form in the angle, whose 1.286 is 2.02 / (pi / 2) to four figures."""
    assert factor({"shape": "wire", "diameter_m": 0.007}, 0.007 * a_d) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("a_b", [0.1, 0.4, 0.7, 0.89])
def test_a_centre_crack_agrees_with_koiters_other_form(a_b):
    """As Tada modified it. It is good to 0.3%, and the secant form to 0.1%."""
    expected = (1 - 0.5 * a_b + 0.370 * a_b**2 - 0.044 * a_b**3) / math.sqrt(1 - a_b)
    assert factor({"shape": "centre", "width_m": 0.1}, 0.05 * a_b) == pytest.approx(expected, rel=0.004)


@pytest.mark.parametrize("a_w", [0.01, 0.2, 0.4, 0.6])
def test_an_edge_crack_agrees_with_brown_and_srawleys_polynomial(a_w):
    """Each is good to 0.5%."""
    expected = 1.122 - 0.231 * a_w + 10.550 * a_w**2 - 21.710 * a_w**3 + 30.382 * a_w**4
    assert factor({"shape": "edge", "width_m": 0.1}, 0.1 * a_w) == pytest.approx(expected, rel=0.01)
