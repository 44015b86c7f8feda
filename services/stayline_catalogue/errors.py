"""The errors that the services add to the library's."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager

from stayline.core.errors import InputError, StaylineError


class NotFoundError(StaylineError):
    code = "not_found"


class ConflictError(StaylineError):
    """The request is sound, but the present state does not allow it."""

    code = "conflict"


class StaleEditError(StaylineError):
    """What an editor started from is no longer there."""

    code = "precondition_failed"


class UnconditionalEditError(StaylineError):
    """An edit does not say what it started from, and so could overwrite another's."""

    code = "precondition_required"


class UnavailableError(StaylineError):
    """The database, the store or the broker is away. Trying again may help."""

    code = "unavailable"


class RefusedError(UnavailableError):
    """The store answers, and says no. Trying again will help only once someone has changed a right or a setting."""

    code = "store_refused"


class UnreadableError(UnavailableError):
    """The store answers, and fails on one object. So does a server that has just started, or whose disk is damaged."""

    code = "unreadable_object"

    def __init__(self, key: str) -> None:
        super().__init__(f"the object store fails to read {key}; if that lasts, run `stayline verify --repair`")


class QueueFullError(StaylineError):
    code = "queue_full"


class FormatError(StaylineError):
    """Something stored cannot be read, as when a later release wrote it."""

    code = "unreadable_storage"


class LostError(FormatError):
    """A stored object is missing, or is no longer what was written."""

    code = "lost"


class MissingError(LostError):
    def __init__(self, key: str) -> None:
        super().__init__(f"the store has no object {key}")


class DamagedError(LostError):
    def __init__(self, key: str) -> None:
        super().__init__(f"the stored object {key} is damaged")


@contextmanager
def as_input(parameter: str | None = None) -> Iterator[None]:
    """Turn `NotFoundError` into `InputError`, because a parameter that names nothing is a fault of the request."""
    try:
        yield
    except NotFoundError as error:
        raise InputError(error.reason, field=parameter) from None


def is_lack_of_space(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
