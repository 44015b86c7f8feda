"""What a report says of an analysis, whichever result it shows."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

from stayline.core.schema import Model
from stayline.reports.basis import Reporting

if TYPE_CHECKING:
    from stayline.reports.sheets import Sheet

Layout: TypeAlias = Callable[[Mapping[str, Any]], "list[Sheet]"]


@dataclass(frozen=True)
class Description:
    title: str
    method: str = ""
    """How the answer is found, and what it assumes."""
    units: Mapping[str, str] = field(default_factory=dict)
    """Of the names in the summary that do not tell their own."""
    reporting: Reporting = field(default_factory=Reporting)
    params_model: type[Model] | None = None
    result_sheets: Layout | None = None
    """The summary's tables, for a kind whose summary does not lay itself out well."""
    input_sheets: Layout | None = None
    """Likewise the parameters'."""
