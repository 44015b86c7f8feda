import json
import re
import subprocess

import openpyxl
import pytest

import stayline
from stayline import examples, sn
from tests.processes import ENVIRONMENT, STAYLINE

CABLE = {"field": examples.WIRE_FIELD, "wires": 200, "length_m": 100, "stress_range": 300, "seed": 1}


def command(*arguments, params=None, **options):
    given = {"input": json.dumps(params), "env": ENVIRONMENT, "timeout": 200, **options}
    return subprocess.run([*STAYLINE, *map(str, arguments)], capture_output=True, text=True, **given)


def test_the_demo_prints_lives_draws_figures_and_stops(tmp_path):
    done = command("demo", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    printed = [float(cell.replace(",", "")) for cell in re.search(r"^ *5% +(.*)", done.stdout, re.M)[1].split()]
    fit = sn.fit(data=examples.WIRE_TESTS, model="ensemble", length_m=1.96, draws=4000, seed=1)
    life = stayline.run("tendon.life", CABLE | {"field": fit}).life[0]
    assert printed == [float(f"{cycles:.3g}") for cycles in (life.confidence_bound, life.cycles, life.predictive)]
    assert "Warning" not in done.stdout
    figures = {"sn_field.svg", "life.svg", "models.svg", "breaks.svg"}
    assert {file.name for file in tmp_path.glob("*/*")} == {*figures, "report.html"}


def test_curves_lists_a_standard_with_its_strengths():
    listed = command("curves", "en1993-1-11:2006").stdout
    assert re.search(r"parallel_wires +air +4, 6 +160 +2e6 +1", listed)
    assert "FAT90" not in listed


def test_upload_submit_and_list(client, tmp_path):
    url = f"--url={client.url}"
    uploaded = command("upload", examples.WIRE_TESTS, "--kind=sn_tests", "--name=[/bold]wires", url)
    assert "[/bold]wires, version 1, 26 rows" in uploaded.stdout
    params = {"data": {"dataset": "[/bold]wires"}, "model": "basquin"}
    done = command("submit", "sn.fit", "-", "--label=by:cli", "--json", "--out", tmp_path, url, params=params)
    assert json.loads(done.stdout)["summary"]["field"]["slope"] == pytest.approx(4.4502, abs=1e-4)
    assert (tmp_path / "percentiles.csv").read_text().startswith('"stress_range","p01"')
    (job,) = json.loads(command("jobs", "--label=by:cli", "--json", url).stdout)
    assert job["id"] in command("jobs", url).stdout
    assert re.search(r"Log likelihood +-26.58", command("result", job["id"], url).stdout)
    command("report", job["id"], url, "--checked-by=B. Øye", cwd=tmp_path)
    page = (tmp_path / f"{job['id']}.html").read_text(encoding="utf-8")
    assert "Dataset [/bold]wires, version 1" in page
    assert "B. Øye" in page
    command("workbook", job["id"], url, "--project=North pylon", cwd=tmp_path)
    assert ("Project", "North pylon") in openpyxl.load_workbook(tmp_path / f"{job['id']}.xlsx")["Report"].values


def test_a_failed_job_exits_with_its_cause(client):
    params = CABLE | {"field": examples.WIRE_FIELD | {"length_m": None}}
    done = command("submit", "tendon.life", "-", "--wait", f"--url={client.url}", params=params)
    assert (done.returncode, "params.field.length_m" in done.stderr, "Traceback" in done.stderr) == (1, True, False)


def test_run_needs_no_server(tmp_path):
    params = {"data": {"file": str(examples.WIRE_TESTS)}, "model": "castillo"}
    done = command("run", "sn.fit", "-", "--json", "--out", tmp_path, params=params)
    assert json.loads(done.stdout)["summary"] == stayline.run("sn.fit", params).summary
    assert (tmp_path / "sn_field.svg").read_text().startswith("<svg")
