"""Weigh-in-motion records: their layouts, units, faults and duration."""

import numpy as np
import pytest

import stayline
from stayline import load
from stayline.examples.lorries import synthetic_records
from stayline.load.analyses.traffic import records
from stayline.tables import sources

LINE = {"position_m": [0, 10, 20, 28, 40], "stress_per_kn": [0, 0.16, 0, -0.04, 0]}
RECORDS = synthetic_records(150, days=7)
LOADS = np.array([RECORDS[f"load_{axle}_kn"] for axle in range(1, 6)])
SPACINGS = np.array([RECORDS[f"spacing_{axle}_m"] for axle in range(1, 5)])
AXLES = (LOADS > 0).sum(axis=0)
NONE = np.zeros((1, 150))


def run(table, **options):
    return load.traffic(influence_line=LINE, model="wim", records=table, **options)


def numbered(pattern, rows, first=1):
    return {pattern.format(number, number + 1): row for number, row in enumerate(rows, first)}


def said(result):
    return {warning["code"]: warning["message"] for warning in result.warnings}


@pytest.fixture(scope="module")
def one_by_one():
    vehicles = [
        {"loads_kn": LOADS[:axles, row], "spacings_m": SPACINGS[: axles - 1, row], "per_year": 2}
        for row, axles in enumerate(AXLES)
    ]
    return load.traffic(influence_line=LINE, model="vehicles", vehicles=vehicles)


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (numbered("load_{}_kn", LOADS) | numbered("spacing_{}_m", SPACINGS), {}),
        (numbered("w{}_t", LOADS / 9.80665) | numbered("s{}_mm", 1e3 * SPACINGS), {}),
        (numbered("Achslast {} [kg]", LOADS / 9.80665e-3) | numbered("Abstand {}-{} [cm]", 100 * SPACINGS), {}),
        (numbered("Axle {} (kips)", LOADS / 4.4482216) | numbered("d{}{} (ft)", SPACINGS / 0.3048), {}),
        (
            numbered("AxleWeight{}", LOADS / 0.980665) | numbered("AxleSpacing{}", 10 * SPACINGS, first=2),
            {"load_unit": "100 kg", "spacing_unit": "dm"},
        ),
        (numbered("p{}_kn", LOADS, first=0) | numbered("s{}_m", np.vstack([NONE, SPACINGS]), first=0), {}),
        (numbered("p{}_kn", LOADS) | numbered("s{}_m", np.vstack([SPACINGS, NONE])), {}),
        (numbered("p{}_kn", LOADS) | numbered("offset_{}_m", SPACINGS.cumsum(axis=0) * (SPACINGS > 0), first=2), {}),
        (
            numbered("p{}_kn", np.where(LOADS > 0, LOADS, np.nan))
            | numbered("s{}_m", np.where(SPACINGS > 0, SPACINGS, np.nan))
            | {"axles": AXLES, "GVW [t]": LOADS.sum(axis=0) / 9.81, "lane": ["L1"] * 150, "speed [km/h]": AXLES * 20},
            {},
        ),
    ],
)
def test_any_layout_gives_the_sum_of_its_vehicles(table, options, one_by_one):
    result = run(table, duration_years=0.5, **options)
    assert (*result.moments, result.cycles) == pytest.approx((*one_by_one.moments, one_by_one.cycles))
    assert (result.max_range, result.warnings) == (pytest.approx(one_by_one.max_range), [])
    assert [vehicle.per_year for vehicle in result.vehicles] == (2 * np.bincount(AXLES)[2:]).tolist()


def test_a_row_may_stand_for_several_vehicles(one_by_one):
    table = {name: np.append(cells, 300.0 if "load" in name else 2.0) for name, cells in list(RECORDS.items())[1:]}
    result = run(table | {"count": [2] * 150 + [0]}, duration_years=1)
    assert (*result.moments, result.max_range) == pytest.approx((*one_by_one.moments, one_by_one.max_range))


def test_shards_and_batches_change_nothing(monkeypatch):
    table = synthetic_records(70_000)
    whole = run(table)
    monkeypatch.setattr(records, "_MOST_ROWS_A_SHARD", 30_000)
    monkeypatch.setattr(sources, "_CELLS_AT_ONCE", 70_000)
    parted = run(table)
    assert (*parted.moments, parted.recorded_years) == pytest.approx((*whole.moments, whole.recorded_years))
    assert parted.tables["passage"] == whole.tables["passage"]
    ranges, cycles = (column.to_numpy() for column in parted.tables["spectrum"].columns)
    assert [cycles @ ranges**slope for slope in (0, 3, 5)] == pytest.approx([whole.cycles, *whole.moments], rel=1e-9)


HOURLY = np.datetime64("2025-03-03T00:10:00") + np.arange(240) * np.timedelta64(3600, "s")
SAME = {"load_1_kn": np.full(240, 100.0)}


