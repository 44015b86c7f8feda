"""Results in a terminal. Nothing that a user wrote is read as markup."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from stayline.reports.description import Description
from stayline.reports.sheets import Sheet, described

out = Console(markup=False, highlight=False, emoji=False)


_GUTTER = 3
"""The characters between two columns."""


def _fitted(sheet: Sheet) -> Sheet:
    """Turn a few rows of many figures on their side, if the terminal would have to break their words."""
    if 2 * len(sheet.rows) >= len(sheet.columns):
        return sheet
    columns = [list(column) for column in zip(sheet.columns, *sheet.rows, strict=True)]
    longest_word = max(len(word) for column in columns for word in " ".join(column).split())
    # Columns that must be narrowed are all made equally wide.
    if (longest_word + _GUTTER) * len(columns) <= out.width:
        return sheet
    return replace(sheet, columns=columns[0], rows=columns[1:])


def print_sheet(sheet: Sheet, unbroken: Collection[str] = ()) -> None:
    """Print a table. The `unbroken` columns, such as ids to be copied, keep their width while the others fold."""
    style: dict[str, Any] = {"title_justify": "left", "title_style": "bold", "box": box.SIMPLE_HEAD, "pad_edge": False}
    table = Table(title=sheet.title, show_header=bool(sheet.columns), **style)
    for name in sheet.columns or ("", ""):
        table.add_column(name, overflow="fold", no_wrap=name in unbroken)
    for row in sheet.rows:
        table.add_row(*row)
    out.print(table)
    if sheet.note:
        out.print(sheet.note, end="\n\n", style="dim")


def print_result(result: Mapping[str, Any], description: Description | None = None) -> None:
    for sheet in described(result["summary"], description):
        print_sheet(_fitted(sheet))
    out.print(result["answer"], style="bold")
    print_remarks(result)


def print_remarks(document: Mapping[str, Any]) -> None:
    """The warnings and then the notes of a dataset or a result. An older service may send only one of them."""
    print_warnings(document.get("warnings", []))
    for note in document.get("notes", []):
        out.print(f"Note: {note}")


def print_warnings(warnings: Iterable[Mapping[str, str]]) -> None:
    for warning in warnings:
        out.print(f"Warning ({warning['code']}): {warning['message']}", style="yellow")
