"""`stayline channels`, and with it the client's methods for channels."""

import io
import json
import re
from datetime import UTC, datetime

import pyarrow.csv
import pyarrow.parquet as pq
import pytest
from typer.testing import CliRunner

import stayline
from stayline import StaylineError
from stayline_cli.main import app
from tests.cli.loggers import FIELD, RATE, Logger, moment


@pytest.fixture
def channels(client):
    def channels(*arguments):
        given = {"env": {"STAYLINE_URL": client.url}, "catch_exceptions": False}
        done = CliRunner().invoke(app, ["channels", *map(str, arguments)], **given)
        assert done.exit_code == 0, done.output
        return json.loads(done.stdout) if "--json" in arguments else done.stdout

    return channels


def test_set_changes_what_it_is_given_and_keeps_the_rest(channels, tmp_path):
    name = f"[bold]{Logger().tag}"
    (file := tmp_path / "a=b.json").write_text(json.dumps({"sample_rate_hz": RATE, "field": FIELD}))
    assert name in channels("set", name, file, "alarm_probability=1e-3", 'tags=["deck"]')
    first = channels("show", name, "--json")["settings"]
    changed = channels("set", name, "valid_range=[0,200]", "alarm_probability=null", "--reason=lightning", "--json")
    assert changed["settings"] == first | {"valid_range": [0, 200], "alarm_probability": None}
    assert first["unit"] is None
    assert channels("set", name, "unit=ksi", "--json")["mpa_per_unit"] == pytest.approx(6.894757)
    assert channels("set", name, "unit=null", "--json")["settings"]["unit"] is None
    assert "set: lightning\n    alarm_probability: 0.001 -> null" in channels("changes", name)
    assert [change["action"] for change in channels("changes", name, "--json")] == ["set", "set", "set", "create"]
    for mistake, cause in {"alarm=null": "alarm", "tags=[deck]": "not valid JSON", "reason=x": "--reason"}.items():
        with pytest.raises(StaylineError, match=cause):
            channels("set", name, mistake)


def test_a_spike_is_found_examined_excluded_and_brought_back(client, channels, tmp_path):
    logger = Logger(client)
    name = logger.names[0]
    logger.values[0, 30 * RATE] = 9000
    (file := tmp_path / "log.csv").write_text(logger.text(0, 60))
    with pytest.raises(StaylineError, match="no channel 'air'"):
        channels("feed", file)
    assert "Skipped, having no channel: 'air'" in channels("feed", file, "--skip-unknown")
    logger.assert_counted(client, 60)
    assert [each["name"] for each in channels("list", "--tag", logger.tag, "--json")] == logger.names
    assert re.findall(r"\w+-\w+", channels("list", logger.tag, "--health=suspect")) == [name]
    assert re.search(rf"{moment(30)} +9,000 +100.0%", channels("show", name))
    spiked = client.channel(name)["damage"]

    printed = channels("exclude", name, moment(30), moment(31), "--reason=lightning")
    assert ("0 before, 20 now" in printed, "Health: ok" in printed) == (True, True)
    rest = [*logger.values[0, : 30 * RATE], *logger.values[0, 31 * RATE :]]
    assert client.channel(name)["damage"]["max_range"] == pytest.approx(max(rest) - min(rest))
    samples = pyarrow.csv.read_csv(io.BytesIO(channels("samples", name, moment(29), moment(31)).encode()))
    assert samples["value"].to_pylist() == logger.values[0, 29 * RATE : 31 * RATE].tolist()
    assert samples["is_counted"].to_pylist() == [True] * RATE + [False] * RATE
    channels("samples", name, moment(29), moment(31), "--out", tmp_path / "samples.parquet")
    assert pq.read_table(tmp_path / "samples.parquet").to_pydict() == samples.to_pydict()

    (exclusion,) = client.exclusions(name)
    assert exclusion["id"] in channels("show", name)
    assert "20 before, 0 now" in channels("include", name, exclusion["id"], "--reason=a real overload")
    assert client.channel(name)["damage"]["miner"] == pytest.approx(spiked["miner"])
    assert [change["reason"] for change in client.changes(name)] == ["a real overload", "lightning", None]


def test_feed_takes_a_chosen_column_and_a_period_is_assessed_alone(client, channels, tmp_path):
    logger = Logger(client)
    name = logger.names[0]
    (file := tmp_path / "log.csv").write_text(logger.text(0, 20))
    channels("feed", name, file)
    with pytest.raises(StaylineError, match="overlaps"):
        channels("feed", f"{name}=air", file)
    assert "replaced stored ones" in channels("feed", f"{name}=air", file, "--on-conflict=replace")
    assert client.channel(logger.names[1])["samples"] == 0
    cycles = stayline.count_cycles(logger.values[2, 5 * RATE : 10 * RATE]).count.sum()
    start = datetime(2026, 3, 1, 10, 0, 5, tzinfo=UTC)
    assert client.period(name, start, "2026-03-01T11:00:10+01:00")["damage"]["cycles"] == cycles
    assert re.search(rf"Cycles +{cycles:g}", channels("show", name, "--start", moment(5), "--end", moment(10)))
