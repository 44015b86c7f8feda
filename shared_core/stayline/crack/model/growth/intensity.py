"""Stress intensity factors for a unit stress on the gross section: `k = Y sqrt(pi a)`, in sqrt(m)."""

import math

import numpy as np

from stayline.crack.model.growth.records import Record, Shape
from stayline.numerics.compiled import compiled
from stayline.numerics.hazard import Floats

_LARGEST_ANGLE = 1.55
"""Just below `pi / 2`. A trial step may look beyond a formula's limit, and must find a finite secant there."""


@compiled
def intensities(sample: Record, table: Floats, depth: float, half_length: float) -> tuple[float, float]:
    """`k` at the deepest point, and at the surface. The second is 0 unless the crack grows in two directions."""
    root = math.sqrt(math.pi * depth)
    if sample.geometry == Shape.SURFACE:
        deepest, surface = _newman_raju(depth, half_length, sample.thickness, sample.width, sample.bending_share)
        return deepest * root, surface * root
    if sample.geometry == Shape.TABLE:
        row = row_above(table, depth)
        if row == 0 or row == table.shape[1]:
            factor = table[1, max(row - 1, 0)]
        else:
            share = (depth - table[0, row - 1]) / (table[0, row] - table[0, row - 1])
            factor = table[1, row - 1] + share * (table[1, row] - table[1, row - 1])
        return sample.geometry_factor * factor * root, 0.0

    ratio = depth / sample.width
    if sample.geometry == Shape.CENTRE:
        # Tada, Paris and Irwin (2000), 2.1: within 0.1%. The size is half of the crack's length.
        secant = 1 / math.cos(min(math.pi * ratio, _LARGEST_ANGLE))
        return (1 - 0.025 * (2 * ratio) ** 2 + 0.06 * (2 * ratio) ** 4) * math.sqrt(secant) * root, 0.0
    # Tada, Paris and Irwin (2000), 2.10: an edge crack in a strip that is free to bend, within 0.5%.
    angle = min(math.pi * ratio / 2, _LARGEST_ANGLE)
    polynomial = 0.752 + 2.02 * ratio + 0.37 * (1 - math.sin(angle)) ** 3
    factor = math.sqrt(math.tan(angle) / angle) * polynomial / math.cos(angle)
    if sample.geometry == Shape.WIRE:
        # Forman and Shivakumar (1986): a circular arc in a round bar, with the diameter in place of the width.
        factor *= 0.92 * 2 / math.pi
    return factor * root, 0.0


@compiled
def row_above(table: Floats, depth: float) -> int:
    """The number of the table's sizes that are at or below a depth."""
    low = 0
    high = table.shape[1]
    while low < high:
        middle = (low + high) // 2
        if table[0, middle] <= depth:
            low = middle + 1
        else:
            high = middle
    return low


@compiled
def _newman_raju(a: float, c: float, thickness: float, width: float, bending: float) -> tuple[float, float]:
    """`Y` of a semi-elliptical crack of depth `a` and length `2c`, at its deepest point and at the surface.

    From Newman and Raju (1984), NASA TM 85793, in their symbols:
    `Y = (1 - bending + H bending) (M1 + M2 (a/t)^2 + M3 (a/t)^4) g f_phi f_w / sqrt(Q)`.
    """
    a_t = min(a / thickness, 1.0)
    ratio = min(a / c, c / a)
    root = math.sqrt(ratio)
    three_quarters = root * math.sqrt(root)
    if a <= c:
        m1 = 1.13 - 0.09 * ratio
        m2 = -0.54 + 0.89 / (0.2 + ratio)
        m3 = 0.5 - 1 / (0.65 + ratio) + 14 * (1 - ratio) ** 24
        g_surface = 1.1 + 0.35 * a_t**2
        f_deepest = 1.0
        f_surface = root
        h1 = 1 - 0.34 * a_t - 0.11 * ratio * a_t
        h2 = 1 + (-1.22 - 0.12 * ratio) * a_t + (0.55 - 1.05 * three_quarters + 0.47 * ratio * root) * a_t**2
    else:
        m1 = root * (1 + 0.04 * ratio)
        m2 = 0.2 * ratio**4
        m3 = -0.11 * ratio**4
        g_surface = 1.1 + 0.35 * ratio * a_t**2
        f_deepest = root
        f_surface = 1.0
        h1 = 1 + (-0.04 - 0.41 * ratio) * a_t + (0.55 - 1.93 * three_quarters + 1.38 * ratio * root) * a_t**2
        h2 = 1 + (-2.11 + 0.77 * ratio) * a_t + (0.55 - 0.72 * three_quarters + 0.14 * ratio * root) * a_t**2
    q = 1 + 1.464 * ratio**1.65
    f_w_squared = 1 / math.cos(min(math.pi * c / width * math.sqrt(a_t), _LARGEST_ANGLE))
    common = (m1 + m2 * a_t**2 + m3 * a_t**4) * math.sqrt(f_w_squared / q)
    deepest = common * f_deepest * (1 - bending + h2 * bending)
    surface = common * f_surface * g_surface * (1 - bending + h1 * bending)
    # In bending, the bottom of a deep crack is pressed shut.
    return max(deepest, 0.0), max(surface, 0.0)


@compiled
def intensities_at(samples: Floats, table: Floats, depths: Floats) -> Floats:
    """`k` at each depth, for the first sample's geometry and ratio of depth to length."""
    sample: Record = samples[0]
    values = np.empty(len(depths))
    for index in range(len(depths)):
        half_length = depths[index] * sample.initial_half_length / sample.initial_depth
        values[index], _ = intensities(sample, table, depths[index], half_length)
    return values
