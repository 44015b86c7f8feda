"""The stress as a vehicle crosses an influence line, and its cycles.

With the first axle at `x`, the stress is `sum P_j eta(x - d_j)`, over axles of load `P_j` at `d_j` behind the first.
The line `eta` is straight between its corners, so the stress is straight until some axle reaches a corner. It is
followed from each such event to the next, which finds every extreme exactly, with no grid.

A passage starts and ends at no stress, and is counted as a closed loop: it is cut at its greatest stress, and its ends
are joined. Every cycle then closes (ASTM E1049, 5.4.5), which gives the same cycles as the reservoir method.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from stayline.load.model.traffic.influence import InfluenceLine
from stayline.numerics.compiled import compiled
from stayline.numerics.hazard import Floats

_SIMULTANEOUS_M = 1e-9
"""Events so close are one. Otherwise rounding would decide which of two axles passes its jump first."""
_ROUNDING = 1e-8
"""A cycle below this share of its passage's greatest range is rounding on a level stretch, and is not counted."""
_CYCLES_AT_ONCE = 2**15
"""Enough to hide the cost of a call, and few enough to stay in the processor's cache."""

_Queue: TypeAlias = tuple[Floats, NDArray[np.uint64], NDArray[np.uint64], Floats]
"""A ring of the next events of the axles on the line, soonest first: where the first axle then is, which axle it is,
and at which corner. Last comes each axle's distance behind the first."""


class Vehicles(NamedTuple):
    """A row for each vehicle, and a column for each axle. Whatever lies beyond a vehicle's last axle is not read."""

    loads: Floats
    """In kN."""
    spacings: Floats
    """From each axle to the next, in metres."""
    axles: NDArray[np.int64]

    @classmethod
    def one(cls, loads: Floats, spacings: Floats) -> "Vehicles":
        return cls(np.array([loads], float), np.array([spacings], float), np.array([len(loads)]))


@dataclass(frozen=True)
class Counted:
    """The cycles of some passages, and the extremes of stress in each."""

    ranges: Floats
    owners: NDArray[np.int64]
    """The row of the vehicle that made each cycle."""
    greatest: Floats
    least: Floats


def history(line: InfluenceLine, loads: Floats, spacings: Floats) -> tuple[Floats, Floats]:
    """The position of the first axle at each event of one passage, and the stress then."""
    places, stresses = np.empty((2, _most_points(line, len(loads))))
    vehicle = Vehicles.one(loads, spacings)
    queue = _empty_queue(len(loads))
    points = _follow(*line.corners, vehicle.loads, vehicle.spacings, 0, len(loads), queue, places, stresses)
    return places[:points], stresses[:points]


def count_passages(line: InfluenceLine, vehicles: Vehicles) -> Iterator[Counted]:
    """Count each vehicle's passage, and give the cycles a portion at a time."""
    most_axles = int(vehicles.axles.max(initial=1))
    most_points = _most_points(line, most_axles)
    places, stresses, stack = np.empty((3, most_points))
    queue = _empty_queue(most_axles)
    first = 0
    while first < len(vehicles.axles):
        ranges = np.empty(_CYCLES_AT_ONCE + most_points)
        owners = np.empty(len(ranges), np.int64)
        greatest, least = np.empty((2, min(_CYCLES_AT_ONCE, len(vehicles.axles) - first)))
        passed, cycles = _count_many(
            *line.corners, *vehicles, first, queue, places, stresses, stack, ranges, owners, greatest, least
        )
        yield Counted(ranges[:cycles], owners[:cycles], greatest[:passed], least[:passed])
        first += passed


def _most_points(line: InfluenceLine, axles: int) -> int:
    """Each axle meets each corner, and a jump gives two points. One more is for writing ahead."""
    return axles * (len(line.corners.positions) + int(np.count_nonzero(line.corners.jumps))) + 1


def _empty_queue(axles: int) -> _Queue:
    size = 1 << axles.bit_length()
    return np.empty(size), np.empty(size, np.uint64), np.empty(size, np.uint64), np.empty(axles)


