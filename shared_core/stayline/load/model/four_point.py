"""The compiled loops of the rainflow counter: the search for reversals, and the four-point rule.

On a noisy signal a processor cannot guess where the signal turns or whether a cycle closes, and each wrong guess costs
more than the arithmetic. So these loops hardly branch: they write every candidate, and count only the real ones.
"""

from typing import TypeAlias

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from stayline.numerics.compiled import compiled, inlined
from stayline.numerics.hazard import Floats

Integers: TypeAlias = NDArray[np.int64]
Indices: TypeAlias = NDArray[np.uint64]

SPARE_ROWS = 4
"""The columns of cycles need so many rows more than there are samples."""
_BLOCK = 256
"""Samples searched for reversals at a time, in whole 64s: so few that the next are fetched while these are counted."""
_FLOOR = 8
"""The places below the stack's first reversal, so that looking deep into a low stack needs no test of its height."""
_BYTES_TO_BITS = np.uint64(0x0102040810204080)
"""Times eight bytes that are each 0 or 1, it gathers them as the eight highest bits of the product."""

# Unsigned indices spare Numba its test for a negative one.
_0, _1, _2, _3, _4, _5, _6, _7, _8 = map(np.uint64, range(9))


@compiled
def count_four_point(
    samples: Floats, first_position: int, ranges: Floats, means: Floats, starts: Integers, ends: Integers
) -> tuple[np.int64, Integers]:
    """Find the reversals a block at a time, and apply the four-point rule to a stack of them.

    Args:
        samples: The signal. NaN is skipped, a plateau is one reversal, and both ends are reversals.
        first_position: The number of the first sample, which is added to `starts` and `ends`.
        ranges: Filled with each closed cycle's range, as `means`, `starts` and `ends` are with the rest of it.

    Returns:
        The number of closed cycles, and the indices of the samples that are left as the residue.
    """
    first = 0
    while first < len(samples) and np.isnan(samples[first]):
        first += 1
    second = first
    while second < len(samples) and not (samples[second] > samples[first] or samples[second] < samples[first]):
        second += 1
    if second == len(samples):
        return np.int64(0), np.arange(first, min(first + 1, len(samples)))

    is_rising = samples[second] > samples[first]
    extreme_at = np.uint64(second)
    turns = np.empty(_BLOCK + 2, np.uint64)
    turn_reaches = np.empty(_BLOCK + 2, np.int64)
    turns[0] = first
    turn_count = _1
    # A peak reaches up and a valley down. Comparing reaches, and not ranges, leaves nothing to rounding.
    sign = -1.0 if is_rising else 1.0
    marks = np.zeros(_BLOCK + 64, np.uint8)
    reaches = np.empty(len(samples) + _FLOOR, np.int64)
    # The floor's swings grow, and every reversal reaches further, so nothing closes with it.
    reaches[:_FLOOR] = np.iinfo(np.int64).min + np.arange(_FLOOR)
    stack = np.empty(len(samples) + _FLOOR, np.int64)
    height = np.uint64(_FLOOR)
    closed = _0
    for begin in range(second + 1, max(len(samples), second + 2), _BLOCK):
        stop = min(begin + _BLOCK, len(samples))
        if extreme_at == begin - 1 and _mark_turns(samples[begin - 2 : stop], is_rising, marks):
            turn_count = _list_marked(marks, extreme_at, turns, turn_count)
            extreme_at = np.uint64(stop - 1)
            is_rising = samples[stop - 1] > samples[stop - 2] if stop > begin else is_rising
        else:
            turn_count, extreme_at, is_rising = _list_turns(
                samples, begin, stop, extreme_at, is_rising, turns, turn_count
            )
        if stop == len(samples):
            turns[turn_count] = extreme_at
            turn_count += _1

        for i in range(turn_count):
            turn_reaches[i] = _reach(sign * samples[turns[i]])
            sign = -sign
        closed_before = closed
        height, closed = _close_cycles(turns[:turn_count], turn_reaches, stack, reaches, height, starts, ends, closed)
        for cycle in range(closed_before, closed):
            start_value = samples[np.uint64(starts[cycle])]
            end_value = samples[np.uint64(ends[cycle])]
            ranges[cycle] = abs(start_value - end_value)
            means[cycle] = 0.5 * (start_value + end_value)
        if first_position:
            for cycle in range(closed_before, closed):
                starts[cycle] += first_position
                ends[cycle] += first_position
        turn_count = _0
    return np.int64(closed), stack[_FLOOR:height].copy()


