"""What a checker looks for in a report: the inputs that counted, their files, the standard and the formulas."""

import hashlib
import re
from typing import get_args

import pytest

import stayline
from stayline import damage, examples, sn, tendon
from stayline.reports import paper
from stayline.reports.sheets import Sheet, of_summary
from stayline.sn.analyses.reporting import FIELD_FORMULAS
from stayline.sn.fields.models import AnyField

EC3 = {"model": "ec3", "category": 71, "sigma_log10": 0.2}
SPECTRUM = {"columns": {"stress_range": [70, 50], "cycles": [2e3, 2e4]}}


def report_of(result):
    return result._report("", "", "")


def inputs_of(result):
    return {name: value for sheet in report_of(result).inputs if not sheet.columns for name, value in sheet.rows}


def test_the_options_of_counting_are_listed_only_for_a_signal():
    counted = inputs_of(damage.assess(field=EC3, signal=[0, 90, 0, 60, 0], gate=5))
    given = inputs_of(damage.assess(field=EC3, spectrum=SPECTRUM))
    assert (counted["Residue counted as"], counted["Gate (MPa)"]) == ("half", "5")
    assert not {"Residue counted as", "Gate (MPa)", "Confidence of the bounds", "Screening"} & set(given)


def test_a_factor_is_listed_if_it_counted_and_otherwise_warned_of():
    label = "Partial factor on loads, \N{GREEK SMALL LETTER GAMMA}Ff"
    checked = damage.assess(field=EC3, spectrum=SPECTRUM)
    fitted = damage.assess(field=examples.WIRE_FIELD, spectrum=SPECTRUM, gamma_ff=1.2)
    assert inputs_of(checked)[label] == "1"
    assert label not in inputs_of(fitted)
    assert any(warning["message"].startswith("gamma_ff has no effect") for warning in fitted.warnings)
    assert fitted.provenance["params"]["gamma_ff"] == 1.2


def test_a_cable_s_report_reaches_back_to_the_file_of_tests():
    fit = sn.fit(data=examples.WIRE_TESTS, model="castillo", length_m=1.96)
    life = tendon.life(field=fit, wires=20, length_m=10, stress_range=300, samples=10_000, seed=1)
    report = report_of(life)
    (source,) = report.sources
    sha256 = hashlib.sha256(examples.WIRE_TESTS.read_bytes()).hexdigest()
    assert ["data", examples.WIRE_TESTS.name, sha256] in [row for sheet in source.sheets for row in sheet.rows]
    assert {"Daniels (1945)", "Meeker and Escobar (1998)"} <= {source for _, _, source in report.formulas.rows}
    page = report.html([])
    assert "in-process" not in page
    assert page.index(life.warnings[0]["message"][:20]) < page.index("<h2>Inputs") < page.index("<h2>Results")


@pytest.mark.parametrize(
    ("field", "standard"),
    [
        (EC3, "EN 1993-1-9:2005"),
        ({"model": "dnv", "curve": "D", "environment": "air"}, "DNV-RP-C203:2016"),
        ({"model": "code", "standard": "en1993-1-11:2006", "curve": "parallel_wires"}, "EN 1993-1-11:2006"),
        (examples.WIRE_FIELD, "None is named in this calculation"),
    ],
)
def test_the_heading_names_the_standard_and_its_edition(field, standard):
    assert dict(report_of(damage.assess(field=field, spectrum=SPECTRUM)).heading.rows)["Standard"] == standard


def test_every_model_of_field_has_its_formula():
    assert {model.model_fields["model"].default for model in get_args(get_args(AnyField)[0])} == set(FIELD_FORMULAS)


def test_a_project_cannot_end_the_style_that_prints_it_on_each_page(tmp_path):
    result = stayline.Result("sn.fit", {}, [], {}, {})
    page = result.report(tmp_path / "page.html", project='"} </style><b>').read_text(encoding="utf-8")
    assert (page.count("</style>"), "<b>" in page) == (1, False)


def test_a_tiny_probability_is_not_spelt_out_and_a_tiny_coefficient_is():
    summary = {"risk": 9.5e-267, "risk_interval": [1e-270, 1e-260], "return_period": 1e266, "coefficient": 5e-13}
    (sheet,) = of_summary(summary, {})
    assert [value for _, value in sheet.rows] == ["below 1e-12", "below 1e-12", "above 1e12", "5e-13"]


def test_a_sampled_probability_claims_no_more_than_its_interval():
    row = {"probability": 1e-40, "interval": [0, 1e-4], "reliability_index": 13.3}
    (sheet,) = of_summary({"failure": [row]}, {})
    assert sheet.rows == [["below 1e-4", "0 to 1e-4", "above 3.7"]]


def test_a_wide_table_and_a_long_one_keep_every_cell_on_the_page():
    wide = Sheet("Data", [f"c{j}" for j in range(30)], [[f"{i}00{j}00" for j in range(30)] for i in range(3)])
    parts = paper.fitted(wide)
    assert len(parts) > 1
    assert [cell for part in parts for cell in part.rows[2][1:]] == wide.rows[2][1:]
    (folded,) = paper.fitted(Sheet("Data", ["x"], [[f"v{i}"] for i in range(1, 21)]))
    pairs = [tuple(row[start : start + 2]) for row in folded.rows for start in range(0, len(row), 2) if row[start]]
    assert sorted(pairs) == sorted((f"{i}.", f"v{i}") for i in range(1, 21))


def test_formulas_are_set_with_their_indices():
    assert paper.typeset("s_(j+1) < s_j^m") == "s<sub>j+1</sub> &lt; s<sub>j</sub><sup>m</sup>"
    assert paper.unbroken("<b> 4.9e-4") == '&lt;b&gt; <span class="number">4.9e-4</span>'


def test_a_failed_check_gives_the_code_s_life_before_the_unfactored_one():
    result = damage.assess(field=EC3, spectrum=SPECTRUM, duration_years=1, gamma_mf=1.35, dff=100)
    by_the_code, unfactored = map(float, re.findall(r"(?:after |\()([\d.]+) (?:days|years)", result.answer))
    assert not result.passes
    assert by_the_code == pytest.approx(365.25 * result.code_life.years, rel=5e-3)
    assert unfactored == pytest.approx(result.life[0].years, rel=5e-3)
    assert f"{result.code_miner:.4g}" in result.figures["spectrum"]["title"]["subtitle"]


def test_a_probability_that_comes_before_the_code_s_limit_leads():
    answer = damage.assess(field=EC3, spectrum=SPECTRUM, duration_years=1, probabilities=[0.5, 1e-4]).answer
    assert answer.index("reaches 1e-4") < answer.index("the code's check passes")


def test_a_system_s_answer_leads_with_its_service_life():
    load = {"distribution": "normal", "mean": 0, "sd": 1}
    asked = {"variables": {"s": load}, "years": 50, "method": "form", "seed": 1}
    # 1 - Phi(3)^50
    likely = stayline.run("system.reliability", asked | {"components": {"tie": {"limit_state": "3 - s"}}})
    assert likely.answer.startswith("The probability of a failure over 50 years is 6.53%")


def test_an_unbounded_life_is_said_in_its_figures():
    result = tendon.life(field=examples.WIRE_FIELD, wires=20, length_m=10, stress_range=100, samples=10_000)
    texts = [layer["mark"]["text"] for figure in result.figures.values() for layer in figure["layer"]]
    assert ["expected to" in text for text in texts] == [True, True]
