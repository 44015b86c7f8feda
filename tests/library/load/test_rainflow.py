from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import rainflow
from hypothesis import given, settings
from hypothesis import strategies as st
from pylife.stress import rainflow as pylife

import stayline
from stayline.load.analyses import counting
from stayline.load.model.rainflow import Cycles, Residue, count_closed
from stayline.load.model.range_bins import RangeBins

quick = settings(max_examples=200, derandomize=True, deadline=None)
# Few distinct values, so that ties and plateaus are common.
signals = st.lists(st.integers(-5, 5).map(float), min_size=3, max_size=60)
NOISE = 30 * np.random.default_rng(0).standard_normal(20_000)


def totals(rows):
    found = Counter()
    for size, mean, count in rows:
        found[size, mean] += count if size else 0
    return +found


def ours(cycles):
    return totals(zip(cycles.range, cycles.mean, cycles.count, strict=True))


def count(signal, **params):
    return stayline.run("load.rainflow", {"signal": signal, **params})


def inline(values, **params):
    return count({"columns": {"stress": values}}, **params)


def test_the_example_of_astm_e1049():
    cycles = stayline.count_cycles([-2, 1, -3, 5, -1, 3, -4, 4, -2])
    assert list(np.bincount(cycles.range.astype(int), cycles.count)) == [0, 0, 0, 0.5, 1.5, 0, 0.5, 0, 1, 0.5]
    assert (cycles.start[0], cycles.end[0], cycles.mean[0]) == (4, 5, 1)


@quick
@given(signals)
def test_totals_equal_the_rainflow_package(signal):
    assert ours(stayline.count_cycles(signal)) == totals(row[:3] for row in rainflow.extract_cycles(signal))


@pytest.mark.parametrize("length", [1024, 1025, 1026, 1027, 2050, 20_000])
@pytest.mark.parametrize("step", [1e-9, 0.05, 20])
def test_long_signals_equal_both_peers(length, step):
    signal = (NOISE[:length] / step).round() * step
    assert ours(stayline.count_cycles(signal)) == totals(row[:3] for row in rainflow.extract_cycles(signal))
    loops = pylife.FourPointDetector(recorder=pylife.LoopValueRecorder()).process(signal).recorder
    closed = stayline.count_cycles(signal, "discard")
    assert np.array_equal(closed.range, np.abs(loops.values_from - loops.values_to))
    assert np.array_equal(closed.range, np.abs(signal[closed.start] - signal[closed.end]))


def plain_four_point(signal):
    """The samples that start and end each cycle, in the order in which they close, and those of the residue."""
    turns = []
    for at in np.flatnonzero(~np.isnan(signal)).tolist():
        if len(turns) > 1 and (signal[turns[-1]] - signal[turns[-2]]) * (signal[at] - signal[turns[-1]]) > 0:
            turns[-1] = at
        elif not turns or signal[at] != signal[turns[-1]]:
            turns.append(at)
    stack, cycles = [], []
    for at in turns:
        stack.append(at)
        while len(stack) > 3:
            a, b, c, d = signal[stack[-4:]]
            if min(b, c) < min(a, d) or max(b, c) > max(a, d):
                break
            cycles.append((stack[-3], stack[-2]))
            del stack[-3:-1]
    return cycles, stack


@pytest.mark.parametrize("seed", range(40))
def test_cycles_close_in_the_order_of_a_plain_count(seed):
    rng = np.random.default_rng(seed)
    steps = np.arange(rng.choice([2, 3, 65, 1026, 1027, 3100]))
    envelope = [1, steps + 1, steps[::-1] + 1, 1.1 + np.sin(steps / 40)][seed % 4]
    signal = envelope * (rng.standard_normal(len(steps)) + rng.choice([0, 9]) * (-1) ** steps)
    if seed % 5 > 2:
        # Rounding gives plateaus, ties and zeros of both signs.
        signal = signal.round()
    signal[rng.integers(len(steps), size=rng.choice([0, 2]))] = np.nan
    cycles, residue = count_closed(signal, 7)
    pairs, left = plain_four_point(signal)
    assert (list(zip(cycles.start - 7, cycles.end - 7, strict=True)), list(residue.positions - 7)) == (pairs, left)
    assert np.array_equal(cycles.mean, (signal[cycles.start - 7] + signal[cycles.end - 7]) / 2)
    assert np.array_equal(residue.values, signal[left])


