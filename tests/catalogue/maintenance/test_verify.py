"""Finding and repairing damage, in today's catalogues and in those that earlier releases stored."""

import hashlib
import json
import re
import shutil
import tarfile
from collections import Counter
from contextlib import closing
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from sqlalchemy import select, update
from typer.testing import CliRunner

from stayline import StaylineError, examples
from stayline.engine.result import Result
from stayline.tables.kinds import kind_of
from stayline.tables.options import Options
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.channels.records import SegmentRow
from stayline_catalogue.database.records import Dataset, Job, JobState
from stayline_catalogue.datasets.datasets import original_key, table_key
from stayline_catalogue.datasets.recipes import ValuesHash
from stayline_catalogue.datasets.uploads import Upload
from stayline_catalogue.errors import FormatError, LostError, UnavailableError
from stayline_catalogue.maintenance import garbage, inventory
from stayline_catalogue.maintenance.backup import back_up, restore
from stayline_catalogue.maintenance.repairs import Repairs
from stayline_catalogue.maintenance.verification import Verdict, verify
from stayline_catalogue.settings import Settings
from stayline_catalogue.stores import formats
from stayline_cli.main import app
from tests.aws import error, standing_in
from tests.damage import flip, for_a_while, remove

ARCHIVES = Path(__file__).parents[2] / "stored"
FIGURES = {"within": {"mark": "line"}, "apart": {"title": "a" * 20_000}}


@pytest.fixture
def opener(tmp_path):
    opened = []

    def open_catalogue(name, archive=None, **settings):
        """An unpacked backup is a data folder as its release wrote it, with none of today's checksums."""
        if archive:
            with tarfile.open(ARCHIVES / f"{archive}.tar.gz") as packed:
                packed.extractall(tmp_path / name, filter="data")
        opened.append(catalogue := Catalogue(Settings(data_dir=tmp_path / name, **settings)))
        catalogue.prepare()
        return catalogue

    yield open_catalogue
    for catalogue in opened:
        catalogue.close()


def file_of(catalogue, key):
    return catalogue.settings.data_dir / "objects" / key


def one(catalogue, pattern):
    return min(file_of(catalogue, "").glob(pattern))


def losses(catalogue, repairs=None):
    return {found.item.key: found for found in verify(catalogue, repairs) if found.remark}


def add(catalogue, folder, content, kind, **options):
    (folder / "upload").write_bytes(content)
    return catalogue.datasets.add(Upload.of_file(folder / "upload", kind_of(kind), Options(**options)), None)


def table_of(catalogue, dataset):
    with catalogue.datasets.open_table(catalogue.datasets.get(dataset.id)) as file:
        return pq.read_table(file)


@pytest.mark.parametrize("archive", ["format-1", "format-2"])
def test_every_object_of_an_earlier_release_is_found_when_damaged_or_missing(opener, archive, monkeypatch):
    monkeypatch.setattr(inventory, "_AT_ONCE", 2)
    catalogue = opener("old", archive)
    keys = json.loads((catalogue.settings.data_dir / "backup.json").read_text())["objects"]
    first = {found.item.key: found.verdict for found in verify(catalogue)}
    assert first == {key: Verdict.UNPROVEN if "/figures/" in key else Verdict.WHOLE for key in keys}
    assert {found.verdict for found in verify(catalogue)} == {Verdict.WHOLE}
    for key in keys:
        for harm, verdict in ((flip, Verdict.DAMAGED), (remove, Verdict.MISSING)):
            with for_a_while(harm, file_of(catalogue, key)):
                assert {key: found.verdict for key, found in losses(catalogue).items()} == {key: verdict}