@pytest.mark.parametrize(
    ("times", "days", "codes"),
    [
        (HOURLY, 10, []),
        (HOURLY[::-1], 10, []),
        (HOURLY.astype("datetime64[D]"), 10, []),
        (HOURLY + np.timedelta64(30, "D") * (np.arange(240) >= 120), 10, ["irregular_time"]),
        (HOURLY[0] + (HOURLY - HOURLY[0]) // 10, 1, ["short_record"]),
    ],
)
def test_the_times_give_the_duration(times, days, codes):
    result = run(SAME | {"time": times})
    assert (result.recorded_years, list(said(result))) == (pytest.approx(days / 365.25), codes)


def test_a_stated_duration_or_volume_prevails():
    assert list(said(run(SAME | {"time": HOURLY}, duration_years=1))) == ["two_clocks"]
    assert run(SAME | {"time": HOURLY}, vehicles_per_year=1e5).moments[0] == pytest.approx(1e5 * 20**3)


def changed(name, value, row=None):
    cells = RECORDS[name].copy()
    cells[int(AXLES.argmax()) if row is None else row] = value
    return RECORDS | {name: cells}


def without(*names):
    return {name: cells for name, cells in RECORDS.items() if name not in names}


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (changed("load_2_kn", -1, row=6), "data row 7: the vehicle has a negative load"),
        (changed("load_2_kn", np.nan), "lacks the load of an axle before its last"),
        (changed("load_1_kn", 6500), "has an axle above 1,000 kN"),
        (changed("spacing_2_m", 0), "lacks a spacing"),
        (changed("spacing_2_m", 1350), "has a spacing outside 0.2 to 100 m"),
        (without("load_5_kn"), "has a spacing beyond its last load"),
        (without("load_5_kn", "spacing_4_m") | {"axles": AXLES}, "does not have the loads that 'axles' counts"),
        (without("load_3_kn"), "skip or repeat an axle"),
        (without("time"), "duration_years: is needed"),
        (numbered("w{}", LOADS) | numbered("s{}_m", SPACINGS), "'w1' names no unit; give load_unit"),
        (numbered("w{} [tons]", LOADS) | numbered("s{}_m", SPACINGS), "'tons', which is not understood"),
        (numbered("w{}_kn", LOADS) | numbered("s{}", SPACINGS), "give spacing_unit"),
        (numbered("left {} [kN]", LOADS) | numbered("right {} [kN]", LOADS), "several series of loads"),
        ({"vehicle": [1, 1], "load": [60, 90]}, "needs a row for each vehicle"),
    ],
)
def test_refusals_name_their_cause(table, cause):
    with pytest.raises(stayline.InputError, match=cause):
        run(table)


def test_an_option_may_not_contradict_a_header():
    with pytest.raises(stayline.InputError, match="load_unit is 't', and 'load_1_kn' says otherwise"):
        run(RECORDS, load_unit="t")


def test_skipped_records_still_count_as_traffic():
    loads = np.where(np.arange(240) % 10 == 3, -1.0, 100.0)
    result = run({"load_1_kn": loads}, duration_years=1, invalid_records="skip")
    assert (result.records, result.moments[0]) == (216, pytest.approx(240 * 20**3))
    assert "24 of the 240 records are invalid" in said(result)["missing_samples"]
    with pytest.raises(stayline.InputError, match="too many to skip"):
        run({"load_1_kn": -loads}, duration_years=1, invalid_records="skip")


@pytest.mark.parametrize(
    ("table", "code", "quoted"),
    [
        (RECORDS | {"lane": AXLES % 2}, "unread_columns", "'lane' holds '0', '1'"),
        (RECORDS | {"validity": AXLES}, "unread_columns", "'validity'"),
        (RECORDS | {"gvw_kn": 2 * LOADS.sum(axis=0)}, "implausible_values", "loads of wheels"),
        (RECORDS | numbered("load_{}_kn", LOADS / 9.81), "implausible_values", "not in tonnes"),
        (RECORDS | numbered("spacing_{}_m", SPACINGS.cumsum(axis=0) * (SPACINGS > 0)), "implausible_values", "offset"),
        (numbered("rad {} [kN]", LOADS) | numbered("s{}_m", SPACINGS), "how_read", "'rad' is not understood"),
    ],
)
def test_doubtful_records_are_warned_of(table, code, quoted):
    warnings = said(run(table, vehicles_per_year=1e5))
    assert list(warnings) == [code]
    assert quoted in warnings[code]


def test_a_false_date_does_not_thin_a_sparse_traffic():
    weekly = np.datetime64("2025-03-03T00:10:00") + np.arange(30) * np.timedelta64(7 * 86400 + 7, "s")
    clean = run({"time": weekly, "load_1_kn": np.full(30, 100.0)})
    assert (clean.vehicles_per_year, clean.warnings) == (pytest.approx(365.25 / 7, rel=1e-3), [])
    weekly[0] = np.datetime64("2000-01-01")
    reset = run({"time": weekly, "load_1_kn": np.full(30, 100.0)})
    assert reset.vehicles_per_year == pytest.approx(365.25 / 7, rel=0.05)
    assert [warning["code"] for warning in reset.warnings] == ["irregular_time"]