@quick
@given(st.lists(st.integers(-5, 5).map(float) | st.just(np.nan), max_size=60), st.randoms())
def test_any_split_joined_in_any_order_equals_the_whole(signal, random):
    cuts = sorted(random.choices(range(len(signal) + 1), k=5))
    counted = [
        count_closed(part, first) for first, part in zip([0, *cuts], np.split(np.array(signal), cuts), strict=True)
    ]
    cycles, residues = [part for part, _ in counted], [residue for _, residue in counted]
    while len(residues) > 1:
        at = random.randrange(len(residues) - 1)
        closed, joined = Residue.joined(residues[at : at + 2])
        cycles, residues[at : at + 2] = [*cycles, closed], [joined]
    whole = stayline.count_cycles([value for value in signal if not np.isnan(value)])
    assert ours(Cycles.joined([*cycles, residues[0].cycles("half")])) == ours(whole)


@quick
@given(signals)
def test_repeat_gives_the_cycles_of_one_more_period(signal):
    twice, thrice = (ours(stayline.count_cycles(signal * periods, "discard")) for periods in (2, 3))
    assert ours(stayline.count_cycles(signal, "repeat")) == thrice - twice


@pytest.mark.parametrize("signal", [[], [3], [7, 7, 7], [None, None], [None, 2, 2]])
def test_a_quiet_record_has_no_cycles(signal):
    assert len(stayline.count_cycles(signal)) == 0
    assert (inline(signal).summary["cycles"], inline(signal).summary["moments"]) == (0, [0, 0])


@pytest.mark.parametrize(("signal", "cause"), [([0, 1, np.inf, 2], "sample 3 is infinite"), ([[1]], "one dimension")])
def test_the_counter_refuses_what_is_not_a_signal(signal, cause):
    with pytest.raises(stayline.InputError, match=cause):
        stayline.count_cycles(signal)


def test_bins_give_back_few_ranges_and_keep_the_moments_of_many():
    few = np.array([1e-7, 82.5, 82.51, 300.0])
    assert RangeBins.of(few, np.ones(4)).blocks()[0] == pytest.approx(few, rel=1e-12)
    many = np.abs(NOISE)
    parts = [RangeBins.from_bytes(RangeBins.of(part, np.ones(len(part))).to_bytes()) for part in np.split(many, 4)]
    ranges, cycles = RangeBins.total(parts).blocks()
    assert [cycles @ ranges**m for m in (0, 3, 9)] == pytest.approx([(many**m).sum() for m in (0, 3, 9)], rel=1e-11)


def test_a_sharded_file_equals_one_count(tmp_path, monkeypatch):
    signal = NOISE + 100 * np.sin(np.arange(20_000) / 2000)
    pq.write_table(pa.table({"time": np.arange(20_000) / 50, "stress": signal}), tmp_path / "f", row_group_size=700)
    monkeypatch.setattr(counting, "_SAMPLES_A_SHARD", 3000)
    progress = []
    result = stayline.run("load.rainflow", {"signal": {"file": tmp_path / "f"}}, on_progress=progress.append)
    size, mean, number = np.array([row[:3] for row in rainflow.extract_cycles(signal)]).T
    assert len(progress) == 6
    assert result.summary["moments"] == pytest.approx([number @ size**3, number @ size**5], rel=1e-12)
    assert result.summary["equivalent_ranges"][0] == pytest.approx((number @ size**3 / 2e6) ** (1 / 3))
    assert result.summary["duration_years"] == pytest.approx(400 / 31_557_600)
    listed = result.tables["cycles"].to_pandas()
    assert np.array_equal(listed["stress_range"], np.abs(signal[listed["start"]] - signal[listed["end"]]))
    for cell in result.tables["matrix"].to_pylist():
        inside = (cell["range_low"] < size) & (size <= cell["range_high"])
        assert number[inside & (cell["mean_low"] < mean) & (mean <= cell["mean_high"])].sum() == cell["cycles"]


