"""A store that answers, and says no."""

from contextlib import closing
from datetime import timedelta

import httpx
import pytest
from sqlalchemy import update

from stayline.registry import ANALYSES
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.database.records import Job, now
from stayline_catalogue.maintenance.backup import back_up
from stayline_catalogue.settings import Settings
from stayline_client import JobFailedError
from tests.aws import error, standing_in
from tests.processes import until, up

SHORT = ANALYSES["sn.kitagawa"].example


def check_that_an_unreadable_object_holds_up_only_its_readers(aws, client, catalogue):
    dataset = client.upload(b"stress\n0\n90\n0\n", "signal")
    params = SHORT | {"cycles": 1234567}
    earlier = client.wait(client.submit("sn.kitagawa", params)["id"])["id"]
    rotten = (f"results/{earlier}", "datasets/", "catalogue-id")
    aws.always["get"] = lambda request: request.key.startswith(rotten) and error(500, "InternalError")
    catalogue.prepare()
    assert client.run("sn.kitagawa", params)["provenance"]["reused_from"] is None
    reader = client.submit("load.rainflow", {"signal": {"dataset": dataset["id"]}})["id"]
    shown = until(lambda: client.job(reader)["error"])
    assert (shown["code"], dataset["content_sha256"] in shown["message"]) == ("unreadable_object", True)
    assert client.is_ready()
    assert len(back_up(catalogue, catalogue.settings.data_dir / "backup").lost) == 2
    aws.always.clear()
    assert client.wait(reader, timeout=60)["error"] is None


def test_a_refusal_shows_on_the_job_in_readyz_and_in_the_log_until_it_is_lifted(tmp_path, capfd):
    with (
        standing_in() as aws,
        up(tmp_path, sweep_seconds=0.2, **aws.settings) as (_, client),
        closing(Catalogue(Settings(data_dir=tmp_path, **aws.settings))) as catalogue,
    ):
        client.put_channel("deck", sample_rate_hz=1, field={"model": "ec3", "category": 71})
        # As if the workers alone lacked the right, since the gateway writes no results.
        aws.always["put"] = lambda request: request.key.startswith("results/") and error(403, "AccessDenied")
        patient, cancelled, overdue = (client.submit("sn.kitagawa", SHORT)["id"] for _ in range(3))
        batch = client.feed("deck", start="2026-01-01T00:00:00Z", values=[0, 90, 0])["id"]
        for job in (patient, cancelled, overdue, batch):
            shown = until(lambda job=job: client.job(job)["error"], seconds=40)
            assert (shown["code"], client.job(job)["state"]) == ("store_refused", "running")
            assert "AccessDenied" in shown["message"]
        ready = httpx.get(f"{client.url}/readyz", trust_env=False)
        assert (ready.status_code, ready.json()["code"]) == (503, "store_refused")
        assert "AccessDenied" in ready.json()["detail"]
        assert client.cancel(cancelled)["error"] is None

        long_ago = shown | {"since": (now() - timedelta(hours=1)).isoformat()}
        with catalogue.database.write() as session:
            session.execute(update(Job).where(Job.id.in_([overdue, batch])).values(error=long_ago))
        with pytest.raises(JobFailedError, match="AccessDenied"):
            client.wait(overdue, timeout=60)
        attempts = aws.actions.count("put")
        until(lambda: aws.actions.count("put") > attempts + 4)

        aws.always.clear()
        assert [client.wait(job, timeout=60)["error"] for job in (patient, batch)] == [None, None]
        assert client.channel("deck")["samples"] == 3
        assert client.is_ready()

        # Here, to save the start of another service.
        check_that_an_unreadable_object_holds_up_only_its_readers(aws, client, catalogue)

        aws.always["put"] = error(403, "AccessDenied")
        upload = httpx.post(f"{client.url}/v1/datasets?kind=table", content=b"x\n1\n", trust_env=False)
        assert (upload.status_code, upload.json()["code"]) == (503, "store_refused")
        assert "AccessDenied" in httpx.get(f"{client.url}/readyz", trust_env=False).json()["detail"]
    assert any("ERROR" in line and "AccessDenied" in line for line in capfd.readouterr().err.splitlines())
