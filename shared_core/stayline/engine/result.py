"""What an analysis gives back."""

import json
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import pyarrow as pa
from pydantic.fields import FieldInfo

from stayline.core.schema import Model, parse
from stayline.reports.description import Description
from stayline.reports.signatories import Signatories

if TYPE_CHECKING:
    from stayline.reports.report import Report, Source


@dataclass(frozen=True)
class Result:
    """The outcome of an analysis, the same in-process as from a service.

    Each entry of `summary` is also a typed attribute, such as `result.life[0].cycles`. A result can stand in a later
    analysis's parameters wherever `{"job": ID}` can.
    """

    kind: str
    """The analysis, such as `tendon.life`."""
    summary: dict[str, Any]
    """The figures, as plain JSON. An unbounded value is None."""
    warnings: list[dict[str, str]]
    """Reasons to doubt the result, each a dict with a `code` and a `message`."""
    tables: dict[str, pa.Table] = field(repr=False)
    """Arrow tables by name. `to_pandas()` makes a DataFrame of one."""
    figures: dict[str, dict[str, Any]] = field(repr=False)
    """Vega-Lite specifications by name, with their data inline."""
    provenance: dict[str, Any] = field(repr=False, default_factory=dict)
    """The parameters as run, the seed, and the hashes of the inputs and the code."""
    answer: str = ""
    """The finding in words."""
    notes: list[str] = field(repr=False, default_factory=list)
    """What was converted, checked or passed over without harm."""
    job: str | None = field(repr=False, default=None, compare=False)
    """The job's id, if a service computed it."""
    _earlier: Mapping[str, "Result"] = field(repr=False, default_factory=dict, compare=False)
    """The results that it was computed from in this process, by the parameters that took them."""

    _description: ClassVar[Description | None] = None

    def as_json(self) -> dict[str, Any]:
        """Everything but the tables and the figures, as plain JSON."""
        return {name: getattr(self, name) for name in ("kind", "answer", "summary", "warnings", "notes", "provenance")}

    def show(self) -> None:
        """Display the answer and the warnings: in a notebook with the figures, and elsewhere with the summary."""
        shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
        if hasattr(shell, "kernel"):
            sys.modules["IPython.display"].display(self)
            return
        from stayline.reports.console import print_result

        print_result(self.as_json(), self._description)

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write `result.json`, `report.html`, each table as CSV and each figure as SVG into a folder, and return it."""
        from stayline.reports.files import save_exhibits
        from stayline.reports.render import render

        folder = Path(folder)
        save_exhibits(folder, self.tables, {name: render(spec, "svg") for name, spec in self.figures.items()})
        (folder / "result.json").write_text(json.dumps(self.as_json(), indent=2), encoding="utf-8")
        self.report(folder / "report.html")
        return folder

    def report(self, path: str | PathLike[str], *, project: str = "", author: str = "", checked_by: str = "") -> Path:
        """Write one self-contained, printable HTML file, and return its path.

        Args:
            path: The file to write.
            project: The project or the structure that the report belongs to.
            author: Who prepared the calculation.
            checked_by: Who checked it.
        """
        page = self._report(project, author, checked_by).html(list(self.figures.values()))
        return _written(path, page.encode())

    def workbook(self, path: str | PathLike[str], *, project: str = "", author: str = "", checked_by: str = "") -> Path:
        """Write the report's text, the summary and the tables as one Excel workbook, and return its path.

        The arguments are those of `report`.
        """
        from stayline.reports.workbook import workbook_of
        from stayline.tables.sources import MemorySource

        tables = {name: MemorySource(table) for name, table in self.tables.items()}
        return _written(path, workbook_of(self._report(project, author, checked_by), self.summary, tables))

    def _report(self, project: str, author: str, checked_by: str) -> "Report":
        from stayline.reports.report import Report

        signatories = parse(Signatories, {"project": project, "author": author, "checked_by": checked_by})
        record = {"Job": self.job} if self.job else {}
        sources = list(self._sources())
        return Report.of(self.as_json(), self._description, record, "", sources, signatories, self._titles())

    def _titles(self) -> dict[str, str]:
        return {parameter: result._title() for parameter, result in self._earlier.items()}

    def _title(self) -> str:
        title = self._description.title if self._description else self.kind
        return f"{title}, {self.job}" if self.job else f"Result of: {title}"

    def _sources(self) -> Iterator["Source"]:
        """Each earlier result once, however many parameters take it, and however far back it lies."""
        from stayline.reports.report import Source

        seen = set()
        waiting = list(self._earlier.values())
        while waiting:
            result = waiting.pop(0)
            if id(result) not in seen:
                seen.add(id(result))
                waiting += result._earlier.values()
                description = result._description or Description(result.kind)
                yield Source.of(result._title(), result.as_json(), description, result._titles())

    def _repr_html_(self) -> str:
        from stayline.reports.report import notebook_view

        return notebook_view(self.as_json(), self._description, list(self.figures.values()))


def _written(path: str | PathLike[str], content: bytes) -> Path:
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    return path


def result_class(kind: str, description: Description, summary_model: type[Model]) -> type[Result]:
    """The result of one kind: `tendon.life` has `stayline.tendon.LifeResult`. Each summary entry is a property."""
    subject, _, call = kind.rpartition(".")
    entries = {
        name: _entry(name, info, summary_model)
        for name, info in summary_model.model_fields.items()
        if name not in Result.__dataclass_fields__ and not hasattr(Result, name)
    }
    about = {"__module__": f"stayline.{subject}", "__doc__": f"The result of `{kind}`.", "_description": description}
    return type(f"{call.title()}Result", (Result,), about | entries)


def _entry(name: str, info: FieldInfo, summary_model: type[Model]) -> property:
    def typed_value(result: Result) -> Any:
        # A default such as 0 only holds the entry's place, and must not pass for a figure.
        if name not in result.summary and isinstance(info.default, int | float | str):
            raise AttributeError(f"this result has no {name}; its summary has {', '.join(result.summary)}")
        # A service of a later release may add entries.
        return getattr(summary_model.model_validate(result.summary, extra="ignore"), name)

    return property(typed_value, doc=info.description or "")
