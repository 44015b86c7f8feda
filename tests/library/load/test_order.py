"""A count lists its residue last, and every analysis that follows an order must take those cycles in their place."""

import pytest

import stayline
from tests.cracks import blocks
from tests.fields import BASQUIN, CASTILLO

# The overload comes first, and is in the residue.
SIGNAL = blocks(stress=[0, 600, 0, 400, 50, 400, 50, 400, 0])
IN_TIME = blocks(stress_range=[600, 350, 350, 400, 600], cycles=[0.5, 1, 1, 1, 0.5])
AS_LISTED = blocks(stress_range=[350, 350, 400, 600, 600], cycles=[1, 1, 1, 0.5, 0.5])
MARCO_STARKEY = {"variant": "marco_starkey", "marco_starkey": {"stress_range": [350, 600], "exponent": [3, 1.5]}}


@pytest.mark.parametrize(
    ("asked", "name"),
    [
        ({"field": BASQUIN, **MARCO_STARKEY}, "marco_starkey_damage"),
        ({"field": CASTILLO | {"b": -1}, "rule": "probability"}, "failure_probability"),
    ],
)
def test_a_rule_of_order_finds_the_same_in_a_count_as_in_its_signal(asked, name):
    def assessed(**load):
        return stayline.run("damage.assess", asked | load).summary[name]

    count = stayline.run("load.rainflow", {"signal": SIGNAL})
    listing = count.tables["cycles"]
    assert listing.select(["stress_range", "cycles"]).to_pydict() == AS_LISTED["columns"]
    expected = assessed(spectrum=IN_TIME)
    assert assessed(spectrum=AS_LISTED) != pytest.approx(expected, rel=1e-3, abs=0)
    for load in ({"signal": SIGNAL}, {"spectrum": {"job": count, "table": "cycles"}}, {"spectrum": listing}):
        assert assessed(**load) == expected


def test_a_listing_that_was_sorted_again_is_said_to_be_taken_in_time():
    listing = stayline.run("load.rainflow", {"signal": SIGNAL}).tables["cycles"].sort_by("stress_range")
    result = stayline.run("damage.assess", {"field": BASQUIN, "spectrum": listing, **MARCO_STARKEY})
    assert "The cycles of spectrum are taken in the order of their column 'end'." in result.notes


def test_a_chain_follows_a_count_in_time():
    def mean_life(spectrum):
        return stayline.run("markov.life", {"field": CASTILLO | {"b": 4}, "spectrum": spectrum}).summary["mean_life"]

    # The cycle from 500 to 50 ends before that from 450 to 100, and closes after it.
    count = stayline.run("load.rainflow", {"signal": blocks(stress=[0, 500, 50, 450, 100, 600]), "residue": "discard"})
    assert count.tables["cycles"]["stress_range"].to_pylist() == [350, 450]
    expected = mean_life(blocks(stress_range=[450, 350], cycles=[1, 1]))
    assert mean_life({"job": count, "table": "cycles"}) == expected
    assert mean_life(blocks(stress_range=[350, 450], cycles=[1, 1])) != pytest.approx(expected, rel=1e-6)
