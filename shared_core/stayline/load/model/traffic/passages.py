"""The stress as a vehicle crosses an influence line, and its cycles.

With the first axle at `x`, the stress is `sum P_j eta(x - d_j)`, over axles of load `P_j` at `d_j` behind the first.
The line `eta` is straight between its corners, so the stress is straight until some axle reaches a corner. It is
followed from each such event to the next, which finds every extreme exactly, with no grid. In counting, only the
stretches in which it can turn are followed.

A passage starts and ends at no stress, and is counted as a closed loop: it is cut at its greatest stress, and its ends
are joined. Every cycle then closes (ASTM E1049, 5.4.5), which gives the same cycles as the reservoir method.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from stayline.load.model.traffic.influence import Corners, InfluenceLine
from stayline.load.model.traffic.stretches import SlopeBounds, find_stretches
from stayline.numerics.compiled import in_place, inlined
from stayline.numerics.hazard import Floats

_SIMULTANEOUS_M = 1e-9
"""Events so close are one. Otherwise rounding would decide which of two axles passes its jump first."""
_ROUNDING = 1e-8
"""A cycle below this share of its passage's greatest range is rounding on a level stretch, and is not counted."""
_CYCLES_AT_ONCE = 2**15
"""Enough to hide the cost of a call, and few enough to stay in the processor's cache."""

_Queue: TypeAlias = tuple[Floats, NDArray[np.uint64], NDArray[np.uint64]]
"""A ring of the next events of the axles on the line, soonest first: where the first axle then is, which axle it is,
and at which corner."""


class _Space(NamedTuple):
    """The arrays that are used again for each vehicle."""

    loads: Floats
    behind: Floats
    """Each axle's distance behind the first."""
    low: Floats
    high: Floats
    places: Floats
    stresses: Floats
    stack: Floats
    stretches: Floats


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

    def only(self, rows: NDArray[np.intp]) -> "Vehicles":
        return Vehicles(self.loads[rows], self.spacings[rows], self.axles[rows])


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
    places, stresses = np.empty((2, _most_points(line, len(loads), 1)))
    behind = np.append(0.0, np.cumsum(spacings))
    queue = _empty_queue(len(loads))
    points = _follow(
        line.corners, np.array(loads, float), behind, len(loads), -np.inf, np.inf, queue, places, stresses, 0
    )
    # The vehicle has left, and what remains is rounding.
    stresses[points - 1] = 0.0
    return places[:points], stresses[:points]


def count_passages(line: InfluenceLine, vehicles: Vehicles) -> Iterator[Counted]:
    """Count each vehicle's passage, and give the cycles a portion at a time."""
    bounds = SlopeBounds.of(line.corners)
    most_axles = int(vehicles.axles.max(initial=1))
    most_points = _most_points(line, most_axles, bounds.most_cells)
    space = _Space(
        loads=np.empty(most_axles),
        behind=np.empty(most_axles),
        low=np.empty(bounds.most_cells),
        high=np.empty(bounds.most_cells),
        places=np.empty(most_points),
        stresses=np.empty(most_points),
        stack=np.empty(most_points),
        stretches=np.empty((bounds.most_cells, 2)),
    )
    queue = _empty_queue(most_axles)
    first = 0
    while first < len(vehicles.axles):
        ranges = np.empty(_CYCLES_AT_ONCE + most_points)
        owners = np.empty(len(ranges), np.int64)
        greatest, least = np.empty((2, min(_CYCLES_AT_ONCE, len(vehicles.axles) - first)))
        passed, cycles = _count_many(
            line.corners, bounds, *vehicles, first, queue, space, ranges, owners, greatest, least
        )
        yield Counted(ranges[:cycles], owners[:cycles], greatest[:passed], least[:passed])
        first += passed


def _most_points(line: InfluenceLine, axles: int, stretches: int) -> int:
    """Each axle meets each corner, and a jump gives two points. Each stretch has two ends, as does the passage."""
    return axles * (len(line.corners.positions) + int(np.count_nonzero(line.corners.jumps))) + 2 * stretches + 2


def _empty_queue(axles: int) -> _Queue:
    size = 1 << axles.bit_length()
    return np.empty(size), np.empty(size, np.uint64), np.empty(size, np.uint64)


