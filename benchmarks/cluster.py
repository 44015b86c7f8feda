"""The topology of `docker-compose.yml` as processes: its latency, its rate of polls, and how it scales."""

import asyncio
import itertools
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from celery import Celery
from sqlalchemy import text

from benchmarks.measuring import Figure, at_least, at_most
from benchmarks.tendon import TENDON
from stayline.registry import ANALYSES
from stayline_catalogue.database.connection import Database
from stayline_cli.tether import Tethered
from stayline_client import Client
from tests.cluster.topology import WORKERS, Cluster
from tests.processes import accepts, free_ports, start_valkey, until

_CONNECTIONS = 32
_fresh = itertools.count(1)
_A_MILLION_JOBS = """
    INSERT INTO jobs (id, kind, params, labels, state, shards, shards_done, is_counted, created_at, finished_at)
    SELECT 'job_' || substr(md5(n::text), 1, 20), 'sn.fit', '{}', '{}', 'succeeded', 0, 0, true, now(), now()
    FROM generate_series(1, 1000000) AS n"""


def trivial() -> tuple[str, dict[str, object]]:
    """Never the same twice, so that no stored result is reused."""
    params = {"cycles": 2e6 + next(_fresh), "probabilities": [0.5]}
    return "sn.kitagawa", ANALYSES["sn.kitagawa"].example | params


@contextmanager
def baselines(folder: Path) -> Iterator[tuple[Callable[[], object], str]]:
    """A bare Celery round trip, and the URL of an empty route."""
    broker_port, port = free_ports(2)
    url = f"redis://127.0.0.1:{broker_port}"
    worker = "celery --quiet --app benchmarks.baselines.queue worker --concurrency 1 --loglevel error"
    server = f"uvicorn benchmarks.baselines:app --port {port} --log-level error --no-proxy-headers --no-server-header"
    with ExitStack() as running:
        running.callback(start_valkey(broker_port, folder).stop)
        for command in (worker, server):
            given = os.environ | {"BASELINE_URL": url, "PYTHONWARNINGS": "ignore"}
            running.callback(Tethered([sys.executable, "-m", *command.split()], given).stop)
        until(lambda: accepts(port))
        queue = Celery(broker=url, backend=url)
        yield lambda: queue.send_task("nothing").get(timeout=60), f"http://127.0.0.1:{port}"


def median_seconds(*actions: Callable[[], object]) -> list[float]:
    """Taking turns of 20."""
    times = np.empty((11, len(actions), 20))
    for turn, position, repeat in np.ndindex(times.shape):
        started = time.perf_counter()
        actions[position]()
        times[turn, position, repeat] = time.perf_counter() - started
    return np.median(times[1:], axis=(0, 2)).tolist()


def requests_a_second(url: str, paths: list[str], key: str, seconds: float = 3) -> float:
    """From bare sockets, since any client library would be slower than the server."""

    async def poll(path: str) -> int:
        reader, writer = await asyncio.open_connection("127.0.0.1", int(url.rsplit(":", 1)[1]))
        request, count = f"GET {path} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {key}\r\n\r\n".encode(), 0
        while time.perf_counter() < deadline:
            writer.write(request)
            head = await reader.readuntil(b"\r\n\r\n")
            assert head.startswith(b"HTTP/1.1 200"), head
            await reader.readexactly(int(head.split(b"content-length: ")[1].split()[0]))
            count += 1
        writer.close()
        return count

    async def all_at_once() -> int:
        return sum(await asyncio.gather(*map(poll, itertools.islice(itertools.cycle(paths), _CONNECTIONS))))

    deadline = time.perf_counter() + seconds
    return asyncio.run(all_at_once()) / seconds


def long_job_seconds(client: Client) -> float:
    started = time.perf_counter()
    client.run("tendon.life", TENDON | {"samples": 4 * 10**8, "seed": next(_fresh)})
    return time.perf_counter() - started


def with_two_workers_and_one(cluster: Cluster) -> tuple[float, float]:
    cluster.heal()
    # Both must have loaded their compiled loops.
    cluster.clients[0].run("tendon.life", TENDON | {"samples": 4 * 10**7, "seed": next(_fresh)})
    two = long_job_seconds(cluster.clients[0])
    until(cluster.stop_gently(WORKERS[1]))
    cluster.kill(WORKERS[1])
    return two, long_job_seconds(cluster.clients[0])


def start_delays(client: Client) -> Iterator[float]:
    long = client.submit("tendon.life", TENDON | {"samples": 10**10, "seed": next(_fresh)})["id"]
    until(lambda: client.job(long)["progress"])
    for _ in range(20):
        job = client.wait(client.submit(*trivial())["id"])
        yield (datetime.fromisoformat(job["started_at"]) - datetime.fromisoformat(job["created_at"])).total_seconds()
    client.cancel(long)


def measure() -> Iterator[Figure]:
    with TemporaryDirectory() as name, Cluster(Path(name), max_requests_per_second=1e6) as cluster:
        client = cluster.clients[0]
        with baselines(Path(name)) as (round_trip, empty_url):
            ours, bare = median_seconds(lambda: client.run(*trivial()), round_trip)
            detail = f"{1e3 * ours:.0f} ms against {1e3 * bare:.1f} ms"
            yield at_most("Trivial job, submit to result, over a bare Celery round trip", ours / bare, 12, detail)

            paths = [f"/v1/jobs/{job['id']}" for job in itertools.islice(client.jobs(), _CONNECTIONS)]

            def rates() -> list[float]:
                targets = ((client.url, paths), (empty_url, ["/"]))
                rounds = [[requests_a_second(*target, cluster.key) for target in targets] for _ in range(5)]
                return np.median(rounds, axis=0).tolist()

            polls, empty = rates()
            detail = f"{polls:,.0f}/s against {empty:,.0f}, over {_CONNECTIONS} connections, with a key"
            yield at_least("Status polls, rate over an empty FastAPI route's", polls / empty, 0.4, detail)
            with closing(Database(cluster.settings)) as database, database.write() as session:
                session.execute(text(_A_MILLION_JOBS))
                session.execute(text("ANALYZE"))
            later, later_empty = rates()
            yield at_least("The same with 1e6 jobs stored", later / later_empty, 0.4, f"{later:,.0f}/s")

        delay = max(start_delays(client))
        yield at_most("A short job behind a long one, time to start", delay, 2, "the worst of 20", unit=" s")
        two, one = np.min([with_two_workers_and_one(cluster) for _ in range(3)], axis=0)
        yield at_least("4e8 tendons, speed of two workers over one", one / two, 1.8, f"{two:.1f} s against {one:.1f} s")
