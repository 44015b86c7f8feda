"""`structure.assess` against closed forms, and against each member's own analysis."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from scipy.stats import norm

import stayline
from stayline import InputError, structure

LINE = {"model": "basquin", "slope": 3, "log10_intercept": 12.3, "sigma_log10": 0.2}
WIRE = {"model": "basquin", "slope": 4, "log10_intercept": 16.2, "sigma_log10": 0.2, "length_m": 2}
DETAIL = {"field": LINE, "stress_range": 40, "cycles_per_year": 1e5}
TENDON = {"wires": 120, "length_m": 80, "breaks": 6, "samples": 20_000}
STAY = {"field": WIRE, "tendon": TENDON, "stress_range": 150, "cycles_per_year": 1e5}
CRACK = {
    "law": {"coefficient": {"distribution": "lognormal", "mean": 1e-11, "sd": 6e-12}, "exponent": 3},
    "initial_m": {"distribution": "lognormal", "mean": 0.00015, "sd": 0.0001},
    "final_m": 0.02,
    "geometry_factor": 1.12,
    "detection": {"model": "exponential", "mean_m": 0.002},
    "target_cov": 0.1,
}
CRACKED = {"crack": CRACK, "stress_range": 40, "cycles_per_year": 3e5}
NOW = datetime(2026, 6, 1, tzinfo=UTC)


def ago(years):
    return NOW - timedelta(days=365.25 * years)


def assess(members, **more):
    given = {"opened": ago(30), "date": NOW, "horizon_years": 50, "target_index": 3.1, "seed": 1}
    return structure.assess(members=members, **given | more)


def only(member, *events, **more):
    return assess({"M": member}, events=[{"member": "M"} | event for event in events], **more).members[0]


def index_of(sum_of_cubes):
    """The closed form, for `sum n s^3` on `LINE`."""
    return (12.3 - np.log10(sum_of_cubes)) / 0.2


def years_to(target, a_year, so_far):
    return (10 ** (12.3 - 0.2 * target) - so_far) / a_year


def test_details_and_their_series_agree_with_the_closed_form():
    factors = {"a": 1.0, "b": 1.25, "c": 0.8}
    result = assess({name: DETAIL | {"load_factor": factor} for name, factor in factors.items()})
    a_year = {name: 1e5 * (40 * factor) ** 3 for name, factor in factors.items()}
    assert [member.name for member in result.members] == ["b", "a", "c"]
    for member in result.members:
        rate = a_year[member.name]
        assert member.reliability_index == pytest.approx(index_of(30 * rate))
        assert member.years_to_target == pytest.approx(years_to(3.1, rate, 30 * rate))
    for row in result.by_year:
        each = norm.sf(index_of((30 + row.years) * np.array(list(a_year.values()))))
        assert (row.failure_probability, row.bounds[0]) == pytest.approx((1 - np.prod(1 - each), each.max()))
    assert [(visit.member, visit.due.year) for visit in result.inspections] == [("b", 2034), ("a", 2071)]
    assert result.warnings == []


def test_a_member_has_its_own_age_and_target():
    member = only(DETAIL | {"installed": ago(10), "target_index": 2})
    assert member.years_to_target == pytest.approx(years_to(2, 6.4e9, 6.4e10))
    assert only(DETAIL | {"load_factor": 2}).years_to_target == pytest.approx(years_to(3.1, 5.12e10, 30 * 5.12e10))


@pytest.mark.parametrize("breaks", [None, [4.0, 11.0, 29.0]])
def test_a_tendon_equals_its_own_analysis(breaks):
    blocks = {"stress_range": np.array([100.0, 140.0]), "cycles": np.array([2e5, 3e4])}
    stay = {"field": WIRE, "tendon": TENDON, "spectrum": blocks, "duration_years": 2, "load_factor": 1.2}
    member = only(stay, *({"type": "wire_break", "at": ago(30 - age)} for age in breaks or []))
    service = {"age_years": 30, "design_life_years": 80, "repeats_per_year": 0.5, "target_index": 3.1}
    own = blocks | {"stress_range": 1.2 * blocks["stress_range"]}
    alone = stayline.tendon.life(
        field=WIRE, **TENDON, spectrum=own, service=service, break_years=breaks, seed=1
    ).service
    assert member.years_to_target == pytest.approx(alone.years_to_target, rel=1e-6)
    assert member.horizon_probability == pytest.approx(alone.end.failure_probability, rel=1e-6)


def test_a_crack_equals_its_own_analysis_and_brings_its_plan():
    result = assess({"M": CRACKED}, events=[{"type": "inspection", "member": "M", "at": ago(1), "found": False}])
    asked = {"at_years": [80], "horizon_years": 80, "target_index": 3.1, "seed": 1}
    load = {"stress_range": 40, "cycles_per_year": 3e5}
    alone = stayline.crack.growth(**CRACK, **load, inspections=[{"years": 29, "found": False}], **asked)
    assert result.members[0].years_to_target == pytest.approx(alone.years_to_target - 30, rel=1e-6)
    assert [visit.years for visit in result.inspections] == pytest.approx(
        [it.years - 30 for it in alone.plan], rel=1e-6
    )
    assert len(alone.plan) > 1


def test_a_crack_is_warned_of_corrected_ranges_as_it_is_alone():
    corrected = {"rule": "goodman", "ultimate_strength": 500}
    count = stayline.load.rainflow(signal={"columns": stayline.examples.synthetic_record()}, mean_stress=corrected)
    load = {"spectrum": {"job": count, "table": "cycles"}, "repeats_per_day": 1}
    member = only({"crack": CRACK | {"toughness": 100}} | load)
    assert any("Count without mean_stress" in warning.message for warning in member.warnings)


def test_an_ensemble_is_judged_by_its_predictive_life():
    fit = stayline.sn.fit(data=stayline.examples.WIRE_TESTS, model="ensemble", models=["basquin"], draws=400, seed=1)
    member = only({"field": fit, "stress_range": 330, "cycles_per_year": 1000}, target_index=2)
    service = {"age_years": 30, "design_life_years": 80, "repeats_per_year": 1, "target_index": 2}
    alone = stayline.damage.assess(
        field=fit, spectrum={"stress_range": [330], "cycles": [1000]}, service=service
    ).service
    assert (member.years_to_target, member.failure_probability) == pytest.approx(
        (alone.years_to_target, alone.now.predictive)
    )
    assert (member.is_predictive, member.years_to_target_bound) == (True, pytest.approx(alone.years_to_target_bound))


def test_changes_of_load_multiply_from_their_dates():
    heavier = {"type": "load_change", "at": ago(20), "stress_factor": 1.1, "member": None}
    busier = {"type": "load_change", "at": ago(5), "rate_factor": 2}
    today = 2 * 1e5 * 44**3
    so_far = 10 * 6.4e9 + 15 * today / 2 + 5 * today
    member = only(DETAIL, busier, heavier)
    assert (member.reliability_index, member.years_to_target) == pytest.approx(
        (index_of(so_far), years_to(3.1, today, so_far))
    )
    renewed = only(DETAIL, busier, heavier, {"type": "repair", "at": ago(8)})
    assert renewed.reliability_index == pytest.approx(index_of(3 * today / 2 + 5 * today))


def test_growth_is_reckoned_from_the_date_of_the_load():
    doubled = {"type": "load_change", "at": ago(10), "rate_factor": 2}
    member = only(DETAIL | {"growth": 0.03, "load_date": ago(6)}, doubled)
    times = np.arange(-30 + 5e-5, 0, 1e-4)
    so_far = 1e-4 * (6.4e9 * 1.03 ** (times + 6) * np.where(times > -10, 2, 1)).sum()
    assert member.reliability_index == pytest.approx(index_of(so_far))


def test_breaks_that_the_field_cannot_explain_put_a_stay_first_whatever_its_figures():
    breaks = [{"type": "wire_break", "member": "corroded", "at": ago(2)}]
    result = assess({"corroded": STAY | {"load_factor": 0.6}, "due": DETAIL | {"load_factor": 2}}, events=breaks)
    assert [(member.state, member.is_due) for member in result.members] == [("early_breaks", False), ("due", True)]
    assert (result.inspections[0].member, result.inspections[0].years) == ("corroded", 0)


def test_only_a_replacement_makes_a_tendon_new():
    broken = {"type": "wire_break", "at": ago(12), "wires": 6}
    spent = only(STAY, broken, {"type": "repair", "at": ago(11)})
    assert (spent.state, spent.failure_probability, spent.years_to_target) == ("spent", 1, pytest.approx(-12))
    replaced = only(STAY, broken, {"type": "replacement", "at": ago(11)})
    assert replaced.years_to_target == pytest.approx(only(STAY).years_to_target + 19)


@pytest.mark.parametrize(
    ("member", "events", "reason"),
    [
        ({"not_assessed": "no drawings"}, [], "no drawings"),
        (DETAIL | {"field": {"model": "ec3", "category": 71}}, [], "sigma_log10"),
        ({"field": LINE, "spectrum": {"stress_range": [40], "cycles": [0]}, "duration_years": 1}, [], "no cycles"),
        ({"field": LINE, "spectrum": {"stress_range": [40], "cycles": [9]}}, [], "duration_years"),
        (DETAIL, [{"type": "inspection", "member": "M", "at": "2020-05-01", "found": True}], "found on 2020-05-01"),
        (CRACKED | {"crack": CRACK | {"law": {"coefficient": 1e-11, "exponent": 3}, "initial_m": 1e-4}}, [], "random"),
    ],
)
def test_a_member_that_cannot_be_assessed_comes_first_and_is_not_taken_as_safe(member, events, reason):
    result = assess({"urgent": DETAIL | {"load_factor": 3}, "M": member}, events=events)
    first = result.summary["members"][0]
    assert (first["name"], first["state"], "years_to_target" in first) == ("M", "not_assessed", False)
    assert reason in first["reason"]
    assert (result.failure_probability, result.bounds[1]) == (None, 1)
    assert result.warnings[0]["code"] == "member_not_assessed"
    assert result.answer.startswith("Not assessed")


def test_only_what_has_changed_is_worked_out_again():
    members = {"S": STAY, "T": STAY | {"load_factor": 0.9}, "D": DETAIL, "gone": DETAIL, "urgent": DETAIL}
    members["urgent"] = DETAIL | {"target_index": index_of(30.5 * 6.4e9)}
    first = assess(members)
    del members["gone"]
    later = {"date": NOW + timedelta(30), "events": [{"type": "wire_break", "member": "T", "at": NOW}]}
    second = assess(members, **later, earlier=first)
    fresh = assess(members, **later)
    assert (second.computed, second.removed, fresh.computed) == (2, ["gone"], 4)
    assert {member.name: member.changed for member in second.members} == {
        "T": ["events"],
        "S": [],
        "D": [],
        "urgent": [],
    }
    for taken, worked_out in zip(second.members, fresh.members, strict=True):
        assert taken.years_to_target == pytest.approx(worked_out.years_to_target)
        assert taken.horizon_probability == pytest.approx(worked_out.horizon_probability, rel=0.01)
    assert assess(members, **later | {"date": NOW + timedelta(200)}, earlier=second).computed == 4


def test_a_table_with_other_rows_is_a_change():
    def members(stress):
        return {"D": {"field": LINE, "spectrum": {"stress_range": [stress], "cycles": [1e5]}, "duration_years": 1}}

    first = assess(members(40))
    assert [assess(members(stress), earlier=first).members[0].changed for stress in (40, 41)] == [[], ["spectrum"]]


def test_names_stay_text_in_the_report_which_has_every_member(tmp_path):
    names = ['<script>"x"]', "=1+1", "S1.2", *(f"D{number}" for number in range(60))]
    page = assess(dict.fromkeys(names, DETAIL)).report(tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<script>" not in page
    assert all(f"<td>{name}</td>" in page for name in names[1:])


@pytest.mark.parametrize(
    ("member", "event", "cause"),
    [
        (DETAIL, {"type": "wire_break", "at": ago(1)}, "not a tendon"),
        (STAY, {"type": "wire_break", "at": ago(-1)}, "events.0.at: is in the future"),
        (STAY, {"type": "wire_break", "at": ago(31)}, "before the structure was opened"),
        (STAY, {"type": "wire_break", "at": 2020}, "must be a date"),
        (STAY, {"type": "wire_break", "at": ago(1), "member": "N"}, "no member 'N'"),
        (DETAIL, {"type": "load_change", "at": ago(1)}, "other than 1"),
        (DETAIL | {"installed": ago(-2)}, None, "members.M.installed: is in the future"),
        (STAY | {"crack": CRACK}, None, "not both"),
        ({"field": LINE}, None, "give one load"),
    ],
)
def test_what_cannot_be_is_refused(member, event, cause):
    with pytest.raises(InputError, match=cause):
        only(member, *filter(None, [event]))


def test_too_many_members_are_refused_before_any_is_read():
    with pytest.raises(InputError, match="at most 10,000 members"):
        assess(dict.fromkeys(map(str, range(10_001)), "not even a member"))
