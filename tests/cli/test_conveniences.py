"""Examples, files among the parameters, and short ids."""

import json
from collections import Counter

import pytest
from typer.testing import CliRunner

from stayline import InputError, examples
from stayline.registry import ANALYSES
from stayline_cli.main import app


def run(*arguments, params=None):
    return CliRunner().invoke(app, list(map(str, arguments)), input=json.dumps(params), catch_exceptions=False).stdout


def test_every_kind_is_listed_and_has_its_example():
    assert [it["kind"] for it in json.loads(run("analyses", "--json"))] == list(ANALYSES)
    assert "structure.assess" in run("analyses")
    for kind, analysis in ANALYSES.items():
        assert json.loads(run("example", kind)) == json.loads(json.dumps(analysis.example))
    with pytest.raises(InputError, match=r"there are: sn\.fit"):
        run("example", "fit")


def test_a_file_is_uploaded_and_short_ids_are_written_out(client):
    url = f"--url={client.url}"
    params = {"data": {"file": str(examples.WIRE_TESTS), "scales": {"cycles": 2}}, "model": "basquin"}
    fit = run("submit", "sn.fit", "-", url, params=params).strip()
    dataset = client.job_request(fit)["params"]["data"]["dataset"]
    assert client.data(dataset)["cycles"][0].as_py() == 2 * examples.wire_test_columns()["cycles"][0]
    assert json.loads(run("dataset", dataset[:13], "--json", url))["id"] == dataset
    assert json.loads(run("result", fit[4:14], "--json", url))["summary"] == client.result(fit)["summary"]

    load = {"field": {"job": fit[:14]}, "spectrum": {"columns": {"stress_range": [400], "cycles": [1000]}}}
    later = run("submit", "damage.assess", "-", url, params=load).strip()
    assert client.job_request(later)["params"]["field"] == {"job": fit}


def test_an_id_that_fits_several_is_refused(client):
    jobs = client.submit_batch([{"kind": "sn.kitagawa", "params": ANALYSES["sn.kitagawa"].example}] * 17)["jobs"]
    ((shared, _),) = Counter(job["id"][:5] for job in jobs).most_common(1)
    with pytest.raises(InputError, match="give more of it"):
        run("cancel", shared, f"--url={client.url}")
