"""What shows a channel at a glance: the outline of its samples, and its place among the others."""

import uuid

import numpy as np
import pytest

from tests.catalogue.channels.bench import START, Gauge


def outline_of(gauge, first, end, intervals):
    rows = gauge.period(first, end).outline(intervals).to_pylist()
    return [
        (round((row["time"] - START).total_seconds() * gauge.rate), row["value"], row["is_counted"]) for row in rows
    ]


@pytest.mark.parametrize("intervals", [1, 7, 100, 5000])
def test_an_outline_has_the_peaks_of_each_interval_whatever_the_batches(catalogue, intervals):
    gauge = Gauge(catalogue)
    record = np.random.default_rng(1).normal(0, 10, 1000)
    record[[40, 41]] = record[600:800] = np.nan
    record[310] = 900
    for first, end in [(0, 133), (133, 600), (800, 1000)]:
        gauge.send(first, record[first:end])
    gauge.exclude(300, 350)
    is_counted = (np.arange(1000) < 300) | (np.arange(1000) >= 350)

    expected = set()
    width = -(-985 // intervals)
    for first in range(5, 990, width):
        within = [at for at in range(first, min(first + width, 990)) if not np.isnan(record[at])]
        for flag in (True, False):
            alike = sorted((at for at in within if is_counted[at] == flag), key=lambda at: record[at])
            expected |= {(at, record[at], flag) for at in alike[:1] + alike[-1:]}
    found = outline_of(gauge, 5, 990, intervals)
    assert [row for row in found if row[1] is not None] == sorted(expected)
    assert (310, 900, False) in found
    assert [at for at, value, _ in found if value is None] == {100: [785], 5000: [41, 799]}.get(intervals, [])
    assert outline_of(gauge, 650, 700, intervals) == []


def test_by_life_alarms_come_first_then_doubtful_sensors_then_the_shortest_lives(catalogue):
    tag = uuid.uuid4().hex
    wave = np.sin(np.arange(2000.0))
    spiked = np.where(np.arange(2000) == 900, 30, wave)
    # A short record of large ranges has the shorter life, though its probability so far is the smaller.
    fed = {"alarm": 5000 * wave, "suspect": spiked, "brief": 60 * wave[:100], "long": 50 * wave, "empty": []}
    cut_off = {"field": {"model": "ec3", "category": 160}, "reference_probability": None}
    gauges = {name: Gauge(catalogue, name=f"{name} {tag}", tags=[tag], alarm_probability=0.5) for name in fed}
    gauges["endless"] = Gauge(catalogue, name=f"endless {tag}", tags=[tag], **cut_off)
    for name, values in (fed | {"endless": wave}).items():
        if len(values):
            gauges[name].send(0, values)
        catalogue.channels.review(gauges[name].name)

    ranked = {row.name.split()[0]: row for row in catalogue.channels.page(None, 10, order="life", tags=[tag])[0]}
    assert list(ranked) == ["alarm", "suspect", "brief", "long", "endless", "empty"]
    assert ranked["brief"].failure_probability < ranked["long"].failure_probability
    # At the median, the life is the record's length over its Miner sum.
    years = 200 / 31_557_600 * (1 / gauges["long"].report().damage.miner - 1)
    assert ranked["long"].remaining_life == {"years": pytest.approx(years), "probability": 0.5}
    assert ranked["alarm"].remaining_life["years"] == 0
    assert ranked["endless"].remaining_life == {"years": None, "probability": None}
    assert ranked["empty"].remaining_life is None