def test_no_bit_of_a_released_result_or_table_changes_what_is_read(opener):
    catalogue = opener("old", "format-1")
    with catalogue.database.read() as session:
        fit = session.scalar(select(Job).filter_by(kind="sn.fit"))
    dataset = catalogue.datasets.get("wires")
    readers = {
        f"{fit.result_key}/result.json": lambda: catalogue.results.document(fit),
        f"{fit.result_key}/tables/specimens.parquet": lambda: catalogue.results.open_table(fit, "specimens").read(),
        table_key(dataset): lambda: catalogue.datasets.open_table(dataset).read(),
    }
    for key, read in readers.items():
        whole = read()
        file = file_of(catalogue, key)
        for bit in np.random.default_rng(0).integers(8 * file.stat().st_size, size=150).tolist():
            with for_a_while(flip, file, bit):
                try:
                    # A number's 17th digit can change and leave the number as it was.
                    assert read() == whole
                except LostError:
                    continue


def test_a_released_figure_that_is_no_longer_json_is_damaged_even_without_a_checksum(opener):
    catalogue = opener("old", "format-1")
    flip(one(catalogue, "results/*/*/figures/*"), 0)
    assert [found.verdict for found in losses(catalogue).values()] == [Verdict.DAMAGED]


@pytest.mark.parametrize("archive", ["format-1", "format-2"])
def test_a_released_table_is_rebuilt_to_the_byte(opener, archive):
    catalogue = opener("old", archive)
    file = one(catalogue, "datasets/*")
    whole = file.read_bytes()
    is_same_writer = pq.read_metadata(file).created_by.endswith(f" {pa.__version__}")
    flip(file)
    (found,) = losses(catalogue, Repairs(catalogue)).values()
    assert (found.verdict, file.read_bytes() == whole) == (
        (Verdict.REPAIRED, True) if is_same_writer else (Verdict.DAMAGED, False)
    )


def test_a_released_table_that_was_scaled_at_upload_is_not_rebuilt_without_its_scale(opener):
    catalogue = opener("old", "format-1-strain")
    with catalogue.database.read() as session:
        keys = [table_key(dataset) for dataset in session.scalars(select(Dataset))]
    (scaled,) = (key for key in keys if b"stayline.scaled" in pq.read_schema(file_of(catalogue, key)).metadata)
    remove(file_of(catalogue, scaled))
    (found,) = losses(catalogue, Repairs(catalogue)).values()
    assert (found.verdict, file_of(catalogue, scaled).exists()) == (Verdict.MISSING, False)
    assert "did not keep the upload's options" in found.remark


LOGGER = b"time,a,b\n" + b"".join(b"2026-01-01 00:00:%02d,%d,-9999\n" % (second, second % 7) for second in range(9))
UPLOADS = [
    (examples.WIRE_TESTS.read_bytes(), "sn_tests", {"scales": {"stress_range": 2}, "runout_at": 1e6}),
    (LOGGER + b"2026-01-01 00:00:09,1,2\n", "signal", {"missing": ["-9999"], "timezone": "Europe/Madrid"}),
    ("Ort;Wert\nKöln;1,5\n;2,5\n".encode("cp1252"), "table", {"encoding": "cp1252", "columns": {"x": "Wert"}}),
    (b"Checked by nobody, values times 3\nstress_range,cycles,R\n100,1000,0.1\n50,9000,0.5\n", "spectrum", {}),
]


@pytest.mark.parametrize(("content", "kind", "options"), UPLOADS, ids=[kind for _, kind, _ in UPLOADS])
def test_a_table_is_rebuilt_with_the_options_of_its_upload(opener, tmp_path, content, kind, options):
    catalogue = opener("new")
    file = file_of(catalogue, table_key(add(catalogue, tmp_path, content, kind, **options)))
    whole = file.read_bytes()
    remove(file)
    (found,) = losses(catalogue, Repairs(catalogue)).values()
    assert (found.verdict, found.remark, file.read_bytes()) == (Verdict.REPAIRED, "from its original", whole)


def test_under_another_writer_the_same_values_get_a_new_key_and_the_records_follow(opener, tmp_path, monkeypatch):
    catalogue = opener("old", "format-2")
    dataset = add(catalogue, tmp_path, LOGGER, "signal", scales={"a": 3})
    before = table_of(catalogue, dataset)
    with catalogue.database.write() as session:
        session.execute(update(SegmentRow).values(key=table_key(dataset)))
    flip(file_of(catalogue, table_key(dataset)))
    monkeypatch.setattr(formats, "_COMPACT", {"compression": "snappy"})
    assert [found.verdict for found in losses(catalogue, Repairs(catalogue)).values()] == [Verdict.REPAIRED]
    assert table_of(catalogue, dataset).equals(before, check_metadata=True)
    with catalogue.database.read() as session:
        (key,) = set(session.scalars(select(SegmentRow.key)))
    assert key == table_key(catalogue.datasets.get(dataset.id)) != table_key(dataset)
    assert table_key(dataset) in [item.key for item in garbage.collect(catalogue)]
    assert not losses(catalogue)


