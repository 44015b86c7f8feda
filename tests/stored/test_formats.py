"""What a release has stored opens in every later one. Each archive is a backup, and is never made again."""

import tarfile
from contextlib import closing
from pathlib import Path

import pytest

from stayline import examples
from stayline_catalogue.backup import restore
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.formats import FORMAT_VERSION
from stayline_catalogue.settings import Settings
from stayline_client import Client
from tests.processes import gateway


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_stored_catalogue_opens_whole(version, tmp_path):
    with tarfile.open(Path(__file__).with_name(f"format-{version}.tar.gz")) as archive:
        archive.extractall(tmp_path / "backup", filter="data")
    with closing(Catalogue(Settings(data_dir=tmp_path))) as catalogue:
        catalogue.prepare()
        restore(catalogue, tmp_path / "backup")

    with gateway(tmp_path) as url, Client(url) as client:
        assert client.original("wires") == examples.WIRE_TESTS.read_bytes()
        assert (len(client.data("wires")), client.dataset("wires")["tags"]) == (26, ["example"])
        (fit,) = (job["id"] for job in client.jobs(kind="sn.fit"))
        result = client.result(fit)
        assert result["summary"]["endurance_limit"] == pytest.approx(247.62, abs=0.01)
        assert [len(client.table(fit, name)) for name in result["tables"]] == [
            table["rows"] for table in result["tables"].values()
        ]
        assert client.report(fit).count("<svg") == 3
        channel = client.channel("gauge")
        assert (channel["samples"], channel["damage"]["cycles"], len(channel["gaps"])) == (18, 8, 1)
