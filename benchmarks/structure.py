"""A stored structure on a service of two workers: the synthetic bridge, ten such, and one wire break."""

import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measuring import Figure, at_most
from stayline import examples
from stayline_client import Client, ServiceError
from tests.processes import up


def seconds_to_assess(client: Client, name: str, stays: int, details: int) -> float:
    register = examples.synthetic_bridge(stays, details)
    started = time.perf_counter()
    client.put_structure(name, **register)
    assert client.assessed_structure(name)["summary"]["computed"] == stays + details
    return time.perf_counter() - started


def seconds_for_a_break(client: Client, name: str, member: str) -> float:
    started = time.perf_counter()
    client.add_event(name, type="wire_break", member=member, at="2024-01-01")
    client.assessed_structure(name)
    return time.perf_counter() - started


def seconds_to_refuse(client: Client) -> float:
    register = examples.synthetic_bridge(0, 10_001)
    started = time.perf_counter()
    try:
        client.put_structure("too large", **register)
    except ServiceError:
        return time.perf_counter() - started
    raise AssertionError("it was accepted")


def measure() -> Iterator[Figure]:
    with TemporaryDirectory() as folder, up(Path(folder), workers=2) as (_, client):
        seconds_to_assess(client, "warming", 20, 20)
        whole = seconds_to_assess(client, "bridge", 100, 400)
        yield at_most("100 stays and 400 details, on two cores", whole, 60, "A million tendons for each stay", " s")
        one = min(seconds_for_a_break(client, "bridge", member) for member in ("S10", "S50", "S90"))
        yield at_most("One wire break, time over the whole", one / whole, 0.05, f"{one:.2f} s")
        tenfold = seconds_to_assess(client, "ten bridges", 1000, 4000)
        yield at_most("Ten times the members, time over that", tenfold / whole, 11, f"{tenfold:.0f} s")
        refusal = seconds_to_refuse(client)
        yield at_most("Refusing 10,001 members, time over the whole", refusal / whole, 0.05, f"{refusal:.2f} s")