def test_a_table_is_not_rebuilt_with_other_values_nor_from_a_damaged_original(opener, tmp_path):
    catalogue = opener("new")
    dataset = add(catalogue, tmp_path, examples.WIRE_TESTS.read_bytes(), "sn_tests", runout_at=1e5)
    remove(file_of(catalogue, table_key(dataset)))
    with for_a_while(flip, file_of(catalogue, original_key(dataset))):
        assert "original is lost too" in losses(catalogue, Repairs(catalogue))[table_key(dataset)].remark
    # As if a later release understood the option otherwise.
    with catalogue.database.write() as session:
        session.execute(update(Dataset).values(recipe=dataset.recipe | {"options": {"runout_at": 2e5}}))
    assert "other values" in losses(catalogue, Repairs(catalogue))[table_key(dataset)].remark
    assert not list(catalogue.store.under("datasets"))


def test_the_hash_of_values_sees_every_cell_and_no_batch():
    def hashed(columns, rows=9):
        values = ValuesHash((table := pa.table(columns)).schema)
        list(values.watch(table.to_batches(rows)))
        return values.hexdigest()

    times = pa.array([0, None, 2], pa.timestamp("ns", "UTC"))
    columns = {"x": [1.0, None, 2.0], "name": ["a", "bc", None], "flag": [True, None, False], "time": times}
    assert hashed(columns) == hashed(columns, 1) == hashed(columns, 2)
    changes = [{"x": [None, 1.0, 2.0]}, {"x": [2.0, None, 1.0]}, {"name": ["ab", "c", None]}, {"time": times[::-1]}]
    assert len({hashed(columns | change) for change in [{}, {"flag": [False, None, True]}, *changes]}) == 6


def test_a_lost_result_is_put_back_from_an_equal_one_and_from_no_other(opener, tmp_path):
    catalogue = opener("new")

    def finish(job_id, x):
        result = Result("sn.fit", {}, [], {"t": pa.table({"x": [x]})}, FIGURES)
        stored = catalogue.results.save(job_id, "start-0-1", result)
        with catalogue.database.write() as session:
            session.add(job := Job(id=job_id, kind="sn.fit", params={}, labels={}, state=JobState.SUCCEEDED, **stored))
        return job

    lost = finish("job_lost", 1.0)
    finish("job_other", 2.0)
    shutil.rmtree(file_of(catalogue, "results/job_lost"))
    (found,) = losses(catalogue, Repairs(catalogue)).values()
    assert "submit its request again" in found.remark
    finish("job_again", 1.0)
    assert [found.verdict for found in losses(catalogue, Repairs(catalogue)).values()] == [Verdict.REPAIRED] * 3
    assert pq.read_table(catalogue.results.open_table(lost, "t")).to_pydict() == {"x": [1.0]}
    assert not back_up(catalogue, tmp_path / "backup").lost
    assert not restore(moved := opener("moved"), tmp_path / "backup").lost
    assert {name: moved.results.figure(lost, name) for name in FIGURES} == FIGURES


def test_a_backup_leaves_out_what_is_damaged_and_an_earlier_one_repairs_everything(opener, tmp_path):
    catalogue = opener("old", "format-1")
    whole = back_up(catalogue, tmp_path / "before")
    assert (whole.objects, whole.lost) == (11, [])
    list(verify(catalogue))
    for pattern in ("originals/*", "samples/*", "results/*/*/tables/*", "results/*/*/figures/*", "results/*/*/*.json"):
        flip(one(catalogue, pattern))
    damaged = set(losses(catalogue))
    assert {item.key for item in back_up(catalogue, tmp_path / "after").lost} == damaged
    assert not any((tmp_path / "after/objects" / key).exists() for key in damaged)
    assert {item.key for item in restore(opener("moved"), tmp_path / "after").lost} == damaged

    shutil.rmtree(file_of(catalogue, "results"))
    mended = losses(catalogue, Repairs(catalogue, tmp_path / "before"))
    assert Counter(found.remark for found in mended.values()) == {"from the backup": 10}
    assert not losses(catalogue)


