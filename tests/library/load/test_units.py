"""Units travel with the numbers: a load gives one answer in any unit, or else a refusal that names the option."""

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import stayline
from stayline import examples
from stayline.core.quantities import Heading
from stayline.reports.report import Report
from stayline.tables.export import as_csv
from stayline.tables.sources import MemorySource
from tests.cracks import PLAIN
from tests.fields import BASQUIN, EC3

MODULUS = {"elastic_modulus": 205_000}
AREA = {"area_mm2": 150}
# Each header, its readings for one MPa by the definitions of the units, and the options that it needs.
UNITS = [
    ("s [ksi]", 1 / 6.894757293168361, {}),
    ("sg [kPa]", 1e3, {}),
    ("sg (psi)", 1e3 / 6.894757293168361, {}),
    ("sg", 1 / 9.80665, {"unit": "kgf/mm2"}),
    ("gauge [µε]", 1e6 / 205_000, MODULUS),
    ("gauge (µm/m)", 1e6 / 205_000, MODULUS),
    ("sg1_microstrain", 1e6 / 205_000, MODULUS),
    ("strain_um_m", 1e6 / 205_000, MODULUS),
    ("DMS 3 in mm/m", 1e3 / 205_000, MODULUS),
    ("Dehnung [‰]", 1e3 / 205_000, MODULUS),
    ("strain [%]", 100 / 205_000, MODULUS),
    ("strain [-]", 1 / 205_000, MODULUS),
    ("x", 1 / 205_000, MODULUS),
    ("x", 1e6 / 205_000, MODULUS | {"unit": "microstrain"}),
    ("gauge [µε]", 1e6 / 205_000, {"scale": 0.205}),
    ("bridge [mV/V]", 1 / 400, {"scale": 400}),
    ("Force [kN]", 0.15, AREA),
    ("force_N", 150, AREA),
    ("Load (N)", 150, AREA),
    ("stay 7 [MN]", 150e-6, AREA),
    ("cell [lbf]", 150 / 4.4482216152605, AREA),
    ("cell [kips]", 0.15 / 4.4482216152605, AREA),
]
STRESS = np.array([0.0, 300, 40, 420, 90, 350, 0])


def signal(header, values=STRESS):
    return {"signal": {"columns": {header: values}}}


def assess(**params):
    return stayline.run("damage.assess", {"field": EC3, **params})


def count(header, values=STRESS, **params):
    return stayline.run("load.rainflow", signal(header, values) | params)


def codes(result):
    return [warning["code"] for warning in result.warnings]


@pytest.mark.parametrize(("header", "per_mpa", "options"), UNITS)
@settings(max_examples=4)
@given(st.lists(st.floats(0, 400), max_size=30))
def test_the_same_load_in_other_units_gives_the_same_answer(header, per_mpa, options, more):
    stress = np.append(STRESS, more)
    wanted = assess(**signal("s", stress)).summary
    counted = count(header, stress * per_mpa, **options)
    direct = assess(**signal(header, stress * per_mpa), **options)
    for result in (direct, assess(spectrum={"job": counted, "table": "cycles"})):
        for name in ("max_range", "code_miner", "failure_probability"):
            assert result.summary[name] == pytest.approx(wanted[name], rel=1e-8)
        assert set(codes(result)) <= {"how_read", "mean_stress_ignored"}


LATER_JOBS = {
    "damage.assess": ({"field": EC3}, lambda summary: summary["miner"]),
    "tendon.life": (
        {"field": BASQUIN, "wires": 20, "length_m": 10, "samples": 1000, "seed": 1},
        lambda summary: summary["life"][0]["cycles"],
    ),
    "tendon.endurance": (
        {"field": BASQUIN, "wires": 20, "length_m": 10, "samples": 1000, "seed": 1, "probabilities": [0.5]},
        lambda summary: summary["stress_range"][0]["spectrum_factor"],
    ),
    "crack.growth": (PLAIN | {"stress_range": None}, lambda summary: summary["cycles"]),
    "markov.life": ({"field": BASQUIN}, lambda summary: summary["mean_life"]),
}


