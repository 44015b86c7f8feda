"""The standards' curves, against their printed constants."""

import numpy as np
import pytest
from scipy import stats

import stayline
from stayline import damage, sn

WIRES = {"model": "code", "standard": "en1993-1-11:2006", "curve": "parallel_wires"}
AASHTO = {"model": "code", "standard": "aashto", "curve": "C"}
FAMILY = {"model": "code", "standard": "en1993-1-9:2025"}
CURVES = sn.curves()


def field_of(row):
    category = None
    if row.upper_log10_intercept is None:
        category = 56 if "below" in row.curve else 80
    names = row.model_dump(include={"standard", "curve", "environment"})
    return sn.CodeCurve(**names, category=category, use_threshold=False)


def life(field, stress):
    return np.exp(field.as_piecewise().shifted_log_life(0.0, np.array(stress, dtype=float)))


def assess(field, stress, cycles, **options):
    return damage.assess(field=field, spectrum={"stress_range": stress, "cycles": cycles}, **options)


def codes(result):
    return [warning["code"] for warning in result.warnings]


def test_every_curve_is_listed_under_its_standard():
    assert len(CURVES) == 76
    assert len({row.standard for row in CURVES}) == 9
    assert [row.curve for row in sn.curves("aashto")] == ["A", "B", "B'", "C", "C'", "D", "E", "E'"]


def test_every_curve_follows_its_printed_lines():
    stress = np.geomspace(3, 900, 60)
    for row in CURVES:
        if row.upper_log10_intercept is None:
            continue
        upper = 10**row.upper_log10_intercept / stress**row.upper_slope
        lower = 10**row.lower_log10_intercept / stress**row.lower_slope if row.lower_slope else upper
        assert life(field_of(row), stress) == pytest.approx(np.maximum(upper, lower), rel=1e-9), row
        if row.reference_stress:
            assert life(field_of(row), row.reference_stress) == pytest.approx(row.reference_cycles, rel=3e-4), row


def test_every_curve_of_two_slopes_is_continuous_at_its_knee():
    two_slopes = [row for row in CURVES if row.lower_slope not in (None, row.upper_slope)]
    assert len(two_slopes) == 51
    for row in two_slopes:
        field = field_of(row)
        knee = field.as_piecewise().knee_stress
        above, below = life(field, [knee * (1 + 1e-9), knee * (1 - 1e-9)])
        assert above == pytest.approx(below, rel=1e-7), row
        # The manual states these distances from the printed knee, which come from rounded constants.
        assert above == pytest.approx(row.knee_cycles, rel=0.02 if row.standard.startswith("dnv") else 0.001), row


def test_a_family_takes_its_strength_from_the_category():
    field = sn.CodeCurve(**FAMILY, curve="welded_category_below_71", category=56)
    knee = 56 * (2e6 / 1e7) ** (1 / 3)
    cutoff = knee * (1e7 / 1e8) ** (1 / 5)
    assert life(field, [56, knee, 1.0001 * cutoff]) == pytest.approx([2e6, 1e7, 1e8], rel=1e-3)
    assert life(field, 0.999 * cutoff) == np.inf


def test_a_curve_without_scatter_gives_the_check_alone_and_names_its_source():
    result = assess(WIRES, [210, 120], [2e4, 6e5])
    assert result.code_miner == pytest.approx((2e4 * (210 / 160) ** 4 + 6e5 * (120 / 160) ** 6) / 2e6, rel=3e-4)
    assert "failure_probability" not in result.summary
    assert (result.curve.standard, result.curve.edition) == ("EN 1993-1-11", "2006")
    assert "EN 1993-1-11:2006" in result.answer
    assert codes(result) == ["one_transcription"]


def test_scatter_gives_the_curves_own_probability_at_a_sum_of_one():
    assert assess(WIRES | {"sigma_log10": 0.2}, [160], [2e6]).failure_probability == pytest.approx(0.05, rel=2e-3)
    stated = assess({"model": "code", "standard": "bs7608:1993", "curve": "D"}, [100], [10**12.1817 / 1e6])
    assert stated.failure_probability == pytest.approx(stats.norm.cdf(-2))
    assert codes(stated) == []


def test_one_range_above_a_threshold_makes_all_the_others_count():
    assert assess(AASHTO, [68.9476, 20], [1e9, 1e9]).code_miner == 0
    assert assess(AASHTO, [69, 20], [1, 1e9]).code_miner == pytest.approx((69**3 + 1e9 * 20**3) / 10**12.159)


def test_a_tendon_of_a_standards_wires_inherits_the_warning():
    field = WIRES | {"sigma_log10": 0.2, "length_m": 2}
    result = stayline.tendon.life(field=field, wires=7, length_m=2, stress_range=200, breaks=1, samples=1000, seed=1)
    assert "one_transcription" in codes(result)
    assert any("EN 1993-1-11:2006" in note for note in result.notes)


@pytest.mark.parametrize(
    ("field", "options", "message"),
    [
        (WIRES | {"curve": "rope"}, {}, "has no curve 'rope'; it has: bars"),
        (WIRES | {"standard": "en1993-1-11"}, {}, "en1993-1-11:2006"),
        (WIRES | {"environment": "seawater"}, {}, "needs the environment air"),
        (WIRES | {"category": 71}, {}, "is one curve"),
        (WIRES | {"standard": "dnv-rp-c203:2024", "curve": "C1"}, {}, "air or cathodic"),
        (WIRES | {"standard": "dnv-rp-c203:2024", "curve": "D"}, {}, "use the model 'dnv'"),
        (FAMILY | {"curve": "shear"}, {}, "give the detail's category"),
        (FAMILY | {"curve": "welded_category_from_71", "category": 56}, {}, "welded_category_below_71"),
        (WIRES, {"probabilities": [0.05]}, "sigma_log10"),
    ],
)
def test_refusals_name_the_cause(field, options, message):
    with pytest.raises(stayline.InputError, match=message):
        assess(field, [100], [1e5], **options)
