"""Mixed jobs on the cluster, while its processes are killed and its stored objects are damaged at random.

Whatever is harmed must be said to be lost, and must come back whole by the manual's remedies. Nothing else may be lost.
`python -m benchmarks.soak JOBS` runs another number of jobs.
"""

import io
import json
import random
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing
from datetime import UTC, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from sqlalchemy import select

import stayline
from benchmarks.faults import Faults
from benchmarks.measuring import Figure, at_most
from benchmarks.tendon import TENDON
from stayline.registry import ANALYSES
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.channels.records import SegmentRow
from stayline_catalogue.errors import MissingError
from stayline_catalogue.maintenance.garbage import is_needed
from stayline_catalogue.maintenance.repairs import Repairs
from stayline_catalogue.maintenance.verification import verify
from stayline_catalogue.stores.base import CHECKSUMS
from stayline_client import Client, ServiceError
from tests.cluster.topology import Cluster
from tests.processes import until
from tests.receiver import Receiver, receiving

JOBS = 5000
BATCH = 200
_START = datetime(2026, 1, 1, tzinfo=UTC)
_SIGNALS = {
    f"signal-{rows}": pa.table({"stress": np.random.default_rng(rows).normal(0, 40, rows)})
    for rows in (2000, 3000, 4000, 200_000)
}
"""The last is large enough to be read in ranges."""


def is_feed(number: int) -> bool:
    return number % 5 == 0


def reads_a_dataset(number: int) -> bool:
    return number % 10 == 2


