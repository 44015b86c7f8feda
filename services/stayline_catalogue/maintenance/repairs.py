"""Putting back a lost object: from a backup, from an equal object, or for a dataset's table from its original."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import select, update

from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.channels.counting.samples import remedy_for
from stayline_catalogue.channels.records import SegmentRow
from stayline_catalogue.database.records import Dataset, Job
from stayline_catalogue.datasets.datasets import original_key, table_key
from stayline_catalogue.datasets.rebuilding import rebuilt
from stayline_catalogue.errors import LostError, UnreadableError
from stayline_catalogue.maintenance.backup import file_in, read_manifest
from stayline_catalogue.maintenance.inventory import Needed
from stayline_catalogue.stores.checksums import Checksums
from stayline_catalogue.stores.holds import holding

_REMEDIES = {
    "originals": "upload the file again, or give a backup",
    "results": "submit its request again and then repair, or give a backup",
}


class Repairs:
    def __init__(self, catalogue: Catalogue, backup: Path | None = None) -> None:
        self._database = catalogue.database
        self._store = catalogue.store
        self._scratch = catalogue.settings.incoming_dir
        self._backup = backup
        self._backed_up = read_manifest(backup)[1] if backup else {}

    def put_back(self, item: Needed) -> str:
        """Return where the object was had from, or raise `LostError` with what is left to try."""
        if self._from_backup(item):
            return "the backup"
        self._scratch.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=self._scratch) as folder:
            file = Path(folder, "upload")
            for key in self._equals(item):
                with suppress(LostError, UnreadableError):
                    replace(item, key=key).download(self._store, file)
                    item.upload(file, self._store)
                    return f"its equal, {key}"
            if item.key.startswith("datasets/"):
                self._rebuild(item, file)
                return "its original"
        if item.key.startswith("samples/"):
            raise LostError(remedy_for(self._database, item.key))
        raise LostError(_REMEDIES.get(item.key.split("/")[0], "give a backup"))

    def _from_backup(self, item: Needed) -> bool:
        if not (self._backup and item.key in self._backed_up):
            return False
        file = file_in(self._backup, item.key)
        # Where no record has the hash, the store's own is better than the backup's, which may be that of damage.
        expected = item.sha256 or self._store.sha256_of(item.key) or self._backed_up[item.key]
        with suppress(LostError, FileNotFoundError):
            if item.sha256 or Checksums.of(file).sha256 == expected:
                item.upload(file, self._store)
                return True
        return False

    def _equals(self, item: Needed) -> list[str]:
        """The other keys under which the same content may be stored."""
        if item.sha256 is None:
            return []
        if not item.key.startswith("results/"):
            # A channel's snapshot is its own original, and a table that was downloaded may have been uploaded.
            return sorted({f"originals/{item.sha256}", f"datasets/{item.sha256}.parquet"} - {item.key})
        *folders, path = item.key.split("/", 3)
        own = "/".join(folders)
        same = Job.result_sha256.in_(select(Job.result_sha256).where(Job.result_key == own))
        others = self._database.rows(select(Job.result_key).where(same, Job.result_key != own).distinct())
        return [f"{result_key}/{path}" for (result_key,) in others]

    def _rebuild(self, item: Needed, file: Path) -> None:
        """Several datasets may share the table, and the original of any of them will do."""
        with self._database.read() as session:
            datasets = session.scalars(select(Dataset).filter_by(content_sha256=item.sha256)).all()
        failure = LostError("its dataset has been deleted")
        for dataset in datasets:
            try:
                Needed(original_key(dataset), dataset.sha256, "").download(self._store, file)
            except (LostError, UnreadableError):
                failure = LostError("its original is lost too; upload the file again, or give a backup")
                continue
            try:
                upload = rebuilt(dataset, file)
            except LostError as error:
                failure = LostError(f"{error}; give a backup, or upload the original as a new version")
                continue
            self._replace_table(item, upload.parquet, upload.checksums[upload.parquet])
            return
        raise failure

    def _replace_table(self, item: Needed, parquet: Path, checksums: Checksums) -> None:
        """Equal values have other bytes under another PyArrow, and so another key, which the records then follow."""
        key = table_key(Dataset(content_sha256=checksums.sha256))
        with holding(self._database, [key]):
            self._store.put(key, parquet, checksums)
            if key != item.key:
                with self._database.write() as session:
                    sharing = update(Dataset).filter_by(content_sha256=item.sha256)
                    session.execute(sharing.values(content_sha256=checksums.sha256))
                    session.execute(update(SegmentRow).filter_by(key=item.key).values(key=key))
