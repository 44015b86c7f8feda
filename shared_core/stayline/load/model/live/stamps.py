"""From a logger's time stamps to stretches of consecutive samples.

Stamps are less exact than the samples: they jitter, are rounded to the second, and come from a clock that drifts
against the one that takes the samples. So they only say where a stretch begins, and where samples are lacking.
"""

from typing import NamedTuple

import numpy as np

from stayline.core.errors import InputError, TooLargeError
from stayline.numerics.compiled import compiled
from stayline.numerics.hazard import Floats

DRIFT = 500e-6
"""The most by which two clocks are taken to differ, as a share of the time that has passed."""
MOST_GAPS = 10_000
_MOST_SLACK = 2**14
"""In samples. It keeps drift from explaining away a long gap after a very long batch."""
_GAP_IN_STEPS = 1.5
_LEAST_GAP = 0.75
"""In samples. A stamp that is less late than this has only jittered."""


def slack(samples: float) -> float:
    """By how many samples the next batch may miss the end of one of this length, and still continue it."""
    return min(max(DRIFT * samples, 0.5), _MOST_SLACK)


class Stretch(NamedTuple):
    row: int
    samples: int
    start: float
    """The time of its first sample, in sample steps from the first stamp of the batch."""


class Stretches:
    """Finds the stretches of a batch, from its stamps in any number of parts."""

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._rows: list[int] = [0]
        self._starts: list[float] = [0.0]
        self._seen = 0
        self._last = 0.0
        self._resolution = 1.0

    def add(self, stamps: Floats) -> None:
        """Take the next stamps, which rise, in sample steps from the first of all."""
        if not self._seen:
            self._resolution = _resolution(stamps)
        done = 0 if self._seen else 1
        before = self._last if self._seen else stamps[0]
        while done < len(stamps):
            length = self._seen + done - self._rows[-1]
            taken, self._starts[-1] = _follow(stamps[done:], before, self._starts[-1], length, self._resolution)
            done += taken
            if done < len(stamps):
                self._begin(self._seen + done, stamps[done])
                before = stamps[done]
                done += 1
        self._seen += len(stamps)
        self._last = stamps[-1]

    def _begin(self, row: int, stamp: float) -> None:
        if stamp < self._starts[-1] + row - self._rows[-1] + _LEAST_GAP:
            raise InputError(f"data rows {row} and {row + 1} fall on the same sample at {self._rate_hz:g} Hz")
        if len(self._rows) > MOST_GAPS:
            raise TooLargeError(f"a batch may have at most {MOST_GAPS:,} gaps; is sample_rate_hz right?")
        self._rows.append(row)
        self._starts.append(float(stamp))

    def all(self) -> list[Stretch]:
        lengths = np.diff([*self._rows, self._seen]).tolist()
        return list(map(Stretch, self._rows, lengths, self._starts))


def _resolution(stamps: Floats) -> float:
    """The step of the stamps in samples: 1, unless several samples share each stamp."""
    steps = np.diff(stamps)
    ticks = steps[steps > 0]
    return max(float(np.median(ticks)), 1.0) if 0 < len(ticks) < 0.75 * len(steps) else 1.0


@compiled
def _follow(stamps: Floats, before: float, start: float, length: int, resolution: float) -> tuple[int, float]:
    """Follow a stretch of `length` samples from `start` for as long as the stamps agree with it.

    Returns:
        The number of stamps that belong to it, and its start. Where stamps are coarse, the first tick fixes that.
    """
    is_coarse = resolution > 1
    for i in range(len(stamps)):
        step = stamps[i] - before
        lateness = stamps[i] - (start + length + i)
        if step > _GAP_IN_STEPS * resolution and lateness >= _LEAST_GAP:
            return i, start
        if step == 0 and not is_coarse:
            return i, start
        if is_coarse and step > 0 and length + i < resolution and lateness > 0:
            start += lateness
        elif abs(lateness) > resolution + DRIFT * (length + i):
            return i, start
        before = stamps[i]
    return len(stamps), start