def test_bins_are_closed_on_the_right():
    histogram = inline([0, 20, 0, 20.5], bin_width=10).tables["histogram"].to_pydict()
    assert (histogram["range_high"], histogram["cycles"]) == ([10, 20, 30], [0, 1, 0.5])


def test_scale_and_gate():
    assert inline([0, 10, 4, 6, -5], scale=-10, gate=30, slopes=[1]).summary["moments"] == [125]


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ({"rule": "goodman", "ultimate_strength": 600}, 100 / (1 - 150 / 600)),
        ({"rule": "gerber", "ultimate_strength": 600}, 100 / (1 - (150 / 600) ** 2)),
        ({"rule": "swt"}, 2 * (200 * 50) ** 0.5),
        ({"rule": "walker", "exponent": 0.7}, 2 * 200**0.3 * 50**0.7),
    ],
)
def test_mean_stress_corrections(rule, expected):
    assert inline([0, 100, 0], offset=100, mean_stress=rule, slopes=[1]).summary["moments"] == [pytest.approx(expected)]
    assert inline([0, 100, 0], offset=-200, mean_stress=rule).summary["max_range"] in (0, 100)


def test_channels_are_counted_apart():
    signal = {"columns": {"t": [0, 1, 2], "a": [0, 10, 0], "b": [0, 20, 0]}}
    result = count(signal)
    assert [(row["channel"], row["max_range"]) for row in result.summary["channels"]] == [("a", 10), ("b", 20)]
    assert result.tables["spectrum_2"].to_pydict() == {"stress_range": [20], "cycles": [1]}
    assert count(signal, channel=2).summary == count(signal, channel="b").summary


def test_a_shortened_cycle_table_cannot_pass_for_the_spectrum(monkeypatch):
    monkeypatch.setattr("stayline.load.analyses.rainflow.MOST_CYCLES", 100)
    result = inline(NOISE)
    assert (
        sorted(result.tables["largest_cycles"]["stress_range"].to_pylist())
        == sorted(stayline.count_cycles(NOISE).range)[-100:]
    )
    with pytest.raises(stayline.InputError, match="only some of the cycles"):
        stayline.run("damage.assess", {"spectrum": {"job": result, "table": "largest_cycles"}})


@pytest.mark.parametrize(
    ("columns", "code"),
    [
        ({"x": [0, 1e-3, 0]}, "suspect_unit"),
        ({"x": [0, 8e7, 0]}, "suspect_unit"),
        ({"x": [0, None, 9]}, "missing_samples"),
        ({"time": [0, 1, 2, 60], "x": [0, 9, 0, 9]}, "irregular_time"),
    ],
)
def test_warnings(columns, code):
    assert [warning["code"] for warning in count({"columns": columns}).warnings] == [code]


@pytest.mark.parametrize(
    ("columns", "params", "cause"),
    [
        ({"x": [0, "inf", 1]}, {}, "data row 2, column 'x'.*infinite"),
        ({"x": [0, float("inf")]}, {}, "row 2.*not a finite"),
        ({"time": [0, 2, 1], "x": [0, 1, 2]}, {}, "time runs backwards at data row 3"),
        ({"x": [0, 1]}, {"channel": 2}, "channel: there is no channel '2'"),
        ({"x": [0, 1]}, {"scale": 0}, "scale"),
        ({"x": [0, 900]}, {"mean_stress": {"rule": "goodman", "ultimate_strength": 400}}, "ultimate_strength"),
    ],
)
def test_bad_signals_are_refused_by_name(columns, params, cause):
    with pytest.raises(stayline.InputError, match=cause):
        count({"columns": columns}, **params)