@pytest.mark.parametrize("kind", LATER_JOBS)
@pytest.mark.parametrize(
    ("header", "per_mpa", "option"), [("g [µε]", 1e6 / 205_000, MODULUS), ("F [N]", 1e3, {"area_mm2": 1e3})]
)
def test_a_count_in_its_own_unit_needs_the_option_in_every_later_job(kind, header, per_mpa, option):
    params, figure = LATER_JOBS[kind]
    wanted = stayline.run(kind, params | {"spectrum": {"job": count("s"), "table": "spectrum"}})
    own = params | {"spectrum": {"job": count(header, STRESS * per_mpa), "table": "spectrum"}}
    with pytest.raises(stayline.InputError, match=f"{next(iter(option))}: is needed"):
        stayline.run(kind, own)
    assert figure(stayline.run(kind, own | option).summary) == pytest.approx(figure(wanted.summary), rel=1e-4)


def test_a_matrix_and_a_shear_spectrum_keep_their_unit_too():
    counted = count("g [µε]")
    with pytest.raises(stayline.InputError, match="elastic_modulus"):
        stayline.run("markov.life", {"field": BASQUIN, "spectrum": {"job": counted, "table": "matrix"}})
    with pytest.raises(stayline.InputError, match=r"shear\.spectrum: .*elastic_modulus"):
        assess(**signal("g [µε]"), **MODULUS, shear={"field": EC3, "spectrum": {"job": counted, "table": "spectrum"}})


def test_a_count_in_its_own_unit_says_so_everywhere(tmp_path):
    counted = count("gauge [µε]", STRESS * 10)
    assert (counted.summary["unit"], counted.summary["max_range"], counted.warnings) == ("µε", 4200, [])
    assert counted.answer.endswith("4,200 µε.")
    assert all(set(table["unit"].to_pylist()) == {"µε"} for table in counted.tables.values())
    report = Report.of(counted.as_json(), None, {})
    assert "MPa" not in str([counted.figures, report.results])
    # Even a spreadsheet's round trip does not make it stress.
    (tmp_path / "spectrum.csv").write_bytes(b"".join(as_csv(MemorySource(counted.tables["spectrum"]))))
    with pytest.raises(stayline.InputError, match=r"µε.*elastic_modulus"):
        assess(spectrum={"file": tmp_path / "spectrum.csv"})
    scaled = assess(spectrum={"file": tmp_path / "spectrum.csv", "scales": {"stress_range": 0.2}})
    assert scaled.summary["max_range"] == pytest.approx(840)


def test_each_channel_of_a_logger_gets_its_own_conversion():
    record = dict.fromkeys(("record", "sg [µε]", "cell [kN]", "air [°C]"), STRESS)
    channels = stayline.run("load.rainflow", {"signal": {"columns": record}, **MODULUS, **AREA}).summary["channels"]
    assert [(row["unit"], row["max_range"]) for row in channels] == [
        ("MPa", 420),
        ("MPa", pytest.approx(420 * 0.205)),
        ("MPa", pytest.approx(420 / 0.15)),
        ("°C", 420),
    ]


@pytest.mark.parametrize(
    ("header", "options", "cause"),
    [
        ("gauge [µε]", {}, "elastic_modulus: is needed"),
        ("strain", {}, "elastic_modulus: is needed"),
        ("Force [kN]", {}, "area_mm2: is needed"),
        ("Force [kN]", MODULUS, "area_mm2: is needed"),
        ("force", AREA, "unit: is needed"),
        ("strain [furlong/mile]", MODULUS, "unit: .*furlong"),
        ("x", MODULUS, "unit: .*too great for plain strain"),
        ("s [MPa]", MODULUS, "elastic_modulus: does not apply"),
        ("gauge [µε]", MODULUS | AREA, "area_mm2: does not apply"),
        ("gauge [µε]", MODULUS | {"scale": 0.21}, "scale is the whole factor"),
        ("gauge [µε]", {"elastic_modulus": 210}, "must be in MPa"),
        ("x", {"unit": "furlongs"}, "unit: must be"),
        ("deck [m/s²]", {}, "acceleration.*not stress"),
        ("acc_g", MODULUS, "acceleration.*not stress"),
        ("air [°C]", {}, "temperature.*not stress"),
        ("Temperature", {}, "temperature.*not stress"),
        ("bridge [V]", {}, "electrical.*not stress"),
        ("root [kN-m]", AREA, "moment.*not stress"),
        ("Pressure [kPa]", {}, "pressure.*not stress"),
        ("sag [mm]", {}, "length.*not stress"),
    ],
)
def test_what_is_not_stress_is_refused(header, options, cause):
    with pytest.raises(stayline.InputError, match=cause):
        assess(**signal(header), **options)


