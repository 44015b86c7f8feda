import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple


class Figure(NamedTuple):
    name: str
    result: str
    target: str
    is_met: bool
    detail: str


def at_least(name: str, value: float, target: float, detail: str, unit: str = "x") -> Figure:
    return Figure(name, _shown(value, unit), f"at least {_shown(target, unit)}", value >= target, detail)


def at_most(name: str, value: float, target: float, detail: str, unit: str = "x") -> Figure:
    return Figure(name, _shown(value, unit), f"at most {_shown(target, unit)}", value <= target, detail)


def _shown(value: float, unit: str) -> str:
    return (f"{value:,.0f}" if value >= 100 else f"{value:.3g}" if value < 10 else f"{value:.0f}") + unit


def peak_megabytes_of(pid: int) -> float:
    return int(Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def best_seconds(*actions: Callable[[], object], rounds: int = 5) -> list[float]:
    """On one core, warm, and taking turns so that a slow spell of the machine falls on all of them."""
    best = [float("inf")] * len(actions)
    with _one_core():
        for round_number in range(rounds + 1):
            for position, action in enumerate(actions):
                started = time.perf_counter()
                action()
                if round_number:
                    best[position] = min(best[position], time.perf_counter() - started)
    return best


@contextmanager
def _one_core() -> Iterator[None]:
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)
