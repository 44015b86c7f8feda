import csv
import io
import json

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from stayline import InputError, TooLargeError
from stayline.tables import files
from stayline.tables.export import as_csv, as_json
from stayline.tables.kinds import KINDS
from stayline.tables.reading import Options
from stayline.tables.sources import MemorySource

CLEAN = {"stress_range": [300.0, 250.0], "cycles": [1e5, 2e6], "runout": [False, True]}


@pytest.fixture
def read(tmp_path):
    def read(content, kind="sn_tests", **options):
        (path := tmp_path / "file").write_bytes(content.encode() if isinstance(content, str) else content)
        reading = files.read(files.open_file(path), KINDS[kind], Options(**options))
        return reading.table().to_pydict(), reading.notes

    return read


def parquet(columns):
    pq.write_table(pa.table(columns), content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        "stress_range,cycles,runout\n300,100000,false\n250,2e6,true\n",
        '\ufeffRun-out, Cycles ,"Stress Range"\r\n0, 1e5 ,300\r\n1,2000000,"250"\r\n\r\n',
        "stress_range,cycles,runout\n300,100000,No\n250,2e6,YES",
        parquet({"stress_range": [300, 250], "cycles": pa.array([1e5, 2e6], pa.float32()), "runout": [0, 1]}),
        parquet(CLEAN),
    ],
    ids=range(5),
)
def test_ordinary_files_read_alike(read, content):
    assert read(content) == (CLEAN, [])


def test_options_are_applied_and_noted(read):
    options = {"columns": {"stress_range": "Sa", "cycles": "kN"}, "scales": {"stress_range": 2, "cycles": 1000}}
    table, notes = read("Sa,kN,who\n150,100,a\n125,2000,b\n", **options, runout_at=2e6)
    assert table == CLEAN
    for said in ("'Sa'", "multiplied by 2", "multiplied by 1000", "Not read: 'who'", "2e+06"):
        assert said in " ".join(notes)


def test_a_table_keeps_any_columns(read):
    assert read("x,tag\n1.5,007a\n,\n", "table")[0] == {"x": [1.5, None], "tag": ["007a", None]}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("stress_range,cycles\n", "no rows"),
        ("stress_range,cycles\n300,1e5\n250,lots\n", "data row 2, column 'cycles': 'lots' is not a number"),
        ("stress_range,cycles\n300,NaN\n", "data row 1, column 'cycles'.*not a finite"),
        ("stress_range,cycles\n300,\n", "an empty cell"),
        ("stress_range,cycles\n3e8,5\n", "outside .* MPa"),
        ("stress_range,cycles\n300,5,7\n", "Expected 2 columns, got 3"),
        ("stress_range,cycles,runout\n300,5,perhaps\n", "must be true for a run-out"),
        ("stress_range,cycles,failed\n300,5,0\n", "no 'runout' column"),
        ("stress_range,cycles,cycles\n300,5,6\n", "more than one column"),
        ("amplitude,cycles\n300,5\n", "column=stress_range:HEADER"),
        (b"\x89PNG\r\n\x1a\n\0\0", "neither"),
        (parquet(CLEAN)[:-20], "cannot be read as Parquet"),
        (parquet({"stress_range": [[1]], "cycles": [1]}), "not numbers or text"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_with_its_cause(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_a_column_of_failures_is_not_taken_for_runouts(read):
    with pytest.raises(InputError, match="seems to mark failures"):
        read("stress_range,cycles,Failed\n300,5,1\n", columns={"runout": "Failed"})


def test_rows_are_counted_across_batches(read):
    with pytest.raises(InputError, match="data row 300001,"):
        read("stress_range,cycles\n" + "300,100000\n" * 300_000 + "x,1\n", "spectrum")


@pytest.mark.parametrize(
    "content", ["stress_range,cycles\n" + "1,1\n" * 100_001, ",".join(f"c{i}" for i in range(1001))], ids="rc"
)
def test_sizes_are_limited(read, content):
    with pytest.raises(TooLargeError):
        read(content)


def test_csv_keeps_text_as_text_and_json_has_no_infinity():
    source = MemorySource(pa.table({"=name": ["=1+1", 'a,"b"'], "life": [-2.5, float("inf")]}))
    rows = list(csv.reader(b"".join(as_csv(source)).decode().splitlines()))
    assert rows == [["'=name", "life"], ["'=1+1", "-2.5"], ['a,"b"', "inf"]]
    assert json.loads(b"".join(as_json(source))) == {"columns": {"=name": ["=1+1", 'a,"b"'], "life": [-2.5, None]}}


def test_a_logger_file_with_comments_and_no_header(read):
    table, notes = read("# gauges\n# t | a\n 0.0  1.5e+00\n 0.5  nan\n 1.0 -2.0\n", "signal")
    assert table == {"time": [0, 0.5, 1], "column_2": [1.5, None, -2]}
    assert "time is read from 'column_1'." in notes


def test_a_record_saved_newest_first_is_reversed(read):
    table, notes = read("time,a\n" + "".join(f"{step},{step % 7}\n" for step in range(600_000, 0, -1)), "signal")
    assert (table["time"], table["a"][:3]) == (list(range(1, 600_001)), [1, 2, 3])
    assert notes == ["The record was saved newest first, and is reversed."]


def test_times_out_of_order_are_kept_and_noted(read):
    table, notes = read(
        "Timestamp,a\n2026-01-01T01:00:02+01:00,1\n2026-01-01T00:00:03Z,2\n2026-01-01T00:00:01Z,3", "signal"
    )
    assert [(time.hour, time.second) for time in table["time"]] == [(0, 2), (0, 3), (0, 1)]
    assert "backwards 1 times, first at data row 3" in notes[-1]


@pytest.mark.parametrize(
    ("content", "cause"),
    [("time_ms,a\n1,2\n", "not to be in seconds"), ("time,a\n1,inf\n", "infinite"), ("1,5\n2,5\n", "decimal commas")],
)
def test_a_doubtful_signal_is_refused(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content, "signal")
