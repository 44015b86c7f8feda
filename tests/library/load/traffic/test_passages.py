"""Passages against a finely stepped one, and beams against closed forms and the stiffness method."""

import numpy as np
import pytest

import stayline
from stayline import load
from stayline.load.model.traffic.beams import ContinuousBeam
from stayline.load.model.traffic.catalogue import MODELS, trains
from stayline.load.model.traffic.influence import InfluenceLine
from stayline.load.model.traffic.passages import Vehicles, count_passages, history


def ranges_of(line, loads, spacings):
    (counted,) = count_passages(line, Vehicles.one(loads, spacings))
    return np.sort(counted.ranges)[::-1]


def stepped_ranges(line, loads, spacings, step):
    """Off the corners, so that no axle ever stands on a jump."""
    behind = np.append(0, np.cumsum(spacings))
    places = np.arange(line.positions[0] - 1.37 * step, line.positions[-1] + behind[-1] + 2 * step, step)
    stress = np.zeros_like(places)
    for axle, offset in zip(loads, behind, strict=True):
        stress += axle * np.interp(places - offset, line.positions, line.ordinates, 0, 0)
    return np.sort(stayline.count_cycles(stress, "repeat").range)[::-1]


def assert_same_ranges(exact, stepped, tolerance):
    size = max(len(exact), len(stepped))
    exact, stepped = (np.pad(ranges, (0, size - len(ranges))) for ranges in (exact, stepped))
    assert exact == pytest.approx(stepped, abs=tolerance)


@pytest.mark.parametrize("seed", range(30))
def test_every_cycle_is_that_of_a_finely_stepped_passage(seed):
    """Whole metres make many events coincide. A third of the lines have jumps, within them and at their ends."""
    rng = np.random.default_rng(seed)
    steps = rng.integers(1, 6, rng.integers(2, 9)).astype(float)
    ordinates = rng.normal(0, 0.1, len(steps) + 1)
    if seed % 3:
        ordinates[[0, -1]] = 0
    else:
        steps[1] = 0
    line = InfluenceLine(np.append(0, np.cumsum(steps)) - 7, ordinates)
    loads = rng.uniform(40, 200, rng.integers(1, 12))
    spacings = rng.integers(1, 8, len(loads) - 1) + (rng.random(len(loads) - 1).round(2) if seed % 2 else 0)
    step = 1e-3
    steepest = np.abs(np.diff(ordinates)[steps > 0] / steps[steps > 0]).max()
    tolerance = 2 * step * steepest * loads.sum()
    assert_same_ranges(ranges_of(line, loads, spacings), stepped_ranges(line, loads, spacings, step), tolerance)


def test_a_train_on_a_continuous_beam_is_that_of_a_finely_stepped_passage():
    line = ContinuousBeam(np.array([12.0, 16, 12]), np.ones(3)).moment(12.0).scaled(0.05)
    (train,) = trains({"6": 1})
    exact = ranges_of(line, train.loads, train.spacings)
    assert_same_ranges(exact, stepped_ranges(line, train.loads, train.spacings, 0.005), 2e-4 * exact[0])


def test_a_level_stretch_gives_no_cycle_of_rounding():
    line = InfluenceLine(np.array([0, 10.1, 20.2]), np.array([0, 0.1, 0]))
    assert ranges_of(line, [100.0] * 8, [10.1] * 7) == pytest.approx([10])


def test_one_axle_may_leave_just_as_another_enters():
    line = InfluenceLine(np.array([0.1, 0.1 + 3.3]), np.array([0.2, 0.2]))
    assert ranges_of(line, [100.0] * 5, [3.3] * 4) == pytest.approx([20])


def ordinates(line, places):
    return np.interp(places, line.positions, line.ordinates)


def test_a_simple_span_has_its_textbook_lines():
    beam = ContinuousBeam(np.array([20.0]), np.ones(1))
    assert ordinates(beam.moment(5.0), [0, 2.5, 5, 20]) == pytest.approx([0, 1.875, 3.75, 0])
    assert ordinates(beam.shear(5.0), [0, 5 - 1e-9, 5 + 1e-9, 20]) == pytest.approx([0, -0.25, 0.75, 0])
    assert ordinates(beam.shear(0.0), [1e-9, 10]) == pytest.approx([1, 0.5])
    assert ordinates(beam.shear(20.0), [10, 20 - 1e-9]) == pytest.approx([-0.5, -1])
    assert ordinates(beam.reaction(1), [0, 5, 20]) == pytest.approx([0, 0.25, 1])


