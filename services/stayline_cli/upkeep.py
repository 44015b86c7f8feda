"""Commands that look after the stored data. They work on the database and store that the settings name."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from stayline import InputError
from stayline_cli.serving import DataDir, read_settings
from stayline_cli.startup import lasting_imports

if TYPE_CHECKING:
    from stayline_catalogue.catalogue import Catalogue

Folder = Annotated[Path, typer.Argument(file_okay=False, help="The backup's folder.")]


@contextmanager
def opened(data_dir: Path | None, *, may_be_new: bool = False) -> Iterator["Catalogue"]:
    with lasting_imports():
        from stayline_catalogue.catalogue import Catalogue
        from stayline_catalogue.database.connection import SQLITE_FILE

    settings = read_settings(data_dir)
    if not (may_be_new or settings.database_url or (settings.data_dir / SQLITE_FILE).exists()):
        raise InputError(f"there is no catalogue in {settings.data_dir}", field="--data-dir")
    with closing(Catalogue(settings)) as catalogue:
        catalogue.prepare()
        yield catalogue


def gc(
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only say what would go.")] = False,
    data_dir: DataDir = None,
) -> None:
    """Remove the objects that nothing refers to. Safe while the service runs."""
    with lasting_imports():
        from stayline_catalogue.maintenance.garbage import collect

    with opened(data_dir) as catalogue:
        sizes = [item.size for item in collect(catalogue, dry_run=dry_run)]
    print(f"{'Would remove' if dry_run else 'Removed'} {len(sizes):,} objects, {sum(sizes) / 1e6:,.1f} MB")


def backup(folder: Folder, data_dir: DataDir = None) -> None:
    """Copy the whole catalogue, as of one moment, into a new folder. Safe while the service runs."""
    with lasting_imports():
        from stayline_catalogue.maintenance.backup import back_up

    with opened(data_dir) as catalogue:
        print(f"Saved the records and {back_up(catalogue, folder):,} objects in {folder}")


def restore(folder: Folder, data_dir: DataDir = None) -> None:
    """Fill an empty catalogue from a backup. It may be of another kind, such as PostgreSQL with S3."""
    with lasting_imports():
        from stayline_catalogue.maintenance import backup

    with opened(data_dir, may_be_new=True) as catalogue:
        print(f"Restored the records and {backup.restore(catalogue, folder):,} objects")
