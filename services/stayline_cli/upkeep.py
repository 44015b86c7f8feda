"""Commands that look after the stored data. They work on the database and store that the settings name."""

from collections import Counter
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from stayline import InputError, StaylineError
from stayline_cli.serving import DataDir, read_settings
from stayline_cli.startup import lasting_imports

if TYPE_CHECKING:
    from stayline_catalogue.catalogue import Catalogue
    from stayline_catalogue.maintenance.backup import Copied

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


def verify(
    repair: Annotated[bool, typer.Option("--repair", help="Put back whatever can be made again exactly.")] = False,
    backup: Annotated[
        Path | None, typer.Option(exists=True, file_okay=False, help="Repair, and take objects from this backup too.")
    ] = None,
    data_dir: DataDir = None,
) -> None:
    """Read every stored object, and list those that are damaged or missing. Safe while the service runs."""
    from stayline_catalogue.database.identity import is_own_store
    from stayline_catalogue.errors import UnreadableError
    from stayline_catalogue.maintenance import verification
    from stayline_catalogue.maintenance.repairs import Repairs
    from stayline_catalogue.maintenance.verification import Verdict

    counts = Counter[Verdict]()
    with opened(data_dir) as catalogue:
        with suppress(UnreadableError):
            if not is_own_store(catalogue.database, catalogue.store):
                print("This store has the mark of another database; check the settings.")
        repairs = Repairs(catalogue, backup) if repair or backup else None
        for finding in verification.verify(catalogue, repairs):
            counts[finding.verdict] += 1
            if finding.remark:
                print(finding, flush=True)
    found = [f"{counts[verdict]:,} {verdict}" for verdict in Verdict if counts[verdict]]
    print(f"Read {counts.total():,} objects: {', '.join(found) or 'none is stored'}")
    if any(verdict.is_loss for verdict in counts):
        if not repairs:
            print("Add --repair or --backup FOLDER to put back what can be.")
        raise typer.Exit(1)


def backup(folder: Folder, data_dir: DataDir = None) -> None:
    """Copy the whole catalogue, as of one moment, into a new folder. Safe while the service runs."""
    with lasting_imports():
        from stayline_catalogue.maintenance.backup import back_up

    with opened(data_dir) as catalogue:
        copied = back_up(catalogue, folder)
    print(f"Saved the records and {copied.objects:,} objects in {folder}")
    _end_with_losses(copied)


def restore(
    folder: Folder,
    skip_damaged: Annotated[
        bool, typer.Option("--skip-damaged", help="Restore what is whole, even if the backup has been damaged.")
    ] = False,
    data_dir: DataDir = None,
) -> None:
    """Fill an empty catalogue from a backup. It may be of another kind, such as PostgreSQL with S3."""
    with lasting_imports():
        from stayline_catalogue.maintenance import backup

    with opened(data_dir, may_be_new=True) as catalogue:
        copied = backup.restore(catalogue, folder, skip_damaged=skip_damaged)
    print(f"Restored the records and {copied.objects:,} objects")
    _end_with_losses(copied)


def _end_with_losses(copied: "Copied") -> None:
    if copied.lost:
        lines = "".join(f"\n  {item}" for item in copied.lost)
        raise StaylineError(f"these objects were damaged or missing, and are left out; see `stayline verify`:{lines}")
