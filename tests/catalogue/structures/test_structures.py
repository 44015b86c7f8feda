"""Stored structures, through a real service and its workers."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import UTC, datetime, timedelta

import httpx
import numpy as np
import psutil
import pytest
from typer.testing import CliRunner

from stayline import examples
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.maintenance.backup import back_up, restore
from stayline_catalogue.maintenance.garbage import collect
from stayline_catalogue.settings import Settings
from stayline_cli.main import app
from stayline_client import ServiceError
from tests.library.structure.test_assess import DETAIL, LINE, STAY, WIRE
from tests.processes import is_gone, until, up

TERMS = {"opened": "1996-06-01", "target_index": 3.1}
STAYS = b"""Stay,Field,Wires,Length [m],Breaks,tendon.shared_sigma_log10,tendon.samples,Stress range,Cycles per year
S1,wire,120,80,6,0.1,20000,120,100000
S2,wire,120,90,6,0.1,20000,110,100000
S3,wire,120,70,6,0.1,20000,125,100000
"""


def ranking(structure):
    return [(member["name"], member["state"]) for member in structure["summary"]["members"]]


def kill(process):
    family = [parent := psutil.Process(process.pid), *parent.children(recursive=True)]
    parent.kill()
    until(lambda: all(map(is_gone, family)))


def test_three_early_breaks_bring_a_stay_to_the_top_through_a_kill(tmp_path, receiver):
    def post(client, number):
        at = f"{2018 + 3 * number}-03-01T04:00:00Z"
        return client.add_event("bridge", id=f"acoustic-{number}", type="wire_break", member="S2", at=at)

    folder = tmp_path / "data"
    with up(folder, **receiver.settings) as (process, client):
        sheet = {"dataset": client.upload(STAYS, "members", name="stays")["id"]}
        client.put_structure(
            "bridge", table=sheet, fields={"wire": WIRE}, **TERMS, notice_years=15, webhook=receiver.url
        )
        first = client.assessed_structure("bridge")
        assert (ranking(first), first["warnings"]) == ([("S3", "ok"), ("S1", "ok"), ("S2", "ok")], [])
        assert [post(client, number)["is_new"] for number in (0, 1)] == [True, True]
        kill(process)

    with up(folder, **receiver.settings) as (_, client):
        assert [post(client, number)["is_new"] for number in (0, 1, 2)] == [False, False, True]
        last = client.assessed_structure("bridge")
        assert (ranking(last)[0], last["summary"]["computed"]) == (("S2", "early_breaks"), 1)
        (call,) = until(lambda: receiver.about("bridge")[:1])
        assert (call["type"], call["data"]["members"][0]["name"]) == ("structure.attention", "S2")
        history = [entry["figures"] for entry in client.member_history("bridge", "S2")]
        assert (history[0]["changed"], history[-1]["state"]) == (["events"], "ok")
        assert list(client.assessments("bridge"))[-1]["job_id"] == first["assessment"]["job_id"]
        metrics = httpx.get(f"{client.url}/metrics", trust_env=False).text
        assert 'stayline_structure_members_due{structure="bridge"} 1.0' in metrics

    with (
        closing(Catalogue(Settings(data_dir=folder))) as old,
        closing(Catalogue(Settings(data_dir=tmp_path / "new"))) as new,
    ):
        list(collect(old))
        back_up(old, tmp_path / "backup")
        new.prepare()
        restore(new, tmp_path / "backup")
        structure, latest = new.structures.get("bridge")
        assert (structure.register, len(new.structures.events.page("bridge", "S2", None, 9)[0])) == (
            last["settings"],
            3,
        )
        assert new.results.document(new.jobs.get(latest.job_id))["summary"] == last["summary"]


def test_two_editors_cannot_overwrite_each_other(client, http):
    path = "/v1/structures/edited"
    register = TERMS | {"members": {"D": DETAIL}}
    etag = http.put(path, json=register).headers["etag"]
    client.assessed_structure("edited")
    assert http.put(path, json=register).status_code == 200
    assert http.put(path, json=register | {"target_index": 2}).status_code == 428

    def edit(target):
        return http.put(path, json=register | {"target_index": target}, headers={"If-Match": etag}).status_code

    with ThreadPoolExecutor(4) as pool:
        statuses = list(pool.map(edit, range(4)))
    assert sorted(statuses) == [200, 412, 412, 412]
    assert client.assessed_structure("edited")["summary"]["members"][0]["target_index"] == statuses.index(200)
    assert http.delete(path, headers={"If-Match": etag}).status_code == 412
    assert http.get(path, headers={"If-None-Match": http.get(path).headers["etag"]}).status_code == 304


@pytest.mark.parametrize(
    ("register", "cause"),
    [
        ({"age_years": 400, "opened": None}, "age_years: puts the opening before"),
        ({"opened": "2140-01-01"}, "opened: is in the future"),
        ({"members": {"D": DETAIL | {"growth": 0.02}}}, "needs the load_date"),
        ({"fields": {"wire": WIRE}}, "serves only the column"),
        ({"table": {"dataset": "no such sheet"}}, "table: there is no dataset"),
    ],
)
def test_a_register_that_could_not_be_kept_up_is_refused(client, register, cause):
    with pytest.raises(ServiceError, match=cause):
        client.put_structure("refused", **TERMS | {"members": {"D": DETAIL}} | register)


def test_events_are_recorded_once_and_can_be_withdrawn(client, http):
    client.put_structure("events", **TERMS, members={"S": STAY, "D": DETAIL})
    before = client.assessed_structure("events")["summary"]["members"]
    event = {"type": "wire_break", "member": "S", "at": "2020-01-01", "wires": 6}
    first, again = (http.post("/v1/structures/events/events", json=event) for _ in range(2))
    assert (first.status_code, again.status_code, again.json()["warnings"][0]["code"]) == (201, 200, "event_not_used")
    assert ranking(client.assessed_structure("events"))[0] == ("S", "spent")
    with pytest.raises(ServiceError, match="that of another event"):
        client.add_event("events", **event | {"id": first.json()["id"], "wires": 1})
    with pytest.raises(ServiceError, match="not a tendon"):
        client.add_event("events", **event | {"member": "D"})
    with pytest.raises(ServiceError, match="withdraw it first"):
        client.put_structure("events", version="*", **TERMS, members={"S renamed": STAY})

    client.withdraw_event("events", first.json()["id"], reason="a lorry's backfire")
    after = client.assessed_structure("events")["summary"]["members"]
    assert [it["target_date"] for it in after] == [it["target_date"] for it in before]
    assert [it["withdrawal"]["reason"] for it in client.events("events")] == ["a lorry's backfire"]


def test_one_sensor_stands_for_many_members_and_its_health_puts_them_first(client):
    record = np.random.default_rng(0).normal(0, 3, 3000)
    start = datetime.now(UTC) - timedelta(hours=2)
    for name in ("deck gauge", "unfed gauge"):
        client.put_channel(name, sample_rate_hz=1, field=LINE)
    client.wait(client.feed("deck gauge", start=start, values=record)["id"])
    members = {f"W.{factor}": {"channel": "deck gauge", "load_factor": factor} for factor in (1, 2)}
    members |= {"worst": DETAIL | {"load_factor": 4}, "unknown": {"channel": "unfed gauge"}}
    client.put_structure("sensed", **TERMS, members=members)
    found = client.assessed_structure("sensed")
    assert [name for name, _ in ranking(found)] == ["unknown", "worst", "W.2", "W.1"]
    twice, once = (it["years_to_target"] + it["age_years"] for it in found["summary"]["members"][2:])
    assert once == pytest.approx(8 * twice)

    doubt = {"stress_cov": 0.1, "miner_cov": 0}
    client.put_channel("deck gauge", sample_rate_hz=1, field=LINE, silent_after_seconds=60, model_uncertainty=doubt)
    states = [("unknown", "not_assessed"), ("W.2", "silent"), ("W.1", "silent"), ("worst", "due")]
    until(lambda: ranking(client.structure("sensed", wait=5)) == states)
    assert next(client.assessments("sensed"))["causes"] == ["The health of a sensor changed"]
    assert {"silent_channel", "channel_factors"} <= {it["code"] for it in client.structure("sensed")["warnings"]}


def test_it_is_assessed_on_request_and_at_its_interval(client):
    client.put_structure("timed", **TERMS, members={"D": DETAIL})
    client.assessed_structure("timed")
    asked = client.wait(client.assess_structure("timed")["id"])["id"]
    assert client.result(asked)["summary"]["computed"] == 0
    client.put_structure("timed", version="*", **TERMS, members={"D": DETAIL}, every_days=1e-5)
    until(lambda: next(client.assessments("timed"))["causes"] == ["Its interval had passed"])
    client.delete_structure("timed")
    assert client.job(asked)["state"] == "succeeded"


def test_what_a_structure_uses_cannot_be_deleted(client):
    fit = client.submit("sn.fit", {"data": {"columns": examples.wire_test_columns()}, "model": "basquin"})["id"]
    client.wait(fit)
    blocks = client.upload(b"stress_range,cycles\n331,1000\n", "spectrum", name="guarded blocks")["id"]
    client.put_channel("guarded gauge", sample_rate_hz=1, field=LINE)
    members = {"A": {"field": {"job": fit}, "spectrum": {"dataset": "guarded blocks"}, "duration_years": 1}}
    client.put_structure("guarded", **TERMS, members=members | {"B": {"channel": "guarded gauge"}})
    assessment = client.assessed_structure("guarded")["assessment"]["job_id"]
    uses = {fit: client.delete_job, assessment: client.delete_job, blocks: client.delete_dataset}
    for name, delete in (uses | {"guarded gauge": client.delete_channel}).items():
        with pytest.raises(ServiceError, match="is used by structure 'guarded'"):
            delete(name)
    assert client.job_lineage(fit)["structures"] == client.dataset_lineage(blocks)["structures"] == ["guarded"]
    client.delete_structure("guarded")
    client.delete_channel("guarded gauge")
    with pytest.raises(ServiceError, match=r"members.B.spectrum: there is no channel"):
        client.put_structure("guarded", **TERMS, members={"B": {"channel": "guarded gauge"}})


def test_the_commands_take_a_sheet_to_a_report_and_back(client, tmp_path):
    def run(*arguments):
        outcome = CliRunner().invoke(app, ["structures", *map(str, arguments), "--url", client.url])
        assert outcome.exit_code == 0, outcome.exception
        return outcome.stdout

    (tmp_path / "welds.csv").write_text("name,category,sigma_log10,stress_range,cycles_per_year\nW1,71,0.18,60,3e5\n")
    assert "W1 comes first" in run("set", "typed", "--table", tmp_path / "welds.csv", "age_years=30", "target_index=3")
    members = client.structure("typed")["settings"]["members"]
    event = run("event", "typed", "repair", "2024-01-01", "--member", "W1", "remark=1").strip()
    run("export", "typed", tmp_path / "again.csv")
    run("export", "typed", tmp_path / "again.xlsx")
    assert (tmp_path / "again.csv").read_text().startswith('"name"')
    run("set", "typed", "--table", tmp_path / "again.xlsx", "notice_years=1")
    assert client.structure("typed")["settings"]["members"] == members
    run("report", "typed", "--out", tmp_path / "report.html", "--author", "A. Author")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("Inspection dates", "A. Author", "EN 1993-1-9:2005"))
    run("withdraw", "typed", event)
    assert ("W1" in run("assess", "typed"), "repair" in run("events", "typed"), "typed" in run("list")) == (True,) * 3
    assert "due" in run("history", "typed", "--member", "W1")
    run("delete", "typed")
