"""`python -m benchmarks.capacity`: the processor time that one batch of a channel costs each part of the cluster."""

from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import psutil

from tests.cluster.topology import GATEWAYS, WORKERS, Cluster

CHANNELS, MINUTES, SAMPLES = 50, 10, 6000


def seconds_used(cluster: Cluster) -> dict[str, float]:
    parts = {"gateways": GATEWAYS, "workers": WORKERS, "store": ["store"], "broker": ["broker"]}
    roots = {part: list(map(cluster.process, names)) for part, names in parts.items()}
    used = dict.fromkeys([*roots, "database"], 0.0)
    for part, own in (roots | {"database": [cluster.database.process]}).items():
        for process in (member for root in own for member in (root, *root.children(recursive=True))):
            with suppress(psutil.NoSuchProcess):
                used[part] += sum(process.cpu_times()[:4])
    return used


def feed(cluster: Cluster, minutes: range) -> None:
    client, rng = cluster.clients[0], np.random.default_rng(minutes.start)
    for minute in minutes:
        start = datetime(2026, 1, 1, tzinfo=UTC) + timedelta(minutes=minute)
        noise = rng.normal(0, 20, (CHANNELS, SAMPLES)).round(2)
        for job in [client.feed(str(name), start=start, values=values) for name, values in enumerate(noise)]:
            client.wait(job["id"])


if __name__ == "__main__":
    with TemporaryDirectory() as folder, Cluster(Path(folder)) as cluster:
        field = {"model": "ec3", "category": 71, "sigma_log10": 0.18}
        for name in range(CHANNELS):
            cluster.clients[0].put_channel(str(name), sample_rate_hz=100, field=field, alarm_probability=1e-3)
        feed(cluster, range(2))
        before = seconds_used(cluster)
        feed(cluster, range(2, 2 + MINUTES))
        for part, after in seconds_used(cluster).items():
            print(f"{part}: {1e3 * (after - before[part]) / CHANNELS / MINUTES:.1f} ms a batch")
