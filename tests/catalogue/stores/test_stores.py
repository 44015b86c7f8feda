"""One contract for both stores."""

import hashlib
import io
import uuid

import numpy as np
import pyarrow as pa
import pytest

from stayline_catalogue.errors import DamagedError, FormatError, RefusedError, UnavailableError, UnreadableError
from stayline_catalogue.settings import Settings
from stayline_catalogue.stores import formats, open_store
from stayline_catalogue.stores.checksums import BLOCK_BYTES
from tests.damage import flipped

LARGE = np.random.default_rng(1).bytes(2**20 + 3 * BLOCK_BYTES + 17)


@pytest.fixture(params=["folder", "s3"])
def store(request, tmp_path):
    store = open_store(Settings(data_dir=tmp_path, **(request.getfixturevalue("s3") if request.param == "s3" else {})))
    store.prepare()
    return store


@pytest.fixture
def key():
    return f"tests/{uuid.uuid4().hex}"


@pytest.mark.parametrize("size", [0, 10, 12_000_000])
def test_what_is_put_comes_back(store, key, tmp_path, size):
    (file := tmp_path / "file").write_bytes(content := np.random.default_rng(0).bytes(size))
    store.put(f"{key}/bytes", content)
    store.put(f"{key}/file", file)
    assert store.get(f"{key}/bytes") == store.get(f"{key}/file") == content


def test_putting_again_replaces(store, key):
    store.put(key, b"first")
    store.put(key, b"next")
    assert store.get(key) == b"next"


def test_objects_can_be_read_in_part(store, key):
    store.put(key, b"0123456789")
    with store.open(key) as file:
        assert (file.seek(-3, io.SEEK_END), file.read(9), file.read(1)) == (7, b"789", b"")
        assert (file.seek(2), file.read(2)) == (2, b"23")


def test_parquet_streams_from_the_store(store, key):
    table = pa.table({"x": np.random.default_rng(0).random(400_000)})
    formats.write_parquet(content := io.BytesIO(), table.schema, table.to_batches(100_000))
    store.put(key, content.getvalue())
    with store.open(key) as file:
        assert pa.Table.from_batches(formats.read_parquet(file).batches(["x"])) == table


def test_deleting_takes_one_folder_only(store, key):
    for name in ("a/1", "a/b/2", "ab/3"):
        store.put(f"{key}/{name}", b"x")
    store.delete_under(f"{key}/a")
    store.delete_under(f"{key}/never-there")
    assert list(store.under(key)) == [(f"{key}/ab/3", 1)]
    for name in ("a/1", "a/b/2"):
        with pytest.raises(FormatError, match="no object"):
            store.get(f"{key}/{name}")


@pytest.mark.parametrize("bad", ["../x", "/x", "a//b", "a/../b", ""])
def test_keys_stay_inside(store, bad):
    with pytest.raises(ValueError, match="not an object key"):
        store.put(bad, b"x")


def test_a_store_that_refuses_is_unavailable(s3, tmp_path):
    (tmp_path / "objects").touch()
    for settings in (Settings(**s3 | {"s3_secret_key": "wrong"}), Settings(data_dir=tmp_path)):
        with pytest.raises(UnavailableError):
            open_store(settings).put("a/b", b"x")


def test_a_wrong_secret_is_a_refusal_that_names_its_cause(s3):
    with pytest.raises(RefusedError, match="SignatureDoesNotMatch"):
        open_store(Settings(**s3 | {"s3_secret_key": "wrong"})).require_usable()


def test_damage_on_the_servers_own_disk_is_not_taken_for_an_outage(s3, key, tmp_path_factory):
    store = open_store(Settings(**s3))
    store.put(key, content := np.random.default_rng(2).bytes(3000))
    (volume,) = (file for file in tmp_path_factory.getbasetemp().glob("s30/*.dat") if content in file.read_bytes())
    with volume.open("r+b") as file:
        file.seek(volume.read_bytes().index(content))
        file.write(flipped(content, 0))
    # Which it is depends on whether the server checks what it reads.
    with pytest.raises((UnreadableError, DamagedError), match=key):
        store.get(key)
    store.put(key, content)
    assert store.get(key) == content


def named(key, content):
    return f"{key}/{hashlib.sha256(content).hexdigest()}.bin"