@inlined
def _enqueue(queue: _Queue, head: np.uint64, tail: np.uint64, place: float, axle: np.uint64, corner: np.uint64) -> None:
    """Where corners are evenly spaced, an axle's next event is the last in the queue, and nothing moves."""
    due, axle_of, corner_of = queue
    one = np.uint64(1)
    wrap = np.uint64(len(due) - 1)
    slot = tail
    while slot != head and due[(slot - one) & wrap] > place:
        due[slot & wrap] = due[(slot - one) & wrap]
        axle_of[slot & wrap] = axle_of[(slot - one) & wrap]
        corner_of[slot & wrap] = corner_of[(slot - one) & wrap]
        slot -= one
    due[slot & wrap] = place
    axle_of[slot & wrap] = axle
    corner_of[slot & wrap] = corner


@in_place
def _follow(
    line: Corners,
    loads: Floats,
    behind: Floats,
    axles: int,
    start: float,
    stop: float,
    queue: _Queue,
    places: Floats,
    stresses: Floats,
    filled: int,
) -> int:
    """Append the passage from `start` to `stop` to the points that are `filled`, and return their new number."""
    corners, jumps, bends, ordinates, slopes = line
    due, axle_of, corner_of = queue
    # Unsigned indices spare Numba its test for a negative one.
    zero = np.uint64(0)
    one = np.uint64(1)
    wrap = np.uint64(len(due) - 1)
    head = zero
    tail = zero
    entering = zero
    stress = 0.0
    slope = 0.0
    while entering < np.uint64(axles) and corners[0] < start - behind[entering]:
        position = start - behind[entering]
        passed = np.searchsorted(corners, position) - 1
        stress += loads[entering] * (ordinates[passed] + slopes[passed] * (position - corners[passed]))
        slope += loads[entering] * slopes[passed]
        if passed + 1 < len(corners):
            _enqueue(queue, head, tail, corners[passed + 1] + behind[entering], entering, np.uint64(passed + 1))
            tail += one
        entering += one

    entry = corners[0] + behind[entering] if entering < np.uint64(axles) else np.inf
    place = max(start, corners[0])
    points = np.uint64(filled)
    places[points] = place
    stresses[points] = stress
    points += one
    has_jumped = False
    while True:
        if head != tail and due[head & wrap] < entry:
            soonest = due[head & wrap]
            axle = axle_of[head & wrap]
            corner = corner_of[head & wrap]
            head += one
        else:
            soonest = entry
            axle = entering
            corner = zero
            entering += one
            entry = corners[0] + behind[entering] if entering < np.uint64(axles) else np.inf

        is_new_place = soonest - place > _SIMULTANEOUS_M
        if is_new_place and has_jumped:
            places[points] = place
            stresses[points] = stress
            points += one
            has_jumped = False
        if soonest >= stop:
            break
        stress += slope * (soonest - place)
        place = soonest
        places[points] = place
        stresses[points] = stress
        points += np.uint64(is_new_place)

        slope += loads[axle] * bends[corner]
        if jumps[corner] != 0:
            stress += loads[axle] * jumps[corner]
            has_jumped = True
        if corner + one < np.uint64(len(corners)):
            _enqueue(queue, head, tail, corners[corner + one] + behind[axle], axle, corner + one)
            tail += one

    if stop < np.inf:
        places[points] = stop
        stresses[points] = stress + slope * (stop - place)
        points += one
    return int(np.int64(points))


@in_place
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


@in_place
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


@in_place
def _count_many(
    line: Corners,
    bounds: SlopeBounds,
    loads: Floats,
    spacings: Floats,
    axles: NDArray[np.int64],
    first: int,
    queue: _Queue,
    space: _Space,
    ranges: Floats,
    owners: NDArray[np.int64],
    greatest: Floats,
    least: Floats,
) -> tuple[int, int]:
    """Count from the row `first` until the buffers are full. Return the numbers of vehicles and of cycles."""
    own_loads, behind, low, high, places, stresses, stack, stretches = space
    passed = 0
    cycles = 0
    while passed < len(greatest) and cycles < _CYCLES_AT_ONCE:
        row = first + passed
        for axle in range(axles[row]):
            own_loads[axle] = loads[row, axle]
            behind[axle] = behind[axle - 1] + spacings[row, axle - 1] if axle else 0.0
        stresses[0] = 0.0
        points = 1
        for k in range(find_stretches(bounds, own_loads, behind, axles[row], low, high, stretches)):
            start = stretches[k, 0]
            stop = stretches[k, 1]
            points = _follow(line, own_loads, behind, axles[row], start, stop, queue, places, stresses, points)
        stresses[points] = 0.0
        points = _keep_reversals(stresses, points + 1)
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
