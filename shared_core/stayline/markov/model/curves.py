"""Replicated tests: the cycles at which each specimen's damage reached each value."""

import numpy as np

from stayline.core.errors import InputError
from stayline.numerics.hazard import Floats
from stayline.tables.meaning.growth.curve import Curve

_MOST_CANDIDATES = 1000
"""Values of damage among which levels are chosen. Every specimen's curve is interpolated at each."""


def common_damage(curves: list[Curve]) -> Floats:
    """The recorded values that every specimen passed through, after its first cycle."""
    recorded = np.unique(np.concatenate([curve.damage for curve in curves]))
    low = max(curve.damage[0] for curve in curves)
    unloaded = max(curve.damage[curve.cycles == 0].max(initial=-np.inf) for curve in curves)
    high = min(curve.damage[-1] for curve in curves)
    shared = recorded[(recorded >= low) & (recorded > unloaded) & (recorded <= high)]
    if not shared.size:
        raise InputError("there is no damage that all the specimens pass through; remove those that stop early")
    return shared


def cycles_at(curves: list[Curve], damage: Floats) -> Floats:
    """The cycles to each damage (a row) of each specimen (a column), linear between readings."""
    for curve in curves:
        if damage.min() < curve.damage[0] or damage.max() > curve.damage[-1]:
            raise InputError(
                f"specimen {curve.name!r} was read from {curve.damage[0]:g} to {curve.damage[-1]:g} only; "
                "keep within what every specimen reached"
            )
    return np.column_stack([np.interp(damage, curve.damage, curve.cycles) for curve in curves])


def evenly_in_time(curves: list[Curve], most: int) -> Floats:
    """Recorded values of damage, about equally far apart in mean cycles, up to the last that all reached."""
    recorded = common_damage(curves)
    if len(recorded) <= most:
        return recorded
    recorded = recorded[np.unique(np.linspace(0, len(recorded) - 1, _MOST_CANDIDATES).round().astype(int))]
    mean = cycles_at(curves, recorded).mean(axis=1)
    nearest = np.abs(mean - mean[-1] * np.arange(1, most)[:, None] / most).argmin(axis=1)
    return np.union1d(recorded[nearest], recorded[-1:])
