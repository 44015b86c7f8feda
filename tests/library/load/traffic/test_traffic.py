"""`load.traffic` with the standards' vehicles and one's own, and the reading of influence lines."""

import numpy as np
import pytest

import stayline
from stayline import damage, load, sn

X = np.array([0.0, 10, 20, 28, 40])
Y = np.array([0, 0.16, 0, -0.04, 0])
LINE = {"position_m": X, "stress_per_kn": Y}
OWN = {"model": "vehicles", "vehicles": [{"loads_kn": [60, 115, 80], "spacings_m": [3.5, 1.4], "per_year": 20_000}]}
AXLE = {"model": "vehicles", "vehicles": [{"loads_kn": [100], "per_year": 1}]}
OWN_RANGE = 44.588


def codes(result):
    return [warning["code"] for warning in result.warnings]


@pytest.mark.parametrize(
    ("traffic", "moments", "max_range"),
    [
        ({"model": "flm4", "traffic": "long", "vehicles_per_year": 5e5}, [8.957158931e10, 3.275553262e14], 64.181),
        ({"model": "rail", "traffic": "standard"}, [7.734942227e10, 1.062162779e15], 163.4625),
        (OWN, [1.77289891e9, 3.52468214e12], OWN_RANGE),
    ],
)
def test_values_that_were_computed_apart(traffic, moments, max_range):
    result = load.traffic(influence_line=LINE, **traffic)
    assert (*result.moments, result.max_range) == pytest.approx((*moments, max_range), rel=1e-8)
    assert np.sum([vehicle.damage_shares for vehicle in result.vehicles], axis=0) == pytest.approx(1)
    assert codes(result) == (["one_transcription"] if traffic["model"] == "rail" else [])


def test_the_spectrum_is_a_year_for_a_later_analysis():
    year = load.traffic(influence_line=LINE, model="flm4", traffic="local", vehicles_per_year=1e5, slopes=[3])
    field = sn.Basquin(slope=3, log10_intercept=12, sigma_log10=0.2)
    detail = damage.assess(field=field, spectrum=year, reference_probability=0.5)
    assert (detail.miner, detail.duration_years, detail.warnings) == (pytest.approx(year.moments[0] / 1e12), 1, [])


def test_the_aashto_truck_has_its_allowance_and_its_hand_calculated_moment():
    """With the middle axle at midspan of 30 m: 145 x 7.5 + 35 x 5.35 + 145 x 3 kNm."""
    request = {"beam": {"spans_m": [30], "section_m": 15}, "section_modulus_mm3": 1e8, "vehicles_per_year": 1e5}
    assert load.traffic(**request, model="aashto").max_range == pytest.approx(1.15 * 17.0975)
    assert load.traffic(**request, model="aashto", dynamic_factor=1).max_range == pytest.approx(17.0975)


def test_the_second_vehicle_of_model_3_stands_where_it_is_worst():
    """Two equal peaks 60 m apart, each flat for longer than a lorry."""
    line = {"position_m": [0, 5, 15, 20, 60, 65, 75, 80], "stress_per_kn": [0, 0.1, 0.1, 0, 0, 0.1, 0.1, 0]}
    request = {"influence_line": line, "model": "flm3", "vehicles_per_year": 1e5}
    alone = load.traffic(**request)
    assert (alone.max_range, codes(alone)) == (pytest.approx(48), ["one_transcription", "vehicles_overlap"])
    assert load.traffic(**request, second_vehicle=True).max_range == pytest.approx(48 + 14.4)


def test_model_2_says_that_it_is_not_for_damage():
    result = load.traffic(influence_line=LINE, model="flm2", vehicles_per_year=1e5)
    assert codes(result) == ["not_a_damage_model"]


def test_trains_are_scaled_to_a_tonnage_or_mixed_by_hand():
    standard = load.traffic(influence_line=LINE, model="rail", traffic="standard")
    tenth = standard.million_tonnes_per_year / 10
    scaled = load.traffic(influence_line=LINE, model="rail", traffic="standard", million_tonnes_per_year=tenth)
    assert scaled.moments[0] == pytest.approx(standard.moments[0] / 10)
    freight = load.traffic(influence_line=LINE, model="rail", trains_per_day={"5": 7, "1": 0})
    assert freight.moments[0] == pytest.approx(standard.moments[0] * standard.vehicles[4].damage_shares[0])


