"""Crack growth under a spectrum, against a compiled cycle-by-cycle loop and, if it is installed, py-fatigue.

py-fatigue is under the GPL, so no extra of this project installs it.
"""

import contextlib
import io
import math
from collections.abc import Callable, Iterator
from importlib.util import find_spec

import numba
import numpy as np
import pyarrow as pa

import stayline
from benchmarks.measuring import Figure, at_least, at_most, best_seconds

COEFFICIENT, EXPONENT = 1e-11, 3.0
INITIAL_M, FINAL_M = 0.001, 0.01
WHEELER = {"model": "wheeler", "exponent": 1.5, "yield_strength": 350.0}
RANGES = np.random.default_rng(1).rayleigh(36, 1000)
"""In MPa. They repeat for about four million cycles."""


def life(ranges: np.ndarray, **options: object) -> float:
    params = {
        "law": {"coefficient": COEFFICIENT, "exponent": EXPONENT},
        "initial_m": INITIAL_M,
        "final_m": FINAL_M,
        "geometry_factor": 1,
        "spectrum": pa.table({"stress_range": ranges, "cycles": np.ones(len(ranges))}),
    }
    return stayline.run("crack.growth", params | options).summary["cycles"]


def retarded_life(ranges: np.ndarray) -> float:
    return life(ranges, retardation=WHEELER, stress_ratio=0)


@numba.njit
def looped_life(ranges: np.ndarray, exponent: float, wheeler_exponent: float, yield_strength: float) -> int:
    size = edge = INITIAL_M
    cycles = 0
    while True:
        for stress in ranges:
            intensity = stress * math.sqrt(math.pi * size)
            rate = COEFFICIENT * intensity**exponent
            if wheeler_exponent:
                zone = (intensity / yield_strength) ** 2 / (2 * math.pi)
                edge = max(edge, size + zone)
                rate *= (zone / (edge - size)) ** wheeler_exponent
            size += rate
            cycles += 1
            if size >= FINAL_M:
                return cycles


def py_fatigue_growth(cycles: int) -> Callable[[], float]:
    """Its compiled loop alone, with the history laid out beforehand. It returns the last size."""
    from py_fatigue.damage.crack_growth import CalcCrackGrowth
    from py_fatigue.utils import to_numba_dict

    history = (np.resize(RANGES, cycles), np.ones(cycles))
    law = (np.array([EXPONENT]), np.array([COEFFICIENT]), 0.0, np.inf)
    geometry = to_numba_dict({"initial_depth": INITIAL_M})

    def last_size() -> float:
        with contextlib.redirect_stdout(io.StringIO()):
            return float(CalcCrackGrowth(*history, *law, "INF_SUR_00", geometry).crack_depth[-1])

    return last_size


def measure() -> Iterator[Figure]:
    # A sequence as long as the life never repeats, so every one of its cycles must be followed.
    once = np.random.default_rng(2).rayleigh(75, 1_000_000)
    wheeler = (EXPONENT, WHEELER["exponent"], WHEELER["yield_strength"])
    cycles, retarded, once_cycles = life(RANGES), retarded_life(RANGES), retarded_life(once)
    looped = [looped_life(RANGES, EXPONENT, 0.0, 1.0), looped_life(RANGES, *wheeler), looped_life(once, *wheeler)]
    np.testing.assert_allclose([cycles, retarded, once_cycles], looped, rtol=1e-3)

    plain, longer, repeating, following, loop, retarded_loop = best_seconds(
        lambda: life(RANGES),
        lambda: life(RANGES / 20),
        lambda: retarded_life(RANGES),
        lambda: retarded_life(once),
        lambda: looped_life(RANGES, EXPONENT, 0.0, 1.0),
        lambda: looped_life(RANGES, *wheeler),
        rounds=3,
    )
    detail = f"{1e3 * longer:.1f} ms against {1e3 * plain:.1f} ms"
    yield at_most("Crack growth over 8,000 times the cycles, time over the shorter", longer / plain, 1.5, detail)
    detail = f"{1e3 * plain:.1f} ms against {1e3 * loop:.0f}, for {cycles:.3g} cycles"
    yield at_least("Crack growth, speed over a compiled loop", loop / plain, 10, detail)
    detail = f"{1e3 * repeating:.0f} ms against {1e3 * retarded_loop:.0f}, for {retarded:.3g} cycles"
    yield at_least("With retardation, speed over a compiled loop", retarded_loop / repeating, 1, detail)
    if not find_spec("py_fatigue"):
        return
    peer_growth = py_fatigue_growth(round(cycles))
    np.testing.assert_allclose(peer_growth(), FINAL_M, rtol=2e-3)
    plain, peer = best_seconds(lambda: life(RANGES), peer_growth, rounds=2)
    detail = f"{1e3 * plain:.1f} ms against {peer:.2f} s, for {cycles:.3g} cycles"
    yield at_least("Crack growth, speed over py-fatigue", peer / plain, 100, detail)
    for name, seconds in (("repeats", repeating / retarded), ("never repeats", following / once_cycles)):
        detail = f"{1e9 * seconds:.1f} ns a cycle against {1e9 * peer / cycles:.0f}, which has no retardation"
        yield at_least(f"With retardation, under a load that {name}", peer / cycles / seconds, 1, detail)
