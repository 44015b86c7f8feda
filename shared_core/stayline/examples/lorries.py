"""Synthetic weigh-in-motion records for the examples."""

from typing import Any

import numpy as np

_LOADS_KN = np.array([[55, 95, 0, 0, 0], [60, 90, 85, 0, 0], [60, 105, 70, 70, 0], [62, 110, 72, 72, 72]])
_SPACINGS_M = np.array([[4.8, 0, 0, 0], [4.3, 1.35, 0, 0], [3.6, 6.4, 1.8, 0], [3.7, 5.6, 1.3, 1.3]])
_SHARES = [0.22, 0.08, 0.15, 0.55]


def synthetic_records(vehicles: int = 20_000, days: float = 14, seed: int = 1) -> dict[str, Any]:
    """Synthetic: lorries of two to five axles, from empty to overloaded, that arrive at random over some days."""
    # The legacy generator is the one whose stream never changes with NumPy's version.
    random = np.random.RandomState(seed)
    types = random.choice(len(_SHARES), vehicles, p=_SHARES)
    loading = random.triangular(0.35, 1.0, 1.25, (vehicles, 1))
    loads = (_LOADS_KN[types] * loading * random.lognormal(0, 0.06, (vehicles, 5))).round(1)
    spacings = (_SPACINGS_M[types] * random.lognormal(0, 0.04, (vehicles, 4))).round(2)
    seconds = np.sort(random.uniform(0, days * 86400, vehicles)).astype("timedelta64[s]")
    return {
        "time": np.datetime64("2025-03-03T00:00:00") + seconds,
        **{f"load_{axle}_kn": column for axle, column in enumerate(loads.T.copy(), start=1)},
        **{f"spacing_{axle}_m": column for axle, column in enumerate(spacings.T.copy(), start=1)},
    }