def test_going_backward_is_the_vehicle_turned_round():
    turned = {"model": "vehicles", "vehicles": [{"loads_kn": [80, 115, 60], "spacings_m": [1.4, 3.5], "per_year": 2e4}]}
    forward, backward, both = (
        load.traffic(influence_line=LINE, **OWN, direction=way) for way in ("forward", "backward", "both")
    )
    assert backward.moments == pytest.approx(load.traffic(influence_line=LINE, **turned).moments)
    assert backward.moments != pytest.approx(forward.moments)
    assert both.moments == pytest.approx(np.mean([forward.moments, backward.moments], axis=0))
    assert backward.tables["passage"]["position_m"][0].as_py() == 40


def test_dense_traffic_on_a_long_line_is_warned_of():
    beam = {"beam": {"spans_m": [120], "section_m": 60}, "section_modulus_mm3": 5e8}
    assert codes(load.traffic(**beam, model="flm4", traffic="long", vehicles_per_year=2e6)) == ["vehicles_overlap"]


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"x [mm]": 1e3 * X, "stress [N/mm²/kN]": Y}, {}),
        ({"position_ft": X / 0.3048, "stress_ksi_per_kip": Y * 4.4482216 / 6.8947573}, {}),
        ({"Position in cm": 100 * X, "stress_per_t": 9.80665 * Y}, {}),
        ({"Weg (m)": X + 41_250, "Spannung (kPa/kN)": 1e3 * Y, "node": np.arange(5)}, {}),
        ({"mm": 1e3 * X, "Pa/N": 1e3 * Y}, {}),
        ({"x_m": X, "M [kNm/kN]": 20 * Y}, {"section_modulus_mm3": 2e7}),
        ({"x_m": X, "ordinate [Nmm/N]": 2e4 * Y}, {"section_modulus_mm3": 2e7}),
        ({"x_m": X, "stay force [-]": 3 * Y}, {"area_mm2": 3000}),
        ({"x_m": X, "strain [µε/kN]": 5 * Y}, {"elastic_modulus": 200_000}),
    ],
)
def test_a_line_is_the_same_in_any_units(columns, options):
    result = load.traffic(influence_line=columns, **OWN, **options)
    assert (result.max_range, result.warnings) == (pytest.approx(OWN_RANGE), [])


def test_a_file_may_have_a_row_of_units_or_be_given_names_and_a_scale(tmp_path):
    rows = "".join(f"{1e3 * x:g};{1e3 * y:g}\n" for x, y in zip(X, Y, strict=True))
    (file := tmp_path / "line.csv").write_text("x;stress\n[mm];[kPa/kN]\n" + rows)
    assert load.traffic(influence_line=file, **OWN).max_range == pytest.approx(OWN_RANGE)
    file.write_text("miejsce [mm];wynik [kPa]\n" + rows)
    names = {"position_m": "miejsce [mm]", "stress_per_kn": "wynik [kPa]"}
    line = {"file": file, "columns": names, "scales": {"stress_per_kn": 1e-3}}
    assert load.traffic(influence_line=line, **OWN).max_range == pytest.approx(OWN_RANGE)


@pytest.mark.parametrize(
    ("columns", "code", "quoted"),
    [
        ({"x": X, "stress_per_kn": Y}, "suspect_unit", "'x' names no unit"),
        ({"position_m": X, "stress": Y}, "suspect_unit", "'stress' names no unit"),
        ({"position_m": X, "stress x100 [MPa/kN]": Y}, "how_read", "is not understood"),
        (LINE | {"lane": [1, 1, 1, 2, 2]}, "unread_columns", "'lane'"),
        ({"position_m": X[:4], "stress_per_kn": Y[:4]}, "cut_short", "At 28 m it ends at 25%"),
        ({"position_m": 100 * X, "stress_per_kn": Y}, "implausible_values", "4,000 m long"),
        ({"position_m": X, "stress_per_kn": Y / 1e3}, "suspect_unit", "The greatest range is 0.0446 MPa"),
    ],
)
def test_a_doubtful_line_is_warned_of(columns, code, quoted):
    warnings = load.traffic(influence_line=columns, **OWN).warnings
    assert any(warning["code"] == code and quoted in warning["message"] for warning in warnings), warnings


def test_a_jump_that_is_spelt_out_needs_no_warning():
    result = load.traffic(influence_line={"position_m": [0, 0, 10], "stress_per_kn": [0, 0.2, 0]}, **AXLE)
    assert (result.max_range, result.warnings) == (pytest.approx(20), [])


