"""For whom a report is made, and who answers for it."""

from typing import Annotated, TypeAlias

from pydantic import Field

from stayline.core.schema import Model

Line: TypeAlias = Annotated[str, Field(max_length=200, pattern=r"^[^\x00-\x1f\x7f]*$")]


class Signatories(Model):
    """What is not given is left blank, to be filled in by hand."""

    project: Line = ""
    """The project or the structure that the report belongs to. One line of at most 200 characters."""
    author: Line = ""
    """Who prepared the calculation. One line of at most 200 characters."""
    checked_by: Line = ""
    """Who checked it. One line of at most 200 characters."""
