"""Starting quickly."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def lasting_imports() -> Iterator[None]:
    """Keep the garbage collector away from what is imported here, now and for the rest of the process.

    The libraries make half a million objects that are never freed. Searching them again and again would take a third
    of the time to start, pause requests later, and make each forked worker copy the pages that they lie on.
    """
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
