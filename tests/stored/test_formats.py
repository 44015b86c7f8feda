"""What a release has stored opens in every later one. Each archive is a backup, and is never made again."""

import tarfile
from contextlib import closing
from pathlib import Path

import pyarrow as pa
import pytest
import rainflow

from stayline import examples
from stayline.structure.analyses.assess.analysis import StructureAssess
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.channels.changes import Author
from stayline_catalogue.channels.counting.recounts import Recount
from stayline_catalogue.jobs.inputs import StoredInputs
from stayline_catalogue.maintenance.backup import restore
from stayline_catalogue.settings import Settings
from stayline_catalogue.stores.formats import FORMAT_VERSION
from stayline_catalogue.structures.registers import StoredRegister
from stayline_client import Client, JobFailedError
from tests.processes import gateway, up


def restored(name, folder):
    with tarfile.open(Path(__file__).with_name(f"{name}.tar.gz")) as archive:
        archive.extractall(folder / "backup", filter="data")
    with closing(Catalogue(Settings(data_dir=folder))) as catalogue:
        catalogue.prepare()
        assert not restore(catalogue, folder / "backup").lost
    return folder


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_stored_catalogue_opens_whole(version, tmp_path):
    restored(f"format-{version}", tmp_path)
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


def test_a_channel_of_format_1_is_recounted_to_the_same_figures_and_can_be_corrected(tmp_path):
    with closing(Catalogue(Settings(data_dir=restored("format-1", tmp_path)))) as catalogue:
        channels = catalogue.channels

        def recounted():
            Recount(catalogue.database, catalogue.store, "gauge").run()
            return channels.report("gauge")

        carried = channels.report("gauge")
        assert (recounted().damage, recounted().gaps, recounted().trend) == (
            carried.damage,
            carried.gaps,
            carried.trend,
        )
        start, end = carried.coverage.start, carried.coverage.end
        later = pa.Table.from_batches(channels.period("gauge", carried.gaps[0].end, end).batches())["value"]
        exclusion = channels.changes.exclude("gauge", start, carried.gaps[0].start, Author("a test"))
        assert recounted().damage.cycles == sum(count for _, count in rainflow.count_cycles(later.to_pylist())) < 8
        channels.changes.include("gauge", exclusion.id, Author())
        assert recounted().damage == carried.damage


def test_strain_that_format_1_stored_is_not_taken_for_stress(tmp_path):
    """The archive has a record of 500 microstrain and 21 kN, its counts, and the channels that it fed."""
    detail, steel = {"field": {"model": "ec3", "category": 71}}, {"elastic_modulus": 210_000}
    with up(restored("format-1-strain", tmp_path)) as (_, client):
        counts = {job["labels"]["name"]: job["id"] for job in client.jobs(kind="load.rainflow")}

        def greatest(**load):
            return client.run("damage.assess", detail | load)["summary"]["max_range"]

        unconverted = [
            ({"signal": {"dataset": "logger"}, "channel": 1}, steel),
            ({"spectrum": {"job": counts["raw"], "table": "spectrum_1"}}, steel),
            ({"spectrum": {"job": counts["raw"], "table": "cycles_2"}}, {"area_mm2": 200}),
            ({"channel": "raw"}, steel),
        ]
        for load, option in unconverted:
            with pytest.raises(JobFailedError, match=next(iter(option))):
                greatest(**load)
            assert greatest(**load, **option) == pytest.approx(105)
        assert greatest(spectrum={"job": counts["scaled"], "table": "spectrum"}) == pytest.approx(105)

        for name in ("scaled", "scaled at upload"):
            channel = client.channel(name)
            assert (channel["damage"]["max_range"], channel["warnings"]) == (pytest.approx(105), [])
        assert [warning["code"] for warning in client.channel("raw")["warnings"]] == ["not_stress"]
        mended = client.put_channel("raw", sample_rate_hz=1, **detail, **steel)
        assert (mended["damage"]["max_range"], mended["warnings"]) == (pytest.approx(105), [])


def test_a_structure_and_a_corrected_channel_of_format_2_open_and_go_on(tmp_path):
    """The channel had 0, 3, 900, 0, 3, 0, with the 900 excluded, and then 0, 2, 0, 2, 0 at twice the scale."""
    with closing(Catalogue(Settings(data_dir=restored("format-2-structure", tmp_path)))) as catalogue:
        channels = catalogue.channels
        assert (channels.report("gauge").damage.cycles, channels.report("gauge").damage.max_range) == (4, 4)
        (exclusion,), _ = channels.changes.exclusions("gauge", None, 9)
        channels.changes.include("gauge", exclusion.id, Author())
        Recount(catalogue.database, catalogue.store, "gauge").run()
        assert channels.report("gauge").damage.max_range == 900

        structure, latest = catalogue.structures.get("bridge")
        events, _ = catalogue.structures.events.page("bridge", None, None, 9)
        assert list(StoredRegister.model_validate(structure.register).members) == ["W1", "W2"]
        assert [(event.id, event.withdrawn_at is None) for event in events] == [("mistaken", False), ("mended", True)]
        job = catalogue.jobs.get(latest.job_id, with_params=True)
        params = StructureAssess.parse(job.params | {"earlier": {"job": job.id}})
        again = StructureAssess(params, StoredInputs(catalogue)).result().summary["members"]
        stored = catalogue.results.document(job)["summary"]["members"]
        assert [it["years_to_target"] for it in again] == pytest.approx([it["years_to_target"] for it in stored])
