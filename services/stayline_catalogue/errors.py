from stayline.errors import StaylineError


class NotFoundError(StaylineError):
    code = "not_found"


class ConflictError(StaylineError):
    """The request is sound, but the present state does not allow it."""

    code = "conflict"


class UnavailableError(StaylineError):
    """The database, the store or the broker is away. Trying again may help."""

    code = "unavailable"


class FormatError(StaylineError):
    """Something stored is missing, or was written by a later release."""

    code = "unreadable_storage"
