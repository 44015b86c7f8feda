"""No kind of doubt in a result can be taken for another."""

import pytest

from stayline import sn, tendon
from stayline.examples import WIRE_FIELD, WIRE_TESTS
from stayline.registry import ANALYSES
from stayline.reports import console
from stayline.reports.sheets import of_summary

CABLE = {"wires": 200, "length_m": 100, "stress_range": 300, "breaks": 10, "samples": 50_000, "seed": 1}


@pytest.fixture(scope="module")
def fit():
    return sn.fit(data=WIRE_TESTS, model="ensemble", length_m=1.96, draws=400, seed=1)


def sheets_of(result):
    return {sheet.title: sheet for sheet in of_summary(result.summary, ANALYSES[result.kind].units)}


def test_the_bound_stands_beside_the_estimate_and_the_sampling_error_last(fit):
    result = tendon.life(field=fit, confidence=0.9, at_cycles=[200_000], **CABLE)
    sheets = sheets_of(result)
    assert sheets["Life"].columns == [
        "Probability of failure",
        "Cycles",
        "90% confidence bound (cycles)",
        "Predictive (cycles)",
        "Sampling error alone, 95% (cycles)",
    ]
    life = result.life[0]
    assert sheets["Life"].rows[0][1:4] == [f"{it:,.0f}" for it in (life.cycles, life.confidence_bound, life.predictive)]
    assert sheets["Failure"].columns[1:4] == ["Probability of failure", "90% confidence bound", "Predictive"]
    assert [title for title, sheet in sheets.items() if sheet.is_leading] == ["Life", "Failure"]
    assert "Sampling error alone" in result._repr_html_().partition("<details>")[0]


def test_the_exact_bracket_is_not_called_a_bound(capsys):
    result = tendon.life(field=WIRE_FIELD, **CABLE)
    assert sheets_of(result)["Life"].columns[-1] == "Exact bracket (cycles)"
    result.show()
    assert "It is not a confidence bound." in " ".join(capsys.readouterr().out.split())


def test_a_narrow_terminal_breaks_no_heading(fit, capsys, monkeypatch):
    monkeypatch.setattr(console.out, "_width", 80)
    tendon.life(field=fit, at_cycles=[200_000], **CABLE).show()
    assert "Predictive reliability index" in capsys.readouterr().out


def test_an_ensembles_one_field_is_not_shown_as_the_fit(fit):
    assert list(sheets_of(fit)) == ["", "Weights", "Sampler", "Likeliest field"]


def test_a_table_whose_title_has_a_unit_keeps_those_of_its_columns():
    summary = {"stress_range": [{"value": 218, "confidence_bound": 161}], "confidence": 0.95}
    _, sheet = of_summary(summary, ANALYSES["tendon.endurance"].units)
    assert sheet.columns == ["Value (MPa)", "95% confidence bound (MPa)"]


def test_an_infinite_predictive_life_is_shown():
    (sheet,) = of_summary({"life": [{"cycles": None, "confidence_bound": 1e6, "predictive": None}]}, {})
    assert sheet.rows == [["unbounded", "1,000,000", "unbounded"]]


def intervals_of(kind):
    """Each `interval` of a kind's summary, as the name of its table, its own name and its description."""
    root = ANALYSES[kind].summary_model.model_json_schema()
    tables = {"": root}
    for name, entry in root["properties"].items():
        for title, schema in root.get("$defs", {}).items():
            if f"$defs/{title}'" in str(entry):
                tables[name] = schema
    for table, schema in tables.items():
        for name, entry in schema.get("properties", {}).items():
            if name.endswith("interval"):
                yield table, name, entry["description"]


@pytest.mark.parametrize(("table", "name", "description"), [found for kind in ANALYSES for found in intervals_of(kind)])
def test_an_interval_is_headed_as_sampling_error_only_if_it_is(table, name, description):
    row = {name: [1, 2]}
    (sheet,) = of_summary({table: [row]} if table else row, {})
    heading = (sheet.columns or sheet.rows[0])[0]
    assert ("sampling error alone" in heading.lower()) == ("sampl" in description)
