"""Databases as operators have them: old, busy for years, restarted, pooled, or on standby."""

import sqlite3
from contextlib import ExitStack, closing
from pathlib import Path

import psycopg
import pytest
from alembic import command
from sqlalchemy import select, text

from stayline import StaylineError
from stayline.registry import ANALYSES
from stayline_catalogue.database.connection import Database, alembic_config
from stayline_catalogue.database.records import Task
from stayline_catalogue.jobs.submission import Submission
from stayline_catalogue.settings import Settings
from tests.hosting.servers import catalogue_in, gateway_of, pgbouncer
from tests.processes import Postgres

JOB = {"kind": "sn.kitagawa", "params": ANALYSES["sn.kitagawa"].example}
CHANNEL = {"sample_rate_hz": 1, "field": {"model": "ec3", "category": 71}}


def test_an_old_sqlite_is_named_at_the_start(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 34, 1))
    monkeypatch.setattr(sqlite3, "sqlite_version", "3.34.1")
    with pytest.raises(StaylineError, match=r"SQLite 3\.34\.1.*3\.35 or later"):
        Database(Settings(data_dir=tmp_path))


def test_numbers_go_on_past_32_bits_in_a_database_of_the_first_release(postgres, tmp_path):
    url = postgres.new_database()
    with catalogue_in(tmp_path, database_url=url) as catalogue, psycopg.connect(url, autocommit=True) as direct:
        with catalogue.database.write() as session:
            command.upgrade(alembic_config(session.connection()), "2")
        direct.execute("CREATE TABLE not_ours (number integer)")
        direct.execute(
            "INSERT INTO jobs (id, kind, params, labels, state, shards, shards_done, created_at) "
            "VALUES ('job_0', 'sn.fit', '{}', '{}', 'cancelled', 0, 0, now())"
        )
        catalogue.prepare()
        narrow = "SELECT table_name FROM information_schema.columns WHERE table_schema = 'public' AND udt_name = 'int4'"
        assert direct.execute(narrow).fetchall() == [("not_ours",)]
        direct.execute("SELECT setval(sequencename::text, 2147483647) FROM pg_sequences")

    with catalogue_in(tmp_path, database_url=url) as catalogue, gateway_of(catalogue) as http:
        newest_first = [http.post("/v1/jobs", json=JOB).json()["id"] for _ in range(2)][::-1]
        first = http.get("/v1/jobs?limit=1").json()
        rest = http.get("/v1/jobs", params={"cursor": first["next_cursor"]}).json()
        assert int(first["next_cursor"]) > 2**31
        assert [job["id"] for job in first["items"] + rest["items"]] == [*newest_first, "job_0"]
        assert http.put("/v1/channels/late", json=CHANNEL).status_code == 201
        assert http.get("/v1/jobs", params={"cursor": 2**63}).status_code == 422


def test_a_standby_serves_reads_and_asks_writers_to_wait_until_it_is_promoted(tmp_path):
    with ExitStack() as running:
        server = running.enter_context(closing(Postgres()))
        url = server.new_database()
        http = running.enter_context(gateway_of(running.enter_context(catalogue_in(tmp_path, database_url=url))))
        job = http.post("/v1/jobs", json=JOB).headers["location"]
        with psycopg.connect(url) as direct:
            (folder,) = direct.execute("SHOW data_directory").fetchone()
        server.stop()
        Path(folder, "standby.signal").touch()
        server.start()

        # Its connections were closed meanwhile, which no request should notice.
        assert http.get(job).json()["state"] == "queued"
        writes = [http.post("/v1/jobs", json=JOB), http.post(f"{job}/cancel"), http.put("/v1/channels/a", json=CHANNEL)]
        for answer in (*writes, http.get("/readyz")):
            assert (answer.status_code, answer.headers["retry-after"]) == (503, "2")
            assert "read-only" in answer.json()["detail"]

        with psycopg.connect(url, autocommit=True) as direct:
            direct.execute("SELECT pg_promote()")
        assert http.post(f"{job}/cancel").json()["state"] == "cancelled"


def test_behind_pgbouncer_nothing_outlasts_its_transaction(postgres, tmp_path):
    timeout = "SHOW idle_in_transaction_session_timeout"
    with pgbouncer(postgres.new_database()) as url, catalogue_in(tmp_path, database_url=url) as catalogue:
        catalogue.prepare()
        with catalogue.database.write() as session, catalogue.database.read() as other:
            assert session.scalar(text(timeout)) == other.scalar(text(timeout)) == "30s"
        for _ in range(12):
            job = catalogue.submit.job(Submission(**JOB))
            ((task_id,),) = catalogue.database.rows(select(Task.id).filter_by(job_id=job.id))
            catalogue.tasks.fail_job(catalogue.tasks.claim(task_id), "test", "a test")
            assert catalogue.jobs.get(job.id).state == "failed"
        with psycopg.connect(url, autocommit=True, prepare_threshold=None) as neighbour:
            assert {neighbour.execute(timeout).fetchone() for _ in range(6)} == {("0",)}


def test_a_database_made_under_the_c_locale_keeps_any_text(postgres, tmp_path):
    url = postgres.new_database()
    with psycopg.connect(url, autocommit=True) as direct:
        direct.execute("CREATE DATABASE without_encoding ENCODING SQL_ASCII TEMPLATE template0")
    with catalogue_in(tmp_path, database_url=f"{url.rpartition('/')[0]}/without_encoding") as catalogue:
        catalogue.prepare()
        catalogue.keys.create("Øresund Δσ", "read")
        assert [key.name for key in catalogue.keys.all()] == ["Øresund Δσ"]
