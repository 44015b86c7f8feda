"""The spectral methods beside the rainflow count of a simulated record."""

from collections.abc import Callable
from functools import cache

import numpy as np

import stayline
from stayline.core.units import SECONDS_A_YEAR
from stayline.numerics.hazard import Floats
from validation.page import markdown_table

FREQUENCIES = np.linspace(0, 10, 20_001)
_SAMPLES = 2**20
_RATE_HZ = 128


def _bump(centre: float, width: float) -> Floats:
    return np.exp(-0.5 * ((FREQUENCIES - centre) / width) ** 2)


DENSITIES = {
    "narrow": 200 * _bump(2, 0.1),
    "wide": 60 * _bump(3, 1.2),
    "two peaks": 400 * _bump(0.5, 0.1) + 30 * _bump(6, 0.4),
    "swell and ripple": 900 * _bump(0.2, 0.05) + 0.5 * _bump(8, 0.5),
}


def counted_moments(density_at: Callable[[Floats], Floats], rate_hz: float, slopes: list[float]) -> Floats:
    """The moments of one second of a Gaussian record, made of sines with random phases."""
    frequencies = np.fft.rfftfreq(_SAMPLES, 1 / rate_hz).astype(np.float64)
    amplitudes = np.sqrt(2 * density_at(frequencies) * rate_hz / _SAMPLES)
    phases = np.exp(2j * np.pi * np.random.default_rng(0).random(len(frequencies)))
    cycles = stayline.count_cycles(np.fft.irfft(amplitudes * phases) * _SAMPLES / 2, "repeat")
    return np.array([(cycles.range**slope).sum() for slope in slopes]) * rate_hz / _SAMPLES


@cache
def over_counting(name: str) -> dict[str, float]:
    """Each method's damage at a slope of 3, over that of the counted cycles."""
    density = DENSITIES[name]
    (counted,) = counted_moments(lambda f: np.interp(f, FREQUENCIES, density, right=0), _RATE_HZ, [3])
    params = {"psd": {"frequency_hz": FREQUENCIES, "density": density}, "slopes": [3]}
    methods = stayline.run("load.spectral", params).summary["methods"]
    return {row["method"]: row["moments"][0] / SECONDS_A_YEAR / counted for row in methods}


def table() -> list[str]:
    rows = [(name.capitalize(), *(f"{ratio:.2f}" for ratio in over_counting(name).values())) for name in DENSITIES]
    return markdown_table(("Density", *(f"`{method}`" for method in over_counting("narrow"))), rows)
