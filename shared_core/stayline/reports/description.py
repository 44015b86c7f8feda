"""What a report says of an analysis, whichever result it shows."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Description:
    title: str
    method: str = ""
    """How the answer is found, and what it assumes."""
    units: Mapping[str, str] = field(default_factory=dict)
    """Of the names in the summary that do not tell their own."""
    least_probability: float = 0.0
    """A smaller probability is shown only as being below this, where the inputs cannot bear out its digits."""