@compiled
def _follow(
    corners: Floats,
    jumps: Floats,
    bends: Floats,
    loads: Floats,
    spacings: Floats,
    row: int,
    axles: int,
    queue: _Queue,
    places: Floats,
    stresses: Floats,
) -> int:
    """Fill `places` and `stresses` with the passage of the vehicle in `row`, and return the number of points."""
    due, axle_of, corner_of, behind = queue
    # Unsigned indices spare Numba its test for a negative one.
    zero = np.uint64(0)
    one = np.uint64(1)
    wrap = np.uint64(len(due) - 1)
    behind[0] = 0.0
    for j in range(1, axles):
        behind[j] = behind[j - 1] + spacings[row, j - 1]

    head = zero
    tail = zero
    entering = zero
    entry = corners[0]
    place = corners[0]
    stress = 0.0
    slope = 0.0
    points = zero
    has_jumped = False
    for _ in range(axles * len(corners)):
        if head == tail or entry <= due[head & wrap]:
            soonest = entry
            axle = entering
            corner = zero
            entering += one
            entry = corners[0] + behind[entering] if entering < np.uint64(axles) else np.inf
        else:
            soonest = due[head & wrap]
            axle = axle_of[head & wrap]
            corner = corner_of[head & wrap]
            head += one

        is_new_place = points == zero or soonest - place > _SIMULTANEOUS_M
        if is_new_place and has_jumped:
            places[points] = place
            stresses[points] = stress
            points += one
            has_jumped = False
        stress += slope * (soonest - place)
        place = soonest
        places[points] = place
        stresses[points] = stress
        points += np.uint64(is_new_place)

        slope += loads[row, axle] * bends[corner]
        if jumps[corner] != 0:
            stress += loads[row, axle] * jumps[corner]
            has_jumped = True

        if corner + one < np.uint64(len(corners)):
            # Where corners are evenly spaced, this axle's next event is the last in the queue, and nothing moves.
            again = corners[corner + one] + behind[axle]
            slot = tail
            while slot != head and due[(slot - one) & wrap] > again:
                due[slot & wrap] = due[(slot - one) & wrap]
                axle_of[slot & wrap] = axle_of[(slot - one) & wrap]
                corner_of[slot & wrap] = corner_of[(slot - one) & wrap]
                slot -= one
            due[slot & wrap] = again
            axle_of[slot & wrap] = axle
            corner_of[slot & wrap] = corner + one
            tail += one

    # The vehicle has left, and what remains in `stress` is rounding.
    last = np.int64(points) - 1 + has_jumped
    places[last] = place
    stresses[last] = 0.0
    return int(last) + 1


@compiled
def _keep_reversals(stresses: Floats, points: int) -> int:
    """Move the two ends, and the peaks and valleys between them, to the front. Return their number."""
    kept = 1
    previous = stresses[0]
    was_rising = stresses[1] > previous
    for i in range(1, points):
        stress = stresses[i]
        is_rising = stress > previous
        stresses[kept] = previous
        kept += is_rising != was_rising
        was_rising = is_rising
        previous = stress
    stresses[kept] = previous
    return kept + 1


@compiled
def _count_loop(
    stresses: Floats, points: int, top: int, gate: float, stack: Floats, ranges: Floats, filled: int
) -> int:
    """Go round the loop from its greatest stress, at `top`, and append its ranges above `gate` to those `filled`."""
    stack[0] = stresses[top]
    height = 1
    for step in range(top + 1, top + points + 1):
        stress = stresses[step if step < points else step - points]
        # The stack starts with a peak, so at an odd height it ends with one.
        sign = 1.0 if height % 2 else -1.0
        if sign * stress >= sign * stack[height - 1]:
            height -= 1
            sign = -sign
        while height >= 2 and sign * stress <= sign * stack[height - 2]:
            ranges[filled] = abs(stack[height - 1] - stack[height - 2])
            filled += ranges[filled] > gate
            height -= 2
        stack[height] = stress
        height += 1
    return filled


@compiled
def _count_many(
    corners: Floats,
    jumps: Floats,
    bends: Floats,
    loads: Floats,
    spacings: Floats,
    axles: NDArray[np.int64],
    first: int,
    queue: _Queue,
    places: Floats,
    stresses: Floats,
    stack: Floats,
    ranges: Floats,
    owners: NDArray[np.int64],
    greatest: Floats,
    least: Floats,
) -> tuple[int, int]:
    """Count from the row `first` until the buffers are full. Return the numbers of vehicles and of cycles."""
    passed = 0
    cycles = 0
    while passed < len(greatest) and cycles < _CYCLES_AT_ONCE:
        row = first + passed
        points = _follow(corners, jumps, bends, loads, spacings, row, axles[row], queue, places, stresses)
        points = _keep_reversals(stresses, points)
        top = 0
        lowest = 0.0
        for i in range(points):
            top = i if stresses[i] > stresses[top] else top
            lowest = min(lowest, stresses[i])
        greatest[passed] = stresses[top]
        least[passed] = lowest
        filled = _count_loop(stresses, points, top, _ROUNDING * (stresses[top] - lowest), stack, ranges, cycles)
        for i in range(cycles, filled):
            owners[i] = row
        cycles = filled
        passed += 1
    return passed, cycles
