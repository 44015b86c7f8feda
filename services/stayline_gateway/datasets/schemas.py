import math
from datetime import datetime
from typing import Annotated

from pydantic import Field

from stayline.analyses.references import Name
from stayline.errors import InputError
from stayline.schema import Model
from stayline.tables.kinds import KINDS
from stayline.tables.reading import Options
from stayline.texts import parse_pairs
from stayline_gateway.common import Paging, View


class Upload(Model):
    kind: Annotated[str, Field(json_schema_extra={"enum": list(KINDS)})]
    name: Name | None = None
    """The same name again makes a new version."""
    column: list[str] = []
    """`ROLE:HEADER`, where a column is not named after its role."""
    scale: list[str] = []
    """`ROLE:FACTOR`, to bring a column to MPa, cycles or metres."""
    runout_at: Annotated[float, Field(gt=0)] | None = None
    """Specimens at or beyond this many cycles, after scaling, are run-outs."""

    def options(self) -> Options:
        scales = {role: _factor(text) for role, text in parse_pairs(self.scale, "scale").items()}
        return Options(parse_pairs(self.column, "column"), scales, self.runout_at)


def _factor(text: str) -> float:
    try:
        factor = float(text)
    except ValueError:
        factor = math.nan
    if not (math.isfinite(factor) and factor != 0):
        raise InputError(f"the factor {text[:40]!r} must be a finite number other than zero", field="scale")
    return factor


class DatasetFilter(Paging):
    name: Name | None = None
    kind: Name | None = None


class ColumnView(View):
    unit: str | None
    min: bool | float | str | None
    max: bool | float | str | None
    missing: int


class DatasetView(View):
    id: str
    name: str
    version: int
    kind: str
    rows: int
    columns: dict[str, ColumnView]
    notes: list[str]
    """Everything that was inferred, changed or left unread."""
    sha256: str
    """Of the file as it was uploaded."""
    content_sha256: str
    """Of the Parquet table that was made from it."""
    created_at: datetime