@pytest.mark.parametrize(
    ("header", "options", "code", "quoted"),
    [
        ("strain gauge 3", {}, "not_stress", "elastic_modulus"),
        ("Load Cell 4040", {}, "not_stress", "area_mm2"),
        ("Stay (N)", {}, "not_stress", "area_mm2"),
        ("датчик [мкм/м]", {}, "not_stress", "мкм/м"),
        ("deck [m/s²]", {"scale": 2}, "not_stress", "proportional"),
        ("gauge [µε]", {"scale": 1}, "unit_overridden", "µε"),
        ("gauge [µε]", {"scale": 2}, "suspect_unit", "2e+06 MPa"),
        ("s [MPa]", {"scale": 0.21}, "suspect_unit", "0.21"),
    ],
)
def test_what_may_not_be_stress_is_assessed_as_before_with_a_warning(header, options, code, quoted):
    result = assess(**signal(header), **options)
    assert result.summary["max_range"] == pytest.approx(420 * options.get("scale", 1))
    assert [quoted in warning["message"] for warning in result.warnings if warning["code"] == code] == [True]
    assert stayline.run("damage.assess", result.provenance["params"]).warnings == result.warnings


def test_a_unit_settles_a_doubt():
    assert assess(**signal("strain gauge 3"), unit="MPa").warnings == []


def test_a_repeat_from_provenance_does_not_take_the_default_scale_as_given():
    again = stayline.run("load.rainflow", count("gauge [µε]").provenance["params"])
    assert again.summary["unit"] == "µε"


@pytest.mark.parametrize(
    "header",
    [
        "s",
        "stress",
        "SG_N",
        "stay_7_E",
        "Stay 7 (north)",
        "ch[0]",
        "Gauge (1)",
        "stress from strain",
        "beam_a",
        "S-12 top",
    ],
)
def test_ordinary_names_raise_no_doubt(header):
    assert Heading(name=header).measure.quantity in (None, "stress")


def test_a_strength_in_mpa_cannot_correct_a_strain():
    with pytest.raises(stayline.InputError, match="elastic_modulus"):
        count("gauge [µε]", mean_stress={"rule": "goodman", "ultimate_strength": 500})
    assert codes(count("gauge [µε]", gate=5)) == ["not_stress"]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("t,gauge\ns,µm/m\n0,0\n1,500\n2,0\n", {}),
        ("t,cell\ns,lbf\n0,0\n1,500\n2,0\n", {}),
        ("t,sg_microstrain\n0,0\n1,500\n2,0\n", {"columns": {"north": "sg_microstrain"}}),
    ],
)
def test_a_files_unit_survives_a_row_of_its_own_and_a_new_name(text, options, tmp_path):
    (tmp_path / "record.csv").write_text(text, encoding="utf-8")
    with pytest.raises(stayline.InputError, match=r"(elastic_modulus|area_mm2): is needed"):
        assess(signal={"file": tmp_path / "record.csv", **options})


def test_a_column_that_is_named_as_the_range_must_be_stress(tmp_path):
    (tmp_path / "blocks.csv").write_text("swing_microstrain,cycles\n500,1000\n")
    with pytest.raises(stayline.InputError, match="microstrain"):
        assess(spectrum={"file": tmp_path / "blocks.csv", "columns": {"stress_range": "swing_microstrain"}})


def test_other_analyses_keep_their_units():
    strengths = examples.synthetic_consecutive_pieces()["value"]
    pieces = stayline.run("length.dependence", {"data": pa.table({"Strength [kN]": strengths}), "order": [1, 0]})
    assert pieces.summary["unit"] == "kN"
    lives = stayline.run(
        "markov.fit", {"data": pa.table({"kilocycles": [90, 100, 140]}), "cycles_column": "kilocycles"}
    )
    assert lives.summary["mean_life"] == pytest.approx(110_000)


@pytest.mark.parametrize(("rate", "is_doubted"), [(1, False), (1.005, False), (1.02, True), (100, True)])
def test_a_sample_rate_is_checked_against_the_records_times(rate, is_doubted):
    record = {"columns": {"time": list(range(7)), "s": STRESS}}
    for result in (
        assess(signal=record, sample_rate_hz=rate),
        stayline.run("load.rainflow", {"signal": record, "sample_rate_hz": rate}),
    ):
        assert codes(result) == ["two_clocks"] * is_doubted
        assert result.summary["duration_years"] == pytest.approx(7 / rate / 31_557_600)


def test_a_duration_is_checked_against_the_records_own():
    assert codes(assess(**signal("s"), sample_rate_hz=1)) == []
    assert codes(assess(signal={"columns": {"time": list(range(7)), "s": STRESS}}, duration_years=25)) == ["two_clocks"]
