"""One result as an Excel workbook: the report's text, and every figure and table with all its digits."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from stayline.core.errors import TooLargeError
from stayline.reports.report import Report
from stayline.reports.sheets import Figure, Sheet
from stayline.tables.sources import Source
from stayline.tables.xlsx import MOST_ROWS, Style, Workbook

Rows: TypeAlias = Iterator[tuple[Style, Sequence[Any]]]

_TEXT_WIDTHS = (22, 120)
_SHEET_WIDTHS = (48, *[20] * 12)


def workbook_of(report: Report, summary: Mapping[str, Any], tables: Mapping[str, Source]) -> bytes:
    """A table that is too long is left out whole, and its sheet says so. A part of one would sum to a wrong figure."""
    workbook = Workbook()
    workbook.add_page("Report", _front_page(report), _TEXT_WIDTHS)
    workbook.add_page("Results", _laid_out(report.results), _SHEET_WIDTHS)
    workbook.add_page("Inputs", _inputs(report), _SHEET_WIDTHS)
    workbook.add_page("Summary", _every_figure(summary), (60, 30))
    for name, source in tables.items():
        try:
            workbook.add_table(name, source)
        except TooLargeError as error:
            workbook.add_page(name, [("plain", [f"Left out: {error}."])], (120,))
    return workbook.content()


def _front_page(report: Report) -> Rows:
    yield "title", [report.title]
    facts = [
        *report.heading.rows,
        *report.signatures.rows,
        ["Answer", report.answer],
        *(["Warning", warning["message"]] for warning in report.warnings),
        *(["Note", note] for note in report.notes),
        ["Method", report.method],
        *([subject, f"{text}. Source: {source}" if source else text] for subject, text, source in report.formulas.rows),
        *report.provenance.rows,
    ]
    for fact in facts:
        yield "plain", fact


def _inputs(report: Report) -> Rows:
    yield from _laid_out(report.inputs)
    for source in report.sources:
        yield "title", [source.title]
        for remark in source.remarks:
            yield "plain", [remark]
        yield from _laid_out(source.sheets)


def _laid_out(sheets: Iterable[Sheet]) -> Rows:
    for sheet in sheets:
        if sheet.title:
            yield "title", [sheet.title]
        if sheet.columns:
            yield "heading", sheet.columns
        for row in sheet.rows:
            yield "plain", [cell.value if isinstance(cell, Figure) else cell for cell in row]
        if sheet.note:
            yield "plain", [sheet.note]
        yield "plain", []


def _every_figure(summary: Mapping[str, Any]) -> Rows:
    entries = list(_entries(summary, ""))
    if len(entries) > MOST_ROWS:
        yield "plain", [f"Left out: the summary has more than {MOST_ROWS:,} entries. The result's JSON has them all."]
        return
    yield "heading", ["Name in the result's summary", "Value, which is empty if it is unbounded or does not apply"]
    for entry in entries:
        yield "plain", entry


def _entries(value: Any, path: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, Mapping):
        for name, item in value.items():
            yield from _entries(item, f"{path}.{name}" if path else name)
    elif isinstance(value, list):
        for position, item in enumerate(value):
            yield from _entries(item, f"{path}[{position}]")
    else:
        yield path, value