def test_two_equal_spans_have_their_closed_forms():
    span = 18.0
    beam = ContinuousBeam(np.array([span, span]), np.ones(2))
    places = np.linspace(0, 2 * span, 1237)
    xi = np.minimum(places, 2 * span - places) / span
    over_support = -span * xi * (1 - xi**2) / 4
    at_midspan = np.maximum(span / 4 - np.abs(places - span / 2) / 2, 0) + over_support / 2
    for line, exact in [
        (beam.moment(span), over_support),
        (beam.moment(span / 2), at_midspan),
        (beam.reaction(1), xi * (3 - xi**2) / 2),
    ]:
        assert ordinates(line, places) == pytest.approx(exact, abs=2e-4 * np.abs(exact).max())
    assert beam.moment(span / 2).ordinates.max() == pytest.approx(13 * span / 64)


def test_the_areas_of_three_equal_spans_give_the_coefficients_for_a_uniform_load():
    beam = ContinuousBeam(np.full(3, 10.0), np.ones(3))
    lines = [beam.moment(10.0), beam.moment(4.0), beam.moment(15.0), beam.reaction(0), beam.reaction(1), beam.shear(10)]
    areas = [np.trapezoid(line.ordinates, line.positions) for line in lines]
    assert areas == pytest.approx([-10, 8, 2.5, 4, 11, 5], rel=5e-4)


def reactions_by_flexibility(supports, stiffnesses, place):
    """The inner supports are taken away, and their forces found from virtual work on the one long span."""
    length = supports[-1]
    edges = np.union1d(np.linspace(0, length, 20_001), supports)
    x = (edges[1:] + edges[:-1]) / 2
    weights = np.diff(edges) / stiffnesses[np.searchsorted(supports, x) - 1]
    *inner, loaded = (np.minimum(a * (length - x), x * (length - a)) / length for a in [*supports[1:-1], place])
    forces = np.linalg.solve((inner * weights) @ np.transpose(inner), (inner * weights) @ loaded)
    right = (place - forces @ supports[1:-1]) / length
    return np.array([1 - forces.sum() - right, *forces, right])


@pytest.mark.parametrize("place", [4.2, 25.0, 40.2, 58.2])
def test_unequal_spans_and_stiffnesses_agree_with_virtual_work(place):
    beam = ContinuousBeam(np.array([14.0, 22, 14, 10]), np.array([1.0, 2.5, 0.7, 1.2]))
    reactions = reactions_by_flexibility(beam.supports, beam.stiffnesses, place)
    section = 30.3
    moment = reactions @ np.maximum(section - beam.supports, 0) - max(section - place, 0)
    shear = reactions[beam.supports < section].sum() - (place < section)
    assert [ordinates(beam.reaction(support), place) for support in range(5)] == pytest.approx(reactions, abs=1e-6)
    assert ordinates(beam.moment(section), place) == pytest.approx(moment, abs=1e-5)
    assert ordinates(beam.shear(section), place) == pytest.approx(shear, abs=1e-6)


def test_the_shipped_vehicles_add_up():
    for train in MODELS["rail"]["trains"].values():
        assert sum(train["loads_kn"]) == 10 * train["mass_t"]
        assert np.diff(train["offsets_m"]).min() > 1
    for mix in ("long", "medium", "local"):
        assert sum(lorry["share_percent"][mix] for lorry in MODELS["flm4"]["lorries"]) == 100
    beam = {"beam": {"spans_m": [20], "section_m": 10}, "section_modulus_mm3": 5e7}
    mixes = [load.traffic(**beam, model="rail", traffic=mix) for mix in ("standard", "heavy", "light")]
    assert [mix.million_tonnes_per_year for mix in mixes] == pytest.approx([24.95, 24.78, 25.49], rel=2e-3)


@pytest.mark.parametrize("seed", range(12))
def test_skipping_where_the_stress_cannot_turn_changes_no_cycle(seed):
    """Beams' lines have many corners, and that of shear a jump. `history` follows every event."""
    rng = np.random.default_rng(seed)
    beam = ContinuousBeam(rng.integers(1, 12, 3).astype(float), np.ones(3))
    section = rng.integers(1, 2 * beam.supports[-1]) / 2
    line = beam.shear(section) if seed % 2 else beam.moment(section)
    for _ in range(10):
        loads = rng.uniform(40, 200, rng.integers(1, 9))
        spacings = rng.integers(1, 30, len(loads) - 1) / 2
        whole = np.sort(stayline.count_cycles(history(line, loads, spacings)[1], "repeat").range)[::-1]
        assert_same_ranges(ranges_of(line, loads, spacings), whole, 1e-8 * whole[0])
