"""What a counted spectrum knows about itself. It travels in the table's metadata."""

from collections.abc import Mapping
from typing import Any

import pyarrow as pa

from stayline.core.notices import Notice
from stayline.core.quantities import Heading
from stayline.core.schema import Model

_KEY = b"stayline.spectrum"


class Origin(Model):
    """Where a spectrum came from, as far as that bears on its use."""

    years: float | None = None
    """The time that the spectrum covers, in years."""
    is_ordered: bool = True
    """Whether the order of time is known: from the column `end` of a count's listing, or else from the rows."""
    is_whole: bool = True
    """Whether it holds every cycle that was counted."""
    field: dict[str, Any] | None = None
    """The S-N field of the channel that it was taken from."""
    posterior: dict[str, Any] | None = None
    """That channel's `KeptPosterior`, if its field is an ensemble fit."""
    factors: dict[str, float] = {}
    """Those of that channel's factors that are set."""
    terms: list[str] = []
    """Which of `service` and `model_uncertainty` that channel has."""
    heading: Heading | None = None
    """What its ranges measure. A table of format 1 does not say."""
    warnings: list[Notice] = []
    """The warnings that every result built on it inherits."""

    def mark(self, table: pa.Table) -> pa.Table:
        return table.replace_schema_metadata({_KEY: self.model_dump_json()})

    @staticmethod
    def is_in(metadata: Mapping[bytes, bytes]) -> bool:
        return _KEY in metadata

    @classmethod
    def of(cls, metadata: Mapping[bytes, bytes]) -> "Origin":
        return cls.model_validate_json(metadata.get(_KEY, b"{}"))