def request(number: int, *, in_process: bool = False) -> tuple[str, dict[str, Any]]:
    """No two are alike, so none reuses another's result."""
    if number % 100 == 1:
        return "tendon.life", TENDON | {"samples": 15_000_000, "seed": number}
    if reads_a_dataset(number):
        name = list(_SIGNALS)[number // 10 % len(_SIGNALS)]
        field = {"model": "basquin", "slope": 3, "log10_intercept": 12 + number / 1e5, "sigma_log10": 0.2}
        return "damage.assess", {"signal": _SIGNALS[name] if in_process else {"dataset": name}, "field": field}
    kind, change = [
        ("sn.kitagawa", {"cycles": 1e6 + number}),
        ("sn.fit", {"length_m": 1 + number / 1000}),
        ("markov.life", {"order": "given", "at_cycles": [number]}),
    ][number % 3]
    return kind, ANALYSES[kind].example | change


class Soak:
    def __init__(self, cluster: Cluster, catalogue: Catalogue, receiver: Receiver, jobs: int) -> None:
        self._cluster = cluster
        self._catalogue = catalogue
        self._receiver = receiver
        self._client = cluster.clients[0]
        self._numbers = range(jobs)
        self._record = np.random.default_rng(0).normal(0, 40, sum(map(is_feed, self._numbers)) * BATCH)
        self._ids: list[str] = []
        self.faults = Faults(cluster, catalogue, self._ids)
        self.refused: list[int] = []
        """The jobs that met a harmed input, and failed with `lost`."""

    def run(self) -> None:
        self._client.put_channel("soak", sample_rate_hz=1, field={"model": "ec3", "category": 71})
        for name, table in _SIGNALS.items():
            pq.write_table(table, content := io.BytesIO())
            self._client.upload(content.getvalue(), "signal", name=name)
        with self.faults:
            for number in self._numbers:
                marks = {"labels": {"n": str(number)}, "webhook": self._receiver.url, "idempotency_key": str(number)}
                self._ids.append(self._submit(number, **marks))
            for job_id in self._ids:
                self._insist(lambda client, job_id=job_id: client.job(job_id, wait=20)["finished_at"])

    def _submit(self, number: int, **marks: Any) -> str:
        if not is_feed(number):
            return self._insist(lambda client: client.submit(*request(number), **marks))["id"]
        first = number // 5 * BATCH
        batch = {"start": _START + timedelta(seconds=first), "values": self._record[first:][:BATCH]}
        return self._insist(lambda client: client.feed("soak", **batch))["id"]

    def _insist(self, action: Callable[[Client], Any]) -> Any:
        def attempt() -> Any:
            try:
                return action(random.choice(self._cluster.clients))
            except ServiceError as error:
                if error.status not in (None, 503):
                    raise

        return until(attempt, seconds=900)

    def audit(self) -> dict[str, list[Any]]:
        """List what went wrong, of each kind. On the way, everything that was harmed is mended."""
        found = self._audit_jobs()
        # As `stayline verify` begins.
        self._catalogue.prepare()
        losses = [finding.item.key for finding in verify(self._catalogue, Repairs(self._catalogue)) if finding.remark]
        found["objects lost without harm"] = [key for key in losses if key not in self.faults.harmed]
        found["unlike a run in one process"] = list(filter(self._differs, self._numbers))
        found["miscounted"] = [] if self._channel_is_right(losses) else ["the channel"]
        repairs = verify(self._catalogue, Repairs(self._catalogue))
        found["objects not mended"] = [str(finding) for finding in repairs if finding.verdict.is_loss]
        found["objects changed unseen"] = list(filter(self._has_changed, self.faults.harmed))
        return found

    def _audit_jobs(self) -> dict[str, list[Any]]:
        jobs = {job["id"]: job for job in self._client.jobs()}
        failed = [number for number in self._numbers if jobs[self._ids[number]]["state"] != "succeeded"]
        for number in failed:
            error = jobs[self._ids[number]]["error"]
            if error["code"] == "lost" and any(key in error["message"] for key in self.faults.harmed):
                self.refused.append(number)
        analyses = [self._ids[number] for number in self._numbers if not is_feed(number)]
        until(lambda: not list(self._client.deliveries(state="pending")))
        told = Counter(job for job, _ in {(call["data"]["id"], call["id"]) for call in self._receiver.calls})
        return {
            "jobs lost": [jobs[self._ids[number]]["error"] for number in failed if number not in self.refused],
            "doubled": sorted({job["id"] for job in jobs.values() if "n" in job["labels"]} - set(analyses)),
            "not announced once": [job_id for job_id in analyses if told[job_id] != 1],
        }

    def _differs(self, number: int) -> bool:
        """Compare a job's result with a run in this process. A job that failed, or was harmed, is asked for again."""
        if is_feed(number):
            return False
        job_id = self._ids[number]
        asked = [job_id]
        if self._client.job(job_id)["state"] != "succeeded":
            asked = [self._client.wait(self._submit(number))["id"]]
        elif self._result_was_harmed(number):
            asked.append(self._client.wait(self._submit(number))["id"])
        expected = stayline.run(*request(number, in_process=True)).summary
        for each in asked:
            try:
                if self._client.result(each)["summary"] != expected:
                    return True
            except ServiceError as error:
                if error.code != "lost" or each == asked[-1]:
                    raise
        return False

    def _result_was_harmed(self, number: int) -> bool:
        folder = f"results/{self._ids[number]}/"
        return any(key.startswith(folder) for key in self.faults.harmed)

    def _channel_is_right(self, losses: list[str]) -> bool:
        """Send again the batches that were refused or lost. Then the count must be that of the whole record."""
        lost = self._catalogue.database.rows(select(SegmentRow.first).where(SegmentRow.key.in_(losses)))
        grid = self._catalogue.channels.get("soak").grid
        again = {(grid.time(first) - _START) // timedelta(seconds=BATCH) * 5 for (first,) in lost}
        again |= {number for number in self._numbers if number in self.refused or self._result_was_harmed(number)}
        for number in filter(is_feed, again):
            self._client.wait(self._submit(number))
        channel = self._client.channel("soak")
        cycles = stayline.count_cycles(self._record).count.sum()
        return (channel["samples"], channel["damage"]["cycles"]) == (len(self._record), cycles)

    def _has_changed(self, key: str) -> bool:
        """Whether a harmed object that is still needed differs from what it was."""
        with self._catalogue.database.read() as session:
            if not is_needed(session, key.removeprefix(f"{CHECKSUMS}/")):
                return False
        try:
            content = self._catalogue.store.backend.get(key)
        except MissingError:
            return True
        if key.endswith("result.json"):
            # A number's 17th digit can change and leave the number as it was.
            return json.loads(content) != json.loads(self.faults.harmed[key])
        return content != self.faults.harmed[key]


def measure(jobs: int = JOBS) -> Iterator[Figure]:
    pace = {"lease_seconds": 5, "sweep_seconds": 0.5, "max_requests_per_second": 1e6}
    with (
        TemporaryDirectory() as name,
        receiving() as receiver,
        Cluster(Path(name), **pace, **receiver.settings) as cluster,
        closing(Catalogue(cluster.settings)) as catalogue,
    ):
        soak = Soak(cluster, catalogue, receiver, jobs)
        started = time.monotonic()
        soak.run()
        seconds = time.monotonic() - started
        wrong = soak.audit()
    kills = soak.faults.kills
    detail = (
        f"{kills.total()} kills of {len(kills)} kinds of process, {kills['store']} of them of the store, and "
        f"{soak.faults.harms} objects harmed, in {seconds:.0f} s; {len(soak.refused)} jobs refused a harmed input"
    )
    detail += "".join(f"; {len(cases)} {fault}, such as {cases[:3]}" for fault, cases in wrong.items() if cases)
    yield at_most(f"{jobs:,} mixed jobs: lost, doubled or changed", sum(map(len, wrong.values())), 0, detail, unit="")


if __name__ == "__main__":
    print(*measure(int(sys.argv[1])))
