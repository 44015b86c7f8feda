"""Whatever a user hands over changes the result, or is named in a note, a warning or a refusal. For every kind."""

import re
from functools import cache

import pyarrow as pa
import pytest

import stayline
from stayline.registry import ANALYSES
from tests.fields import EC3
from tests.library.accounted import BLOCKS, CHOICES, OPTIONS, REQUESTS, example

CASES = [(kind, position) for kind in ANALYSES for position in range(len(REQUESTS[kind]))]


def outcome(kind, params):
    """The numbers, and all that is said."""
    try:
        result = stayline.run(kind, params)
    except stayline.InputError as refusal:
        return None, str(refusal)
    tables = {name: rows.to_pydict() for name, rows in result.tables.items()}
    said = [*result.notes, *(warning["message"] for warning in result.warnings)]
    return repr([result.summary, tables]), " ".join(said)


@cache
def plain_outcome(kind, position):
    numbers, said = outcome(kind, REQUESTS[kind][position])
    assert numbers, said
    return numbers, said


def is_accounted_for(name, kind, position, params):
    (before, said_before), (after, said) = plain_outcome(kind, position), outcome(kind, params)
    mentions = [len(re.findall(rf"\b{name}\b", text)) for text in (said_before, said)]
    if after is None:
        # A value of the wrong shape would be named too, and would show nothing.
        assert not re.search("unknown field|Input should|Unable to extract", said), said
        return mentions[1] > 0
    return after != before or (mentions[1] > 0 and (said != said_before or f"{name} has no effect" in said))


@pytest.mark.parametrize("kind", ANALYSES)
def test_every_optional_parameter_is_tried(kind):
    fields = ANALYSES[kind].params_model.model_fields
    assert set(OPTIONS[kind]) == {name for name, field in fields.items() if not field.is_required()}


@pytest.mark.parametrize(("kind", "position"), CASES)
def test_each_optional_parameter_changes_the_result_or_is_named(kind, position):
    request = REQUESTS[kind][position]
    silent = []
    for name, value in OPTIONS[kind].items():
        if name in CHOICES:
            value = next(choice for choice in value if choice != CHOICES[name](kind, request))
        if not is_accounted_for(name, kind, position, changed := request | {name: value}):
            silent.append((name, outcome(kind, changed)[1]))
    assert silent == []


def with_extra_column(value, cells, form):
    """Each way of putting the column into one of the tables within a request."""
    if isinstance(value, dict) and "columns" in value:
        rows = len(next(iter(value["columns"].values())))
        columns = value["columns"] | {"zugabe": [cells[row % len(cells)] for row in range(rows)]}
        yield pa.table(columns) if form == "dataset" else {"columns": columns}
    elif isinstance(value, dict):
        for name, item in value.items():
            yield from (value | {name: changed} for changed in with_extra_column(item, cells, form))


@pytest.mark.parametrize("form", ["inline", "dataset"])
@pytest.mark.parametrize("cells", [[3.5, 7.25, 4.0], ["alt", "neu"]], ids=["numbers", "text"])
@pytest.mark.parametrize(
    ("kind", "position"), [case for case in CASES if "'columns'" in str(REQUESTS[case[0]][case[1]])]
)
def test_an_unknown_column_changes_the_result_or_is_named(kind, position, cells, form):
    requests = list(with_extra_column(REQUESTS[kind][position], cells, form))
    assert requests
    for request in requests:
        assert is_accounted_for("zugabe", kind, position, request), outcome(kind, request)[1]


@pytest.mark.parametrize(
    ("field", "name"),
    [
        (EC3 | {"category": 80, "stress_type": "shear", "constant_amplitude": True}, "field.constant_amplitude"),
        (EC3 | {"sigma_log10": None, "scatter": "weibull"}, "field.scatter"),
        (
            {"model": "dnv", "curve": "D", "environment": "air", "reference_thickness_mm": 16},
            "field.reference_thickness_mm",
        ),
    ],
)
def test_an_idle_parameter_within_another_is_named_by_its_path(field, name):
    (warning,) = stayline.run("damage.assess", {"field": field, "spectrum": BLOCKS}).warnings
    assert (warning["code"], warning["message"].split()[0]) == ("unused_parameter", name)


def test_a_seed_that_is_not_needed_gets_only_a_note():
    result = stayline.run("tendon.strength", example("tendon.strength", wires=1))
    assert (result.warnings, result.notes) == ([], ["seed has no effect: independent pieces need no sampling."])


@pytest.mark.parametrize("kind", ANALYSES)
def test_examples_have_only_the_warnings_that_their_data_deserve(kind):
    deserved = {"sn.fit": ["few_specimens"], "sn.staircase": ["few_specimens"], "markov.life": ["order_effect_assumed"]}
    warnings = stayline.run(kind, ANALYSES[kind].example).warnings
    assert [warning["code"] for warning in warnings] == deserved.get(kind, [])
