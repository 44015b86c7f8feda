"""The time of a synthetic record, in the many ways in which it is written."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from stayline import InputError

START = datetime(2024, 3, 13, 10, tzinfo=UTC)
BERLIN = ZoneInfo("Europe/Berlin")


def record(header, times):
    return f"{header},a\n" + "".join(f"{time},{row * 37 % 11}.5\n" for row, time in enumerate(times))


def seconds(found, since=START):
    return [(time - since).total_seconds() for time in found["time"]]


@pytest.mark.parametrize(
    ("header", "written", "step"),
    [
        ("Time", lambda at: f"{at.timestamp() / 86400 + 25569:.9f}", 600),
        ("Time", lambda at: f"{at.toordinal() + 366 + (at.hour * 3600 + at.minute * 60 + at.second) / 86400:.9f}", 1),
        ("Date", lambda at: f"{(at.replace(tzinfo=None) - datetime(1899, 12, 30)) / timedelta(1):.9f}", 86400),
        ("timestamp", lambda at: round(at.timestamp() * 1e3), 0.5),
        ("t", lambda at: round(at.timestamp() * 1e3) * 10**3, 0.02),
        ("t", lambda at: round(at.timestamp() * 1e3) * 10**6, 0.02),
        ("time", lambda at: f"{at:%Y%m%d%H%M%S}", 7),
        ("time", lambda at: f"{at:%Y%m%d%H%M%S%f}"[:17], 0.125),
        ("time", lambda at: f"{at:%Y%m%d%H%M%S.%f}", 0.001),
        ("time", lambda at: f"{at:%Y%m%d%H}", 3600),
        ("time", lambda at: f"{at:%Y%m%dT%H%M%S}", 60),
        ("Year,Month,Day,Hour,Minute,Seconds", lambda at: f"{at:%Y,%m,%d,%H,%M,%S}", 4000),
        ("Rok,Miesiąc,Dzień,Godzina", lambda at: f"{at:%Y,%m,%d,%H}", 3600),
        ("Jahr,Monat,Tag,Uhrzeit", lambda at: f"{at:%Y,%m,%d,%H:%M}", 3600),
        ("Year,DOY,HHMM", lambda at: f"{at:%Y,%j,%H%M}", 5400),
        ("Date,Time", lambda at: f"{at:%Y%m%d,%H%M%S}", 4000),
        ("Date,Hour", lambda at: f"{at:%d.%m.%Y,%H}", 3600),
        ("Date,Time,ms", lambda at: f"{at:%Y-%m-%d,%H:%M:%S},{at.microsecond // 1000}", 0.3),
    ],
    ids=range(18),
)
def test_dates_in_numbers_and_in_parts(opened, header, written, step):
    found = opened(record(header, [written(START + timedelta(seconds=step * row)) for row in range(30)]))
    assert (seconds(found), found.warnings) == (pytest.approx(step * np.arange(30), abs=1e-4), [])


def test_the_parts_of_a_date_stay_columns(opened):
    assert list(opened(record("Year,Month,Day", ["2024,2,28", "2024,2,29"]))) == ["time", "Year", "Month", "Day", "a"]


@pytest.mark.parametrize(
    "times",
    [[0, 1, 2], [0, 600, 1200], [45364.41, 45364.42, 45364.43], [1710324000, 1710324100], [7.5, 7.500977, 7.501953]],
)
def test_plain_seconds_are_not_doubted(opened, times):
    found = opened(record("Time", times))
    assert (found["time"], found.warnings) == (times, [])


@pytest.mark.parametrize("content", ["t,Time (s),a\n0,-5,1\n2,1e308,5\n", "t,a\n0,1\n0,2\n1e308,1\n1e308,2\n"])
def test_absurd_times_do_not_overflow(opened, content):
    assert 1e308 in [value for column in opened(content, repeated_times="spread").values() for value in column]


def test_a_scale_still_gives_seconds_since_1970(opened):
    assert opened(record("timestamp", [1773500940000]), scales={"time": 1e-3})["time"] == [1773500940]


@pytest.mark.parametrize(
    ("times", "option", "options", "step"),
    [
        ([45364, 45365, 45366], "time_format=excel", {"time_format": "excel"}, timedelta(1)),
        ([739324, 739324.5, 739325], "time_format=matlab", {"time_format": "matlab"}, timedelta(0.5)),
        ([20240313, 20240314], "time_format=digits", {"time_format": "digits"}, timedelta(1)),
        ([0, 500, 1000], "scale=time:0.001", {"scales": {"time": 0.001}}, 0.5),
        ([1, 1.0416667, 1.0833333], "scale=time:86400", {"scales": {"time": 86400}}, pytest.approx(3600, abs=0.01)),
        ([1990, 1991, 1992], "scale=time:31557600", {"scales": {"time": 31557600}}, 31557600),
    ],
    ids=range(6),
)
def test_numbers_that_may_not_be_seconds_are_doubted(opened, times, option, options, step):
    found = opened(record("Time", times))
    (warning,) = found.warnings
    assert (found["time"], warning.startswith("uncertain_time"), option in warning) == (times, True, True)
    settled = opened(record("Time", times), **options)
    assert (settled["time"][1] - settled["time"][0], settled.warnings) == (step, [])
    assert opened(record("Time", times), scales={"time": 1}).warnings == []


@pytest.mark.parametrize(("decimals", "step"), [(4, 10), (5, 0.1), (2, 600), (3, 60)])
def test_day_numbers_with_too_few_decimals_never_pass_for_seconds(opened, decimals, step):
    found = opened(record("Time", [f"{45364.4 + row * step / 86400:.{decimals}f}" for row in range(300)]))
    assert found.units["time"] is None or "time_format=excel" in found.warnings[0]


def test_a_year_of_two_digits_that_may_come_first(opened):
    content = record("time", ["24-03-13 23:00", "24-03-14 00:00"])
    assert "date_order=ymd" in opened(content).warnings[0]
    found = opened(content, date_order="ymd")
    assert (seconds(found), found.warnings) == ([13 * 3600, 14 * 3600], [])


def test_times_of_day_run_on_past_midnight(opened, batches_of):
    batches_of(64)
    times = [START + timedelta(hours=row) for row in range(60)]
    assert opened(record("time", [f"{at:%H:%M}" for at in times]))["time"] == [3600 * (10 + row) for row in range(60)]


def autumn(step, count):
    """Times around the end of summer time, with what a clock in Berlin shows at each."""
    times = [datetime(2024, 10, 26, 22, tzinfo=UTC) + timedelta(minutes=step * row) for row in range(count)]
    return times, [f"{at.astimezone(BERLIN):%Y-%m-%d %H:%M}" for at in times]


@pytest.mark.parametrize("block", [100, 130, 170, 10**6])
@pytest.mark.parametrize("step", [10, 25, 30, 60])
@pytest.mark.parametrize("direction", [1, -1])
def test_the_repeated_hour(opened, batches_of, block, step, direction):
    batches_of(block)
    times, shown = autumn(step, 360 // step)
    found = opened(record("time", shown[::direction]), timezone="Europe/Berlin")
    assert (found["time"], found.warnings) == (times, [])


@pytest.mark.parametrize("block", [100, 130, 10**6])
@pytest.mark.parametrize("step", [10, 60])
def test_the_repeated_hour_without_a_zone(opened, batches_of, block, step):
    batches_of(block)
    (warning,) = opened(record("time", autumn(step, 360 // step)[1])).warnings
    assert "go back an hour at 2024-10-27 02:00" in warning
    assert "timezone=" in warning


def test_a_record_that_shows_the_repeated_hour_once(opened):
    times, shown = autumn(10, 36)
    for part in (slice(0, 15), slice(20, 36)):
        found = opened(record("time", shown[part]), timezone="Europe/Berlin")
        assert (found["time"], found.warnings) == (times[part], [])
    for unclear in (shown[13:16], shown[:18] + shown[24:]):
        assert "comes twice" in opened(record("time", unclear), timezone="Europe/Berlin").warnings[0]
        assert opened(record("time", unclear), timezone="Etc/GMT-1").warnings == []


def stamped(true_seconds):
    return record("time", [f"{START + timedelta(seconds=int(at // 1)):%Y-%m-%d %H:%M:%S}" for at in true_seconds])


@pytest.mark.parametrize("block", [200, 10**6])
@pytest.mark.parametrize(
    ("rate", "first", "count"), [(4, 0, 40), (20, 13, 1500), (5, 4, 18), (2, 1, 200), (100, 37, 600)]
)
def test_samples_that_share_a_stamp_are_spread(opened, batches_of, block, rate, first, count):
    batches_of(block)
    true = np.arange(first, first + count) / rate
    found = opened(stamped(true))
    assert (seconds(found), found.warnings) == (pytest.approx(true, abs=1e-6), [])


def test_spreading_keeps_a_gap_and_evens_out_jitter(opened):
    true = np.concatenate([np.arange(3, 407), np.arange(1012, 1605)]) / 20
    jitter = np.random.default_rng(1).uniform(-0.01, 0.03, len(true)) * (np.abs(true % 50 - 10) < 8)
    found = opened(stamped(true + jitter))
    assert (seconds(found), found.warnings) == (pytest.approx(true, abs=1e-6), [])


def test_a_rate_that_is_not_whole_stays_within_a_sample(opened):
    true = np.arange(2000) / 7.3
    found = np.array(seconds(opened(stamped(true))))
    assert (np.abs(found - true).max() < 1.5 / 7.3, np.diff(found).min() > 0) == (True, True)


def test_uneven_stamps_are_doubted_and_irregular_ones_are_kept(opened):
    content = stamped(np.delete(np.arange(600) / 10, range(302, 309)))
    assert "repeated_times=spread" in opened(content).warnings[0]
    assert opened(content, repeated_times="spread").warnings == []
    kept = opened(content, repeated_times="keep")
    assert (seconds(kept)[:11], kept.warnings) == ([0] * 10 + [1], [])
    events = [0, 0, 0, 7, 7, 8, 40, 40, 40, 40, 55]
    assert seconds(opened(stamped(events))) == events


@pytest.mark.parametrize(
    "written",
    [
        "13 maggio 2024",
        "13-mag-2024",
        "lunedì 13 maggio 2024",
        "13 de maio de 2024",
        "13 mei 2024",
        "13. Mai 2024",
        "May 13th, 2024",
        "13MAY2024",
        "2024年5月13日",
        "13.05.2024",
        "13.05.24",
        "2024.05.13",
    ],
)
def test_dates_in_a_table(opened, written):
    found = opened(f"date;force\n{written};1\nn/a;2\n", "table")
    assert (found["date"], found.warnings) == ([datetime(2024, 5, 13, tzinfo=UTC), None], [])


@pytest.mark.parametrize(
    "names",
    [
        "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre",
        "gen feb mar apr mag giu lug ago set ott nov dic",
        "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro",
        "jan fev mar abr mai jun jul ago set out nov dez",
        "januari februari maart april mei juni juli augustus september oktober november december",
        "jan feb mrt apr mei jun jul aug sep okt nov dec",
    ],
    ids=range(6),
)
def test_the_names_of_months(opened, names):
    found = opened("date;force\n" + "".join(f"2 {name} 2024;1\n" for name in names.split()), "table")
    assert [date.month for date in found["date"]] == list(range(1, 13))


def test_one_stray_cell_among_the_dates_of_a_table(opened):
    content = "date,force\n2024-01-01,1\nonbekend,2\n2024-01-03,3\n"
    assert "missing=onbekend" in opened(content, "table").warnings[0]
    found = opened(content, "table", missing=["onbekend"])
    assert (found["date"][1], found["date"][2].day, found.warnings) == (None, 3, [])


@pytest.mark.parametrize(
    ("content", "kind", "options", "cause"),
    [
        ("a,b\n1,2\n", "table", {"time_format": "excel"}, "only to a signal"),
        ("a,b\n1,2\n", "signal", {"time_format": "excel"}, "needs a column of times"),
        ("time,a\n1e12,2\n", "signal", {"time_format": "excel"}, "line 2 .* not a time in Excel"),
        ("time,a\n20241301,2\n", "signal", {"time_format": "digits"}, "not a time in the digits"),
        ("time,a\n2024-01-01,2\n", "signal", {"time_format": "excel"}, "not plain numbers"),
        ("time,a\n638459208000000000,2\n", "signal", {}, "seems not to be in seconds"),
        ("time,a\n2024-03-31 02:30,2\n", "signal", {"timezone": "Europe/Berlin"}, "fixed zone"),
    ],
    ids=range(7),
)
def test_refusals(opened, content, kind, options, cause):
    with pytest.raises(InputError, match=cause):
        opened(content, kind, **options)
