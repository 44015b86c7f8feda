"""Loggers' clocks drift, stamp coarsely, and are set wrongly."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pandas as pd
import pytest

from stayline.core.errors import InputError
from stayline_catalogue.errors import ConflictError
from tests.catalogue.channels.bench import START, Gauge, miner_of

BATCH = 6000
RECORD = np.random.default_rng(1).normal(0, 20, 8 * BATCH).round(2)
BATCHES = RECORD.reshape(-1, BATCH)


@pytest.mark.parametrize("ppm", [-450, -50, 50, 450])
@pytest.mark.parametrize("order", [range(8), [3, 7, 0, 5, 4, 1, 6, 2]], ids=["in order", "shuffled"])
def test_batches_under_a_drifting_clock_are_one_record(catalogue, ppm, order):
    gauge = Gauge(catalogue)
    for number in [*order, 4, 5]:
        gauge.send(number * BATCH * (1 + ppm / 1e6), BATCHES[number])
    report = gauge.report()
    assert (report.samples, report.gaps, report.warnings) == (len(RECORD), [], [])
    assert report.damage.miner == miner_of(RECORD)


def test_more_than_drift_explains_is_a_gap_or_a_conflict(catalogue):
    gauge = Gauge(catalogue)
    gauge.send(0, BATCHES[0])
    with pytest.raises(ConflictError, match="different values"):
        gauge.send(BATCH - 6, BATCHES[1])
    gauge.send(BATCH + 6, BATCHES[1])
    assert [gap.samples for gap in gauge.report().gaps] == [6]


def test_a_drifted_batch_can_be_replaced(catalogue):
    gauge = Gauge(catalogue)
    starts = np.arange(3) * BATCH * (1 - 400e-6)
    for start, batch in zip(starts, BATCHES, strict=False):
        gauge.send(start, batch)
    assert gauge.send(starts[1], BATCHES[7] + 0.001, on_conflict="replace").counts["replaced"] == BATCH
    assert gauge.report().damage.miner == miner_of(np.concatenate([BATCHES[0], BATCHES[7] + 0.001, BATCHES[2]]))


@pytest.mark.parametrize(
    ("resolution", "ppm", "offset"), [("1us", 300, 0), ("1us", -300, 0), ("1s", 0, 0), ("1s", 0, 0.3), ("1s", 80, 0)]
)
def test_files_with_drifting_or_coarse_stamps_are_one_record(catalogue, tmp_path, resolution, ppm, offset):
    seconds = offset + np.arange(len(RECORD)) / 10 * (1 + ppm / 1e6)
    times = (pd.Timestamp(START) + pd.to_timedelta(seconds.round(6), "s")).floor(resolution)
    frame = pd.DataFrame({"time": times.strftime("%Y-%m-%dT%H:%M:%S.%fZ"), "stress": RECORD})
    gauge = Gauge(catalogue)
    for number in (1, 0, 3, 2):
        frame[number * 2 * BATCH : (number + 1) * 2 * BATCH].to_csv(tmp_path / f"{number}.csv", index=False)
        gauge.send_file(tmp_path / f"{number}.csv")
    report = gauge.report()
    assert (report.samples, report.gaps) == (len(RECORD), [])
    assert report.damage.miner == miner_of(RECORD)


def test_a_date_in_the_future_is_warned_of_and_leaves_the_projection_alone(catalogue):
    sound, misdated = Gauge(catalogue), Gauge(catalogue)
    for gauge, second in ((sound, BATCH), (misdated, datetime(2140, 1, 1, tzinfo=UTC))):
        gauge.send(0, BATCHES[0])
        arrival = gauge.send(second, BATCHES[1])
    report = misdated.report()
    assert [warning.code for warning in arrival.warnings()] == ["future_dates"]
    assert [warning.code for warning in report.warnings] == ["future_dates"]
    assert report.projected_life.years == pytest.approx(sound.report().projected_life.years)
    assert (report.coverage.end, report.health.last_sample_at) == (sound.time(BATCH), sound.time(BATCH - 1))

    misdated.exclude(BATCH, (datetime(2141, 1, 1, tzinfo=UTC) - START) / timedelta(seconds=0.1))
    misdated.recount()
    assert (misdated.report().health.state, misdated.report().damage.miner) == ("ok", miner_of(BATCHES[0]))


@pytest.mark.parametrize("year", [1, 1899, 2151, 9999])
def test_a_date_out_of_reach_is_refused(catalogue, year):
    with pytest.raises(InputError, match="between the years"):
        Gauge(catalogue).send(datetime(year, 6, 1, tzinfo=UTC), [1, 2, 3])


@pytest.mark.parametrize("rate", [1e-5, 1e6])
def test_the_first_and_the_last_dates_do_not_overflow(catalogue, rate):
    gauge = Gauge(catalogue, rate)
    for year in (2149, 1901):
        gauge.send(datetime(year, 1, 1, tzinfo=UTC), [0, 50, 0])
    assert gauge.report().damage.miner == miner_of([0, 50, 0, 0, 50, 0])
