"""What a channel says of spikes, a stuck sensor and silence, and what it leaves in peace."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from scipy.signal import lfilter

from stayline_catalogue.channels import silence
from tests.catalogue.channels.bench import Gauge, miner_of

RNG = np.random.default_rng(2)
RECORD = lfilter([1], [1, -0.9], RNG.normal(0, 5, 12_000)).round(3)


def fed(catalogue, record, batch=3000, **settings):
    gauge = Gauge(catalogue, **settings)
    for first in range(0, len(record), batch):
        gauge.send(first, record[first : first + batch])
    return gauge


def with_values(where, values):
    record = RECORD.copy()
    record[where] = values
    return record


def codes(notices):
    return [notice.code for notice in notices]


@pytest.mark.parametrize("where", [[4000], [4000, 4001], [2999], [3000]], ids=str)
@pytest.mark.parametrize("value", [400, -9999])
def test_a_spike_is_flagged_with_its_share_and_still_counted(catalogue, where, value):
    spiked = with_values(where, value)
    gauge = fed(catalogue, spiked)
    report = gauge.report()
    (spike,) = report.health.spikes
    assert (report.health.state, codes(report.warnings)[0]) == ("suspect", "suspect_channel")
    assert (spike.time, spike.value, report.damage.miner) == (gauge.time(where[0]), value, miner_of(spiked))
    without = miner_of(with_values(where, np.nan))
    assert spike.damage_share == pytest.approx(1 - without.expected / report.damage.miner, abs=0.02)

    gauge.set(valid_range=(-300, 300))
    assert "recounting" in codes(gauge.report().warnings)
    assert gauge.recount() == 3000
    assert (gauge.report().health.state, gauge.report().damage.miner) == ("ok", without)


def test_a_real_overload_can_be_accepted(catalogue):
    spiked = with_values([4000, 9000], 400)
    gauge = fed(catalogue, spiked, spikes_accepted_until=datetime(2025, 1, 2, 0, 9, tzinfo=UTC))
    assert [spike.time for spike in gauge.report().health.spikes] == [gauge.time(9000)]
    gauge.set(spikes_accepted_until=gauge.time(12_000))
    assert (gauge.report().health.state, gauge.report().damage.miner) == ("ok", miner_of(spiked))


@pytest.mark.parametrize("batch", [3000, 450])
def test_a_stuck_stretch_is_not_covered_time(catalogue, batch):
    stuck = with_values(slice(2000, 11_000), 7.25)
    gauge = fed(catalogue, stuck, batch)
    report = gauge.report()
    assert [(each.start, each.end) for each in report.health.stuck] == [(gauge.time(2000), gauge.time(11_000))]
    assert (codes(report.health.reasons), report.coverage.seconds) == (["stuck"], 300)
    sound = fed(catalogue, np.delete(stuck, range(2001, 11_000))).report()
    assert report.projected_life.years == pytest.approx(sound.projected_life.years, rel=1e-3)
    assert gauge.period(0, 3000).report().seconds == 200

    gauge.exclude(2000, 11_000)
    gauge.recount()
    assert (gauge.report().health.state, gauge.report().coverage.seconds) == ("ok", 300)


def test_a_sensor_that_sticks_often_is_not_excused(catalogue):
    record = RECORD.copy()
    for start in range(500, 12_000, 1500):
        record[start : start + 400] = record[start]
    assert len(fed(catalogue, record).report().health.stuck) == 8


def test_a_sensor_that_never_worked_covers_nothing(catalogue):
    report = fed(catalogue, np.zeros(6000)).report()
    assert (codes(report.health.reasons), report.coverage.seconds, report.projected_life) == (["stuck"], 0, None)


def passing_trains():
    record = np.zeros(12_000)
    for start in range(500, 12_000, 1500):
        record[start : start + 200] = 60 * np.sin(np.linspace(0, 5 * np.pi, 200)) ** 2
    return record


def ringing_impacts():
    blows = np.where(np.arange(12_000) % 2500 == 700, 80.0, 0.0)
    return lfilter([1], [1, -0.6, 0.95], blows) + RNG.normal(0, 0.2, 12_000)


@pytest.mark.parametrize(
    "record",
    [
        pytest.param(RNG.normal(0, 20, 12_000), id="white noise"),
        pytest.param(RNG.laplace(0, 20, 12_000), id="heavy tails"),
        pytest.param(passing_trains(), id="at rest between trains"),
        pytest.param(ringing_impacts(), id="impacts that ring"),
        pytest.param((8 * np.sin(np.arange(12_000) / 1500)).round(), id="slow and coarsely read"),
        pytest.param((np.arange(12_000) / 1500 + RNG.normal(0, 0.08, 12_000)).round(), id="creeping and flickering"),
        pytest.param(RECORD + 300 * (np.arange(12_000) > 5000), id="a step"),
    ],
)
def test_a_healthy_record_is_left_in_peace(catalogue, record):
    assert fed(catalogue, record).report().health.reasons == []


def test_a_wrong_valid_range_is_suspect(catalogue):
    assert codes(fed(catalogue, RECORD, valid_range=(-10, 10)).report().health.reasons) == ["out_of_range"]


def test_silence_is_measured_from_the_last_sample_that_counts(catalogue):
    gauge = Gauge(catalogue, silent_after_seconds=3600)
    present = datetime.now(UTC)
    gauge.send(present - timedelta(hours=2), RECORD[:100])
    gauge.send(present - timedelta(minutes=10), [np.nan] * 100)
    assert (gauge.report().health.state, codes(gauge.report().warnings)[0]) == ("silent", "silent_channel")
    gauge.send(present - timedelta(minutes=5), RECORD[:100])
    assert gauge.report().health.state == "ok"


def test_without_a_limit_silence_goes_by_the_rhythm_of_the_batches(catalogue, monkeypatch):
    clock = [datetime.now(UTC)]
    monkeypatch.setattr(silence, "now", lambda: clock[0])
    gauge = Gauge(catalogue, rate=1)
    for number in range(4):
        clock[0] += timedelta(minutes=10)
        gauge.send(600 * number, RECORD[:600])
    states = []
    for _ in range(2):
        clock[0] += timedelta(minutes=20)
        states.append(gauge.report().health.state)
    assert states == ["ok", "silent"]


def test_an_archive_that_is_sent_at_once_has_no_rhythm(catalogue):
    assert fed(catalogue, RECORD).report().health.silent_at is None
