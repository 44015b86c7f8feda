"""A pytest plugin that shortens the run: the order of the files, and how a test process keeps its memory.

It changes nothing in the servers and commands that the tests start.
"""

import ctypes
import gc
import platform

import pytest

FIRST = (
    # It runs every analysis, and so fills Numba's cache for all the other processes.
    "tests/library/test_accounting.py",
    # These need little or nothing from that cache, and run meanwhile.
    "tests/library/tables/",
    "tests/library/test_generated.py",
    "tests/library/system/",
    "tests/library/markov/",
    "tests/library/extremes/",
    "tests/catalogue/database/",
    "tests/catalogue/stores/",
    # The longest, and those that wait for servers. None of them may be left to run alone at the end.
    "tests/cluster/",
    "tests/gateway/",
    "tests/cli/",
    "tests/hosting/",
    "tests/catalogue/",
    "tests/stored/",
    "tests/test_",
)

_M_TRIM_THRESHOLD = -1
_M_MMAP_MAX = -4


def pytest_load_initial_conftests():
    # Before the libraries are imported, since they leave little garbage.
    gc.disable()


def pytest_configure():
    # The C library gives each large array back to the kernel, and the next array pays for every page again.
    if platform.libc_ver()[0] == "glibc":
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(_M_MMAP_MAX, 0)
        mallopt(_M_TRIM_THRESHOLD, 2**30)


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: _turn(item.nodeid))


@pytest.hookimpl(tryfirst=True)
def pytest_runtestloop():
    # What the tests import is never freed, so the collector need not search it again.
    gc.freeze()
    gc.set_threshold(20_000)
    gc.enable()


def _turn(test):
    for turn, start in enumerate(FIRST):
        if test.startswith(start):
            return turn
    return len(FIRST)
