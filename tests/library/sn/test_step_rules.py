"""Wetherill's rules in `sn.staircase`: long runs, the forgiving rule and the halved step."""

import numpy as np
import pytest
from scipy import stats

import stayline
from stayline.sn.laboratory.step_rule import StepRule


def transformed(stress, outcomes, **options):
    data = {"stress_range": stress, "runout": [outcome == "o" for outcome in outcomes]}
    return stayline.run("sn.staircase", {"data": {"columns": data}, "method": "transformed", **options})


def test_the_forgiving_rules_published_aims():
    aims = [StepRule(run, is_forgiving=True).probability for run in (3, 4, 5)]
    assert aims == pytest.approx([0.7336, 0.8041, 0.8460], abs=5e-5)


@pytest.mark.parametrize(("run", "forgiving"), [(1, True), (3, True), (14, True), (14, False)])
def test_a_rule_settles_at_its_own_probability(run, forgiving):
    # Each rule is written out as the patterns that end a level. Any other run-out sends the stress up.
    down = {"x" * run, "x" * (run - 1) + "ox"} if forgiving else {"x" * run}
    stress = [320.0]
    outcomes = here = ""
    for strength in np.random.default_rng(0).normal(300, 20, 8000):
        outcomes += "o" if strength > stress[-1] else "x"
        here += outcomes[-1]
        move = -4 if here in down else 0 if any(pattern.startswith(here) for pattern in down) else 4
        here = "" if move else here
        stress.append(stress[-1] + move)
    summary = transformed(stress[:-1], outcomes, failures_in_a_row=run, forgiving=forgiving).summary
    assert summary["mean"] == pytest.approx(stats.norm.ppf(summary["probability"], 300, 20), abs=1.5)
    assert summary["next_level"] == stress[-1]


# After double steps, tests 4, 5 and 6 are the first three reversals. The later ones are at 290, 285, 295 and 290 MPa.
TWO_STAGES = ([340, 320, 300, 280, 290, 280, 285, 290, 285, 290, 295, 290], "xxxoxooxooxo")


def test_a_halved_step_by_hand():
    result = transformed(*TWO_STAGES, failures_in_a_row=1, halve_step_after=3)
    assert (result.summary["mean"], result.summary["next_level"]) == ((290 + 285 + 295 + 290) / 4, 295)
    assert result.summary["constants"] == {"first_step": 10, "halved_step": 5}
    assert "after reversal 3, in steps of 5 MPa" in result.answer


@pytest.mark.parametrize(
    ("tests", "options", "cause"),
    [
        (12, {}, "halve_step_after"),
        (12, {"halve_step_after": 2}, "after the reversals here it is 10, 10, 5, 5, 5, 5 MPa"),
        (12, {"halve_step_after": 9}, "until reversal 9"),
        (5, {"halve_step_after": 3}, "at the halved step; test next at 280 MPa"),
        (6, {"halve_step_after": 3}, "at the halved step; test next at 285 MPa"),
        (6, {"forgiving": True}, "where the rule gives"),
        (12, {"failures_in_a_row": 15}, "14"),
        (12, {"method": "dixon_mood", "failures_in_a_row": None, "forgiving": True}, "is for method 'transformed'"),
    ],
)
def test_tests_that_do_not_follow_the_stated_rule_are_refused(tests, options, cause):
    stress, outcomes = TWO_STAGES
    with pytest.raises(stayline.InputError, match=cause):
        transformed(stress[:tests], outcomes[:tests], **{"failures_in_a_row": 1} | options)