def test_lost_samples_are_named_by_their_channel_and_their_times(opener):
    catalogue = opener("old", "format-2")
    flip(one(catalogue, "samples/*"))
    (found,) = losses(catalogue, Repairs(catalogue)).values()
    assert re.search(r"^Damaged: samples of the channel ('.+'), .* send \1 its batch from 20.+ to 20", str(found))


def test_damage_that_an_earlier_release_backed_up_is_not_restored(opener, tmp_path):
    back_up(opener("old", "format-1"), folder := tmp_path / "backup")
    flip(file := next(folder.glob("objects/datasets/*")))
    key = f"datasets/{file.name}"
    with pytest.raises(FormatError, match="--skip-damaged"):
        restore(opener("refused"), folder)
    assert [item.key for item in restore(opener("skipped"), folder, skip_damaged=True).lost] == [key]

    manifest = json.loads((folder / "backup.json").read_text())
    manifest["objects"][key] = hashlib.sha256(file.read_bytes()).hexdigest()
    (folder / "backup.json").write_text(json.dumps(manifest))
    moved = opener("moved")
    assert ([item.key for item in restore(moved, folder).lost], file_of(moved, key).exists()) == ([key], False)

    flip(folder / "backup.json", 0)
    with pytest.raises(FormatError, match=r"backup\.json cannot be read"):
        restore(opener("refused"), folder)


@pytest.mark.parametrize("key", ["catalogue-id", "checksums/catalogue-id"])
def test_the_mark_of_a_store_is_mended_at_the_next_start(opener, key):
    catalogue = opener("new")
    whole = file_of(catalogue, key).read_bytes()
    flip(file_of(catalogue, key))
    catalogue.prepare()
    assert file_of(catalogue, key).read_bytes() == whole


def test_a_store_is_not_believed_and_an_outage_is_not_a_loss(opener, tmp_path):
    back_up(opener("old", "format-2"), tmp_path / "backup")
    with standing_in() as aws:
        catalogue = opener("cloud", **aws.settings)
        aws.once["put"] = [(200, "")]
        with pytest.raises(FormatError, match="does not read back"):
            restore(catalogue, tmp_path / "backup")
        assert restore(catalogue, tmp_path / "backup").objects == 11

        aws.always["get"] = lambda request: request.key.endswith("result.json") and error(403, "InvalidObjectState")
        assert [found.verdict for found in losses(catalogue).values()] == [Verdict.UNREADABLE] * 3
        aws.always = dict.fromkeys(("get", "bucket"), error(403, "AccessDenied"))
        with pytest.raises(UnavailableError, match="AccessDenied"):
            losses(catalogue)


def test_the_commands_say_what_they_found_and_fail_while_anything_is_lost(opener, tmp_path):
    with closing(opener("new")) as catalogue:
        dataset = add(catalogue, tmp_path, examples.WIRE_TESTS.read_bytes(), "sn_tests")

    def run(*words):
        return CliRunner().invoke(app, [*map(str, words), f"--data-dir={tmp_path / 'new'}"])

    assert ((done := run("verify")).exit_code, done.output) == (0, "Read 2 objects: 2 whole\n")
    flip(file_of(catalogue, table_key(dataset)))
    assert ((done := run("verify")).exit_code, f"Damaged: the table of {dataset.id}" in done.output) == (1, True)
    assert isinstance((done := run("backup", tmp_path / "backup")).exception, StaylineError)
    assert ("1 objects" in done.output, dataset.id in str(done.exception)) == (True, True)
    assert ((done := run("verify", "--repair")).exit_code, "1 whole, 1 repaired" in done.output) == (0, True)
