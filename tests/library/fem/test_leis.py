"""Leis's parameter in `fem.life`, against its check value, a count cycle by cycle, and finite differences."""

import numpy as np
import pytest
from scipy import optimize

import stayline
from stayline.fem.model.jet import Jet
from stayline.fem.model.leis import Leis, parameter_at_life

BAR = {"shape": "bar", "length_m": 2, "width_m": 0.1, "divisions": 4}
STEEL = {"damage_parameter": "leis", "strength_coefficient": 1000, "ductility_coefficient": 0.5}
TABLE = {"plastic_strain": [0, 2, 30], "exponent": [0.1, 0.15, 0.2]}


def run(strain_life, stress=700, least=-1):
    params = {"geometry": BAR, "modulus": 2e5, "loads": {"axial": stress}, "levels": {"a": {"max": 1, "min": least}}}
    return stayline.run("fem.life", params | {"strain_life": strain_life})


def life(*args, **options):
    return run(*args, **options).summary["levels"]["a"]


def test_the_check_value():
    assert parameter_at_life(Leis(*Jet.variables([2e5, 1000, 0.5, 0.15])).material(), 5000) == pytest.approx(
        8.828, abs=5e-4
    )
    # By Neuber's rule a reversed cycle has D = 4 s^2 / E, with s the elastic stress.
    result = run(STEEL | {"hardening_exponent": 0.15}, stress=np.sqrt(8.828 * 2e5 / 4))
    level = result.summary["levels"]["a"]
    assert [level["leis_parameter"], level["nominal"]] == pytest.approx([8.828, 5000], rel=2e-4)
    assert "by Leis's parameter" in result.answer
    assert "leis" in result.figures


def test_a_constant_exponent_gives_the_life_of_swt_with_morrows_exponents():
    varied = {"strength_coefficient": {"mean": 1000, "cv": 0.03}, "ductility_coefficient": 0.5}
    swt = life(varied | {"strength_exponent": -0.15 / 1.75, "ductility_exponent": -1 / 1.75}, least=0.1)
    leis = life(STEEL | varied | {"hardening_exponent": 0.15}, least=0.1)
    assert "leis_parameter" not in swt
    for name in ("nominal", "mean", "variance", "local_max_stress"):
        assert leis[name] == pytest.approx(swt[name], rel=1e-9)


def counted(peak, amplitude):
    """The life and the plastic strain, with every equation solved as it is printed, one cycle at a time."""

    def one_cycle(n):
        k = 1000 / 0.5**n
        b = -n / (1 + 5 * n)
        c = -1 / (1 + 5 * n)

        def local(elastic):
            return optimize.brentq(lambda s: s * (s / 2e5 + (s / k) ** (1 / n)) - elastic**2 / 2e5, 1, elastic)

        plastic = (local(amplitude) / k) ** (1 / n)
        d = 4 * local(peak) * (local(amplitude) / 2e5 + plastic)
        return optimize.brentq(lambda x: 20 * x ** (2 * b) + 2000 * x ** (b + c) - d, 1, 1e12) / 2, plastic

    cycles = damage = strain = 0
    while damage < 1:
        cycles_to_crack, plastic = one_cycle(np.interp(strain, TABLE["plastic_strain"], TABLE["exponent"]))
        cycles += 1
        damage += 1 / cycles_to_crack
        strain += 4 * plastic
    return cycles, strain


@pytest.mark.parametrize(("stress", "least", "is_past_table"), [(1700, -0.5, False), (620, -1, True)])
def test_a_tabulated_exponent_matches_a_count_cycle_by_cycle(stress, least, is_past_table):
    level = life(STEEL | {"hardening_table": TABLE}, stress, least)
    cycles, strain = counted(stress, stress * (1 - least) / 2)
    assert [level["nominal"], level["plastic_strain"]] == pytest.approx([cycles, strain], rel=1.5e-3)
    assert level["hardening_exponent"] == pytest.approx(np.interp(strain, *TABLE.values()), rel=1e-3)
    assert (strain > 30) == is_past_table


def test_the_derivatives_of_a_tabulated_life_match_finite_differences():
    def log_life(values):
        *constants, stress = Jet.variables(values)
        return Leis(*constants, hardening=[(0, 1), (60, 1.09)]).crack(stress, stress).log_life

    at = np.array([2e5, 1000, 0.5, 0.15, 700])
    step = 1e-3 * at * [1, -1, 1, 1, 1]
    below, centre, above = (log_life(at + sign * step) for sign in (-1, 0, 1))
    assert centre.gradient @ step == pytest.approx((above.value - below.value) / 2, rel=1e-4)
    assert step @ centre.hessian @ step == pytest.approx(above.value - 2 * centre.value + below.value, rel=1e-3)


def test_an_elastic_cycle_keeps_its_first_exponent():
    stiff = STEEL | {"hardening_coefficient": 1e5}
    tabulated = life(stiff | {"hardening_table": {"plastic_strain": [0, 1], "exponent": [0.02, 0.021]}}, 600)
    assert tabulated["nominal"] == pytest.approx(life(stiff | {"hardening_exponent": 0.02}, 600)["nominal"], rel=1e-9)


def test_the_fatigue_exponents_are_used_or_named():
    exponents = {"strength_exponent": -0.09, "ductility_exponent": -0.6}
    by_ratio = run(STEEL | exponents)
    overruled = run(STEEL | exponents | {"hardening_exponent": 0.15})
    assert by_ratio.summary["levels"]["a"]["nominal"] == pytest.approx(overruled.summary["levels"]["a"]["nominal"])
    assert by_ratio.notes == ["Leis's parameter takes its exponents from n = 0.15: b = -0.0857 and c = -0.571."]
    idle = [warning["message"].split()[0] for warning in overruled.warnings if warning["code"] == "unused_parameter"]
    assert idle == ["strain_life.strength_exponent", "strain_life.ductility_exponent"]


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({}, "or else hardening_exponent"),
        ({"damage_parameter": "swt", "hardening_exponent": 0.1}, "give strength_exponent and ductility_exponent$"),
        ({"damage_parameter": "swt", "hardening_table": TABLE}, "is for the damage_parameter 'leis'"),
        ({"hardening_table": TABLE, "hardening_exponent": 0.1}, "not both"),
        ({"hardening_table": TABLE | {"plastic_strain": [0, 3, 2]}}, "rise from row to row"),
        ({"hardening_table": TABLE | {"exponent": [0.02, 0.5, 0.02]}}, "factor of 20"),
        ({"strength_exponent": -0.9, "ductility_exponent": -0.2}, "n = b/c = 4.5"),
    ],
)
def test_constants_that_give_no_life_are_refused(change, cause):
    with pytest.raises(stayline.InputError, match=cause):
        run(STEEL | change)