HARMS = {
    "first bit": lambda content: flipped(content, 0),
    "last bit": lambda content: flipped(content, 8 * len(content) - 1),
    "cut short": lambda content: content[:-1],
    "cut to a small size": lambda content: content[:50],
    "emptied": lambda content: b"",
    "lengthened": lambda content: content + b"\0",
    "turned round": lambda content: content[BLOCK_BYTES:] + content[:BLOCK_BYTES][::-1],
}


@pytest.mark.parametrize("content", [LARGE[:100], LARGE], ids=["small", "large"])
@pytest.mark.parametrize("is_named", [True, False])
def test_no_change_to_an_object_goes_unseen(store, key, content, is_named):
    key = named(key, content) if is_named else key
    store.put(key, content)
    for harm in HARMS.values():
        store.backend.put(key, harm(content))
        for read in (store.get, store.verify):
            with pytest.raises(DamagedError):
                read(key)


def test_any_range_is_right_or_refused(store, key):
    store.put(key, LARGE)
    rng = np.random.default_rng(0)
    spoilt = 5 * BLOCK_BYTES + 7
    store.backend.put(key, flipped(LARGE, 8 * spoilt))
    ranges = [*zip(rng.integers(len(LARGE), size=60), rng.integers(1, 4 * BLOCK_BYTES, size=60), strict=True)]
    for start, count in [(spoilt, 1), (6 * BLOCK_BYTES, 1), (len(LARGE) - 1, 9), (len(LARGE) + 5, 1), *ranges]:
        with store.open(key) as file:
            file.seek(int(start))
            if start < 6 * BLOCK_BYTES and start + count > 5 * BLOCK_BYTES:
                with pytest.raises(DamagedError):
                    file.read(int(count))
            else:
                assert file.read(int(count)) == LARGE[start : start + count]


@pytest.mark.parametrize("checksums", ["never written", "damaged", "another object's"])
def test_an_object_without_its_checksums_is_held_to_its_name_and_gets_them_back(store, key, checksums):
    store.put(key, LARGE[1:])
    others = store.backend.get(f"checksums/{key}")
    store.put(key := named(f"{key}-named", LARGE), LARGE)
    own = store.backend.get(f"checksums/{key}")
    store.backend.delete(f"checksums/{key}")
    if checksums != "never written":
        store.backend.put(f"checksums/{key}", flipped(own, 800) if checksums == "damaged" else others)
    store.backend.put(key, flipped(LARGE, 0))
    with pytest.raises(DamagedError):
        store.open(key)
    store.backend.put(key, LARGE)
    assert (store.get(key), store.backend.get(f"checksums/{key}")) == (LARGE, own)


def test_checksums_go_with_their_object(store, key):
    for name in ("a/1", "b"):
        store.put(f"{key}/{name}", b"x")
    assert len(list(store.under(f"checksums/{key}"))) == 2
    store.delete_under(f"{key}/a")
    store.delete(f"{key}/b")
    assert not list(store.under(f"checksums/{key}"))


def test_content_is_not_stored_under_the_name_of_other_content(store, key):
    with pytest.raises(ValueError, match="not named by"):
        store.put(named(key, b"one"), b"another")


def test_one_column_of_one_row_group_is_read_alone(store, key, monkeypatch):
    table = pa.table({f"c{i}": np.random.default_rng(i).random(60_000) for i in range(8)})
    formats.write_parquet(content := io.BytesIO(), table.schema, table.to_batches(30_000))
    store.put(key, content.getvalue())
    fetched = []
    opened = store.backend.open

    def counting(key):
        ranges = opened(key)
        return ranges._replace(read=lambda start, count: fetched.append(count) or ranges.read(start, count))

    monkeypatch.setattr(store.backend, "open", counting)
    with store.open(key) as file:
        (batch,) = formats.read_parquet(file).sections(1)[1].batches(["c3"])
    assert batch["c3"].equals(table["c3"][30_000:].combine_chunks())
    assert sum(fetched) < len(content.getvalue()) / 8


def test_a_table_from_a_later_release_is_refused(monkeypatch):
    table = pa.table({"x": [1.0]})
    with monkeypatch.context() as later:
        later.setattr(formats, "FORMAT_VERSION", formats.FORMAT_VERSION + 1)
        formats.write_parquet(content := io.BytesIO(), table.schema, table.to_batches())
    with pytest.raises(FormatError, match="later release"):
        formats.read_parquet(content)