@compiled
def _mark_turns(samples: Floats, is_rising: bool, marks: NDArray[np.uint8]) -> bool:
    """Mark each inner sample at which the signal turns, in vector instructions. False if a step is level or missing.

    `is_rising` says how the signal came to the first of them.
    """
    before = samples[:-2]
    here = samples[1:-1]
    after = samples[2:]
    strict = 0
    for i in range(len(after)):
        marks[i] = (here[i] > before[i]) ^ (after[i] > here[i])
        strict += (after[i] > here[i]) | (after[i] < here[i])
    marks[len(after) :] = 0
    if len(after):
        marks[0] = is_rising ^ (after[0] > here[0])
    return strict == len(after)


@inlined
def _list_marked(marks: NDArray[np.uint8], first: np.uint64, turns: Indices, turn_count: np.uint64) -> np.uint64:
    """Append the marked samples to `turns`, going from one set bit to the next in words of 64 marks."""
    eights = marks.view(np.uint64)
    for word in range(np.uint64(_BLOCK // 64)):
        bits = _0
        for byte in range(_8):
            bits |= (eights[_8 * word + byte] * _BYTES_TO_BITS) >> np.uint64(56) << (_8 * byte)
        while bits:
            turns[turn_count] = first + np.uint64(64) * word + trailing_zeros(bits)
            turn_count += _1
            bits &= bits - _1
    return turn_count


@inlined
def _list_turns(
    samples: Floats,
    begin: int,
    stop: int,
    extreme_at: np.uint64,
    is_rising: bool,
    turns: Indices,
    turn_count: np.uint64,
) -> tuple[np.uint64, np.uint64, bool]:
    """Append the reversals to `turns` where there are plateaus or missing samples, by carrying the last extreme."""
    extreme = samples[extreme_at]
    for i in range(np.uint64(begin), np.uint64(stop)):
        up = samples[i] > extreme
        down = samples[i] < extreme
        turns[turn_count] = extreme_at
        turn_count += np.uint64((up & ~is_rising) | (down & is_rising))
        is_rising = up | (is_rising & ~down)
        extreme_at = np.uint64(i) if up | down else extreme_at
        extreme = extreme if np.isnan(samples[i]) else samples[i]
    return turn_count, extreme_at, is_rising


@inlined
def _reach(value: float) -> np.int64:
    """An integer that is ordered as the float is, and is compared sooner. Both zeros give the same."""
    bits = np.float64(value + 0.0).view(np.int64)
    return bits ^ ((bits >> 63) & np.iinfo(np.int64).max)


@compiled
def _close_cycles(
    turns: Indices,
    turn_reaches: Integers,
    stack: Integers,
    reaches: Integers,
    height: np.uint64,
    starts: Integers,
    ends: Integers,
    closed: np.uint64,
) -> tuple[np.uint64, np.uint64]:
    """Put reversals on the stack, and take off the cycles that they close. Return the new `height` and `closed`.

    `stack` holds the reversals' indices, and `reaches` how far each goes. With A, B and C on top, a new reversal D
    closes B and C if it reaches as far as B, and A reaches as far as C.

    The stack's swings first grow and then shrink. So if D falls short of the third reversal of its kind from the top,
    any that it reaches is among the shrinking ones, where A always reaches further than C. It then closes a cycle for
    each that it reaches, which is none, one or two. That is so for about 95% of the reversals of white noise.
    """
    # The top of the stack is also kept in variables, to spare waiting for memory that has only just been written.
    top = reaches[height - _1]
    nearest = reaches[height - _2]
    next_nearest = reaches[height - _4]
    for i in range(np.uint64(len(turns))):
        reach = turn_reaches[i]
        if reach < reaches[height - _6]:
            starts[closed] = stack[height - _2]
            ends[closed] = stack[height - _1]
            starts[closed + _1] = stack[height - _4]
            ends[closed + _1] = stack[height - _3]
            closes_one = reach >= nearest
            closes_two = reach >= next_nearest
            # The next reversal is of the other kind, and meets those of its kind that are left.
            second = reaches[height - _3]
            third = reaches[height - _5]
            fourth = reaches[height - _7]
            # Masks choose among them, since the compiler would make a branch of a condition.
            if_one = -np.int64(closes_one)
            if_two = -np.int64(closes_two)
            nearest = top ^ ((top ^ second) & if_one) ^ ((second ^ third) & if_two)
            next_nearest = second ^ ((second ^ third) & if_one) ^ ((third ^ fourth) & if_two)
            cycles = np.uint64(closes_one) + np.uint64(closes_two)
            closed += cycles
            height -= _2 * cycles
        else:
            while reach >= reaches[height - _2] and reaches[height - _3] >= reaches[height - _1]:
                starts[closed] = stack[height - _2]
                ends[closed] = stack[height - _1]
                closed += _1
                height -= _2
            nearest = reaches[height - _1]
            next_nearest = reaches[height - _3]
        top = reach
        reaches[height] = reach
        stack[height] = turns[i]
        height += _1
    return height, closed
