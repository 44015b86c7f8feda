"""A synthetic wave climate, and a synthetic structure's response to it, for the examples."""

import math


def synthetic_sea_states() -> dict[str, list[float]]:
    """Synthetic: eight sea states, from a slight sea to a severe storm, with their shares of the time."""
    return {
        "hs_m": [0.75, 1.5, 2.5, 3.5, 4.5, 6, 8, 11],
        "tp_s": [5.5, 6.5, 8, 9, 10, 11.5, 13, 15],
        "share": [0.2, 0.34, 0.24, 0.12, 0.06, 0.03, 0.009, 0.001],
    }


def synthetic_transfer_function() -> dict[str, list[float]]:
    """Synthetic: a detail's stress in MPa per metre of wave, with a resonance at 0.3 Hz and 8% of critical damping."""
    frequencies = [step / 50 for step in range(1, 41)]
    static = [8 * math.exp(-((frequency / 0.35) ** 2)) for frequency in frequencies]
    gains = [1 / math.hypot(1 - (frequency / 0.3) ** 2, 2 * 0.08 * frequency / 0.3) for frequency in frequencies]
    stresses = [round(stress * gain, 2) for stress, gain in zip(static, gains, strict=True)]
    return {"frequency_hz": frequencies, "stress_per_m": stresses}
