"""The real worker, in which `sn.kitagawa` misbehaves for certain geometry factors as no shipped analysis does."""

import os
import signal
import time

import numba
import numpy as np

from stayline.sn.analyses.kitagawa.analysis import SnKitagawa
from stayline_cli.main import main

CRASH, SPIN, SWELL = 13, 14, 15


@numba.njit(nogil=True)
def spin(value):
    while value > 0:
        value = np.sqrt(value) + 1
    return value


def misbehave(self):
    factor = self.params.geometry_factor
    if factor == CRASH:
        os.kill(os.getpid(), signal.SIGKILL)
    if factor == SPIN:
        spin(1.0)
    hoard = []
    while factor == SWELL and len(hoard) < 200:
        hoard.append(np.ones(2**21))
        time.sleep(0.02)


if __name__ == "__main__":
    SnKitagawa.prepare = misbehave
    main()