def beam(**given):
    return {"influence_line": None, "beam": {"spans_m": [20, 20], "section_m": 8} | given, "section_modulus_mm3": 2e7}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"influence_line": LINE | {"position_m": [0, 20, 10, 28, 40]}}, "row 3, column 'position_m': 10 is out of"),
        ({"influence_line": LINE | {"position_m": [0, 10, 10, 10, 40]}}, "given three times"),
        ({"influence_line": LINE | {"position_m": 1e3 * X}}, "If 'position_m' is in mm"),
        ({"influence_line": LINE | {"stress_per_kn": 0 * Y}}, "is 0 along the whole line"),
        ({"influence_line": LINE | {"stress_per_kn": [0, None, 0, 1, 0]}}, "row 2, column 'stress_per_kn'.* empty"),
        ({"influence_line": LINE | {"stress_per_kn": ["0", "1", "x", "1", "0"]}}, "row 3.*'x' is not a plain number"),
        ({"influence_line": LINE | {"stress_per_kn": 1e6 * Y}}, "check the units"),
        ({"influence_line": {"position_m": X, "stress [MPa]": Y}}, "cannot be brought to MPa per kN"),
        ({"influence_line": {"position_m": X, "stress [MPa/ton]": Y}}, "'MPa/ton'"),
        ({"influence_line": {"position_m": X, "a [MPa/kN]": Y, "b [MPa/kN]": Y}}, "could each be stress_per_kn"),
        ({"influence_line": {"position_m": X, "wynik": Y}}, "needs a column stress_per_kn"),
        ({"influence_line": {"position_m": X, "moment_per_kn": Y}}, "section_modulus_mm3: is needed"),
        ({"area_mm2": 100}, "area_mm2: is for a line of force"),
        ({"influence_line": None}, "give one of influence_line and beam"),
        (beam(section_m=41), "the beam ends at 40 m"),
        (beam(section_m=40), "no moment"),
        (beam(effect="reaction"), "they are at 0, 20, 40 m"),
        (beam(stiffnesses=[1]), "each of the 2 spans"),
        (beam(spans_m=[20_000]), "beam.spans_m.0"),
        ({"vehicles": [{"loads_kn": [60, 80], "per_year": 1}]}, "2 axles need 1 spacings_m"),
        ({"vehicles": [{"loads_kn": [6000], "per_year": 1}]}, "vehicles.0.loads_kn.0"),
        ({"model": "flm4"}, "vehicles needs the model 'vehicles'"),
        ({"model": "flm4", "vehicles": None, "traffic": "light"}, "one of long, medium, local"),
        ({"model": "flm4", "vehicles": None, "traffic": "long"}, "needs vehicles_per_year"),
    ],
)
def test_refusals_name_their_cause(changes, cause):
    with pytest.raises(stayline.InputError, match=cause):
        stayline.run("load.traffic", {"influence_line": LINE, **OWN, **changes})


def test_loads_that_look_like_tonnes_are_warned_of():
    vehicles = [{"loads_kn": [6, 11.5], "spacings_m": [4], "per_year": 1}]
    assert codes(load.traffic(influence_line=LINE, model="vehicles", vehicles=vehicles)) == ["implausible_values"]


@pytest.mark.parametrize(
    ("title", "expected"),
    [
        ("Influence line for a 10 kN axle", ["unread_text"]),
        ("Einflusslinie, Wanderlast 1 t", ["unread_text"]),
        ("Influence line for 1 kN, span 20 m", []),
    ],
)
def test_a_title_that_names_another_load_is_warned_of(title, expected, tmp_path):
    (file := tmp_path / "line.csv").write_text(f"{title}\nposition_m,stress_per_kn\n0,0\n10,0.16\n20,0\n")
    assert codes(load.traffic(influence_line=file, **OWN)) == expected


def test_a_bare_ordinate_is_of_the_effect_that_the_section_expects():
    result = load.traffic(influence_line={"x_m": X, "ordinate": 20 * Y}, section_modulus_mm3=2e7, **OWN)
    assert (result.max_range, codes(result)) == (pytest.approx(OWN_RANGE), ["suspect_unit"])


def test_every_vehicle_has_a_figure_of_its_passage():
    result = load.traffic(influence_line=LINE, model="flm4", traffic="long", vehicles_per_year=1e5)
    drawn = {name: spec["title"]["subtitle"] for name, spec in result.figures.items() if "passage" in name}
    others = {f"passage_{number}": f"Lorry {number}" for number in (1, 2, 4, 5)}
    assert drawn == {"passage": "Lorry 3, which gives the greatest range"} | others
