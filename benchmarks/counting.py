"""The rainflow counter against pyLife's four-point detector, the fastest exact peer."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from pylife.stress import rainflow
from scipy import signal

import stayline
from benchmarks.measuring import Figure, at_least, best_seconds


def count_with_pylife(samples: np.ndarray) -> rainflow.FourPointDetector:
    return rainflow.FourPointDetector(recorder=rainflow.LoopValueRecorder()).process(samples)


def measure() -> Iterator[Figure]:
    noise = np.random.default_rng(0).standard_normal(10**7)
    smooth = signal.sosfilt(signal.butter(4, 0.05, output="sos"), noise)
    for name, samples in {"white noise": noise, "a smooth signal": smooth}.items():
        assert len(stayline.count_cycles(samples, "discard")) == len(count_with_pylife(samples).recorder.values_from)
        ours, theirs = best_seconds(
            partial(stayline.count_cycles, samples), partial(count_with_pylife, samples), rounds=9
        )
        detail = f"{10 / ours:.0f} million samples/s against {10 / theirs:.0f}"
        yield at_least(f"`count_cycles` on 1e7 samples of {name}, speed over pyLife", theirs / ours, 4, detail)
