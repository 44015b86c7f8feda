"""Results and progress, for people. Nothing that a user wrote is read as markup."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table

if TYPE_CHECKING:
    import pyarrow as pa

out = Console(markup=False, highlight=False, emoji=False)
err = Console(markup=False, highlight=False, emoji=False, stderr=True)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """Drawn on a terminal only."""
    columns = (TextColumn(title, markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn())
    with Progress(*columns, console=err, disable=not err.is_terminal) as progress:
        task = progress.add_task(title, total=1.0)
        yield lambda share: progress.update(task, completed=share)
        progress.update(task, completed=1.0)


def text(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e5 <= abs(value) < 1e12 else f"{value:.5g}"
    if isinstance(value, list):
        return f"[{' .. '.join(map(text, value)) if len(value) == 2 else ', '.join(map(text, value))}]"
    if isinstance(value, Mapping):
        return ", ".join(f"{key} {text(item)}" for key, item in value.items())
    return "null" if value is None else str(value)


def print_rows(rows: Sequence[Mapping[str, Any]], title: str | None = None) -> None:
    table = Table(title=title, title_justify="left", title_style="bold", box=box.SIMPLE_HEAD, pad_edge=False)
    for name in rows[0]:
        table.add_column(name, overflow="fold")
    for row in rows:
        table.add_row(*map(text, row.values()))
    out.print(table)


def print_result(result: Mapping[str, Any]) -> None:
    for name, value in result["summary"].items():
        if value and isinstance(value, list) and isinstance(value[0], Mapping):
            print_rows(value, name)
        elif value not in ([], None):
            out.print(f"{name}: {text(value)}")
    print_warnings(result["warnings"])


def print_warnings(warnings: Iterable[Mapping[str, str]]) -> None:
    for warning in warnings:
        out.print(f"Warning ({warning['code']}): {warning['message']}", style="yellow")


def save(folder: Path, tables: Mapping[str, "pa.Table"], figures: Mapping[str, bytes]) -> None:
    from stayline.tables.export import as_csv
    from stayline.tables.sources import MemorySource

    folder.mkdir(parents=True, exist_ok=True)
    files = {f"{name}.csv": b"".join(as_csv(MemorySource(table))) for name, table in tables.items()}
    files |= {f"{name}.svg": svg for name, svg in figures.items()}
    for name, content in files.items():
        (folder / Path(name).name).write_bytes(content)
    err.print(f"Wrote {', '.join(files)} to {folder}")
