"""The one way in which hot loops are compiled."""

import os
import stat
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function, **options: Any) -> Function:
    """Compile with Numba, cached on disk, and releasing the interpreter lock so that a worker's heartbeats go on.

    Numba keeps its cache beside the source or in the home folder, and raises `RuntimeError` if it can write to neither.
    The cache then goes among the temporary files; failing that, each process compiles for itself.
    """
    options |= {"nogil": True, "error_model": "numpy"}
    with suppress(RuntimeError):
        return numba.njit(cache=True, **options)(function)
    usual = numba.config.CACHE_DIR
    try:
        numba.config.CACHE_DIR = str(_private_folder())
        return numba.njit(cache=True, **options)(function)
    except (OSError, RuntimeError):
        return numba.njit(**options)(function)
    finally:
        numba.config.CACHE_DIR = usual


def fused(function: Function) -> Function:
    """Compile as `compiled` does, but let `a * b + c` be one instruction, rounded once, on processors that have it."""
    return compiled(function, fastmath={"contract"})


def in_place(function: Function) -> Function:
    """Compile a function that makes no arrays, and is called too often to count references to those it takes."""
    return compiled(function, _nrt=False, forceinline=True)


def inlined(function: Function) -> Function:
    """Compile a small function into each of its callers, whose loops can then still use vector instructions."""
    return numba.njit(inline="always", error_model="numpy")(function)


def _private_folder() -> Path:
    """A temporary folder to which no other user can write, since what is cached there is run."""
    if not hasattr(os, "geteuid"):
        raise OSError("the folder's owner cannot be checked")
    folder = Path(tempfile.gettempdir(), f"stayline-numba-{os.geteuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.geteuid() or found.st_mode & (stat.S_IWGRP | stat.S_IWOTH):
        raise OSError(f"{folder} is not private")
    return folder
