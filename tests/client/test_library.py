"""A script moves to a server by one line, and gets the same objects."""

import numpy as np
import pandas as pd
import pytest

import stayline
from stayline import damage, examples, length, load, sn, tendon
from stayline.examples.lorries import synthetic_records
from stayline.registry import ANALYSES
from stayline_client import JobFailedError
from tests.fields import EC3


@pytest.fixture
def served(client):
    def run(script):
        stayline.use(client)
        try:
            return script()
        finally:
            stayline.use(None)

    return run


def test_a_script_gives_the_same_results_on_a_server(served, tmp_path):
    (record := tmp_path / "record.csv").write_text("time;sg [µε]\n0;0\n1;500\n2;-9999\n3;20\n", encoding="utf-8")
    frame = pd.DataFrame({"s": examples.synthetic_record()["stress"]}, pd.date_range("2026", periods=300, freq="s"))
    mixed = {"stress_range": [400, 350, 300], "cycles": [1e5, 3e5, 4e5], "R": [0, 0.5, 0]}

    def script():
        fit = sn.fit(data=stayline.read(examples.WIRE_TESTS, "sn_tests"), model="castillo", length_m=1.96)
        counted = load.rainflow(signal={"file": record, "missing": ["-9999"]})
        return [
            fit,
            tendon.life(field=fit, wires=20, length_m=50, stress_range=300, samples=2000, seed=1),
            counted,
            damage.assess(field=EC3, spectrum={"job": counted, "table": "spectrum"}, elastic_modulus=2e5),
            damage.assess(field=sn.Ec3(category=71), signal=frame),
            load.rainflow(signal=np.array([0, 80, np.nan, 10])),
            length.fit(data=examples.synthetic_strengths(), model="weibull"),
            sn.fit(data=stayline.read(mixed, "sn_tests"), model="basquin"),
        ]

    for here, there in zip(script(), served(script), strict=True):
        assert (type(there), there.summary, there.answer) == (type(here), here.summary, here.answer)
        assert (there.tables, there.figures) == (here.tables, here.figures)
        # On a service, how a file was read is among the notes of its dataset.
        assert there.warnings == [warning for warning in here.warnings if warning["code"] != "how_read"]
        assert (here.job, there.job[:4]) == (None, "job_")


def test_a_finished_job_is_fetched_as_a_result_that_serves_in_process(client, tmp_path):
    fit = client.fetch(client.wait(client.submit("sn.fit", ANALYSES["sn.fit"].example)["id"])["id"])
    assert fit.endurance_limit == pytest.approx(247.62, abs=0.01)
    assert fit.job in fit.report(tmp_path / "fit.html").read_text()
    assert sn.kitagawa(field=fit, threshold_intensity=4, cycles=2e6).provenance["inputs"][0]["job"] == fit.job


def test_refusals_name_their_cause_and_a_mistake_uploads_nothing(client, served, tmp_path):
    local = sn.fit(data=examples.WIRE_TESTS, model="basquin")
    (file := tmp_path / "never-uploaded.csv").write_bytes(examples.WIRE_TESTS.read_bytes())
    with pytest.raises(stayline.InputError, match="field: was computed in this process"):
        served(lambda: damage.assess(field=local, spectrum=file))
    with pytest.raises(stayline.InputError, match="model"):
        served(lambda: sn.fit(data=file, model="basqin"))
    assert list(client.datasets(name="never-uploaded")) == []
    with pytest.raises(stayline.InputError, match="data: cannot read"):
        served(lambda: sn.fit(data=tmp_path / "absent.csv", model="basquin"))
    with pytest.raises(JobFailedError, match="area_mm2"):
        served(lambda: damage.assess(field=EC3, signal={"F [kN]": [0, 9]}))


def test_progress_is_reported(client):
    shares = []
    client.compute("tendon.life", ANALYSES["tendon.life"].example, on_progress=shares.append)
    assert (shares[-1], shares) == (1, sorted(shares))


def test_a_file_of_vehicles_gives_the_same_on_a_server(client, tmp_path):
    pd.DataFrame(synthetic_records(150, days=7)).to_csv(file := tmp_path / "weighed.csv", index=False)
    line = {"position_m": [0, 10, 20], "stress_per_kn": [0, 0.16, 0]}
    request = {"influence_line": line, "model": "wim", "records": file}
    served = client.compute("load.traffic", request)
    assert served.summary == stayline.run("load.traffic", request).summary
    assert served.vehicles_per_year == pytest.approx(150 / 7 * 365.25, rel=0.03)
