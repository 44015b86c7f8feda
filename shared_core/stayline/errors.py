"""Every error that Stayline raises on purpose."""


class StaylineError(Exception):
    """The root error. `code` is stable; `field` is the dotted path of the parameter at fault, if there is one."""

    code = "error"

    def __init__(self, message: str, *, field: str | None = None) -> None:
        super().__init__(f"{field}: {message}" if field else message)
        self.field = field


class InputError(StaylineError):
    """The request or its data cannot give an answer. Trying again will not help."""

    code = "invalid_input"


class FitError(InputError):
    """The data are well formed, but do not determine the model."""

    code = "fit_failed"


class TooLargeError(InputError):
    """A stated size limit is exceeded."""

    code = "too_large"
