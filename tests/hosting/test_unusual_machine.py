"""One `stayline up` with everything against it at once.

Its pool spawns children as on macOS, its installation and home are read-only, its locale is ASCII, its broker is Redis,
its database is behind PgBouncer, and its users reach it through nginx under a path.
"""

import json
import os
import re
import shutil
import socket
import subprocess
import time
from contextlib import ExitStack, closing
from pathlib import Path
from types import SimpleNamespace

import httpx
import psutil
import pytest
from playwright.sync_api import expect

import stayline
from stayline import examples
from stayline.registry import ANALYSES
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.settings import Settings
from stayline_client import Client
from tests.gateway.conftest import browser  # noqa: F401
from tests.hosting.servers import nginx, pgbouncer, tool
from tests.processes import STAYLINE, environment, until

ROOT = Path(__file__).parents[2]
PREFIX = "/tools/fatigue"
NAME = "Øresund Δσ"
KITAGAWA = ANALYSES["sn.kitagawa"].example
AS_ON_MACOS = """
import sys
if "worker" in sys.orig_argv:
    import billiard
    billiard.set_start_method("spawn")
"""


def install_read_only(folder):
    for source in ("shared_core", "services", "worker"):
        shutil.copytree(ROOT / source, folder, dirs_exist_ok=True, ignore=shutil.ignore_patterns("*.nb[ic]"))
    (folder / "sitecustomize.py").write_text(AS_ON_MACOS)
    set_modes(folder, 0o555)


def set_modes(folder, mode):
    for path in (folder, *folder.rglob("*")):
        path.chmod(mode)


@pytest.fixture(scope="module")
def machine(tmp_path_factory, postgres):
    folder = tmp_path_factory.mktemp("unusual")
    installed, programs, scratch, data = (folder / name for name in ("installed", "bin", "tmp", "data"))
    programs.mkdir()
    scratch.mkdir()
    (programs / "redis-server").symlink_to(tool("redis-server"))
    # Root may write anywhere until it gives that up.
    humbly = [tool("setpriv", "util-linux"), "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    with ExitStack() as running:
        database_url = running.enter_context(pgbouncer(postgres.new_database()))
        install_read_only(installed)
        running.callback(set_modes, installed, 0o755)
        with closing(Catalogue(Settings(data_dir=data, database_url=database_url))) as catalogue:
            catalogue.prepare()
            _, key = catalogue.keys.create("tests", "admin")
        given = environment({"database_url": database_url, "path_prefix": PREFIX, "api_key": key})
        given = {name: value for name, value in given.items() if not name.startswith(("NUMBA_", "XDG_"))}
        given |= {"PYTHONPATH": str(installed), "HOME": str(installed), "PATH": str(programs), "TMPDIR": str(scratch)}
        given |= {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}

        command = [*humbly, *STAYLINE, "up", "--port=0", f"--data-dir={data}", "--workers=1", "--log-level=info"]
        log = running.enter_context((folder / "log").open("w"))
        up = running.enter_context(subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, text=True, env=given))
        running.callback(up.terminate)
        ready = up.stdout.readline()
        assert ready, (folder / "log").read_text()
        direct = re.search(r"http://[\d.:]+", ready)[0]
        proxy = running.enter_context(nginx(manuals_location().replace("http://127.0.0.1:8000", direct)))

        def run(*words):
            command = [*humbly, *STAYLINE, *words]
            done = subprocess.run(command, env=given | {"STAYLINE_URL": proxy + PREFIX}, capture_output=True)
            assert done.returncode == 0, done.stderr
            return done.stdout.decode("ascii")

        headers = {"Authorization": f"Bearer {key}"}
        yield SimpleNamespace(
            client=running.enter_context(Client(proxy + PREFIX, api_key=key)),
            http=running.enter_context(httpx.Client(base_url=proxy, headers=headers, trust_env=False, timeout=90)),
            idle=running.enter_context(used_connection(direct)),
            idle_since=time.monotonic(),
            family=lambda: psutil.Process(up.pid).children(recursive=True),
            direct=direct,
            folder=folder,
            key=key,
            run=run,
        )


def manuals_location():
    return re.search(r"```nginx\n(.*?)```", (ROOT / "docs/operations.md").read_text(encoding="utf-8"), re.DOTALL)[1]


def used_connection(url):
    connection = socket.create_connection(("127.0.0.1", httpx.URL(url).port), timeout=60)
    assert is_answered(connection)
    return connection


def is_answered(connection):
    connection.sendall(b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n")
    answer = b""
    while not answer.endswith(b"}") and (more := connection.recv(4096)):
        answer += more
    return answer.startswith(b"HTTP/1.1 200")


def children(machine):
    return [process for process in machine.family() if "spawn_main" in " ".join(process.cmdline())]


def test_a_spawned_child_compiles_computes_and_logs(machine):
    signal = machine.client.upload(f"{NAME} [MPa]\n0\n90\n-20\n50\n0\n".encode(), "signal", name=NAME)
    job = machine.client.submit("load.rainflow", {"signal": {"dataset": NAME}}, labels={"site": NAME})["id"]
    assert machine.client.wait(job, timeout=180)["labels"] == {"site": NAME}
    expected = stayline.run("load.rainflow", {"signal": {"columns": {NAME: [0, 90, -20, 50, 0]}}})
    assert machine.client.table(job, "spectrum").to_pydict() == expected.tables["spectrum"].to_pydict()
    assert NAME in machine.client.report(job)
    assert machine.client.result(job)["provenance"]["inputs"][0]["dataset"] == signal["id"]

    assert children(machine)
    assert "redis-server" in [process.name() for process in machine.family()]
    assert list((machine.folder / "tmp").rglob("*.nbi")), "the next child should not have to compile again"
    assert not list((machine.folder / "installed").rglob("*.nbi"))
    until(lambda: re.search(f"INFO worked for .* job_id='{job}'", (machine.folder / "log").read_text()))


def test_a_child_that_dies_is_replaced(machine):
    for child in children(machine):
        child.kill()
    served = machine.client.run("sn.kitagawa", KITAGAWA, timeout=180)
    assert served["summary"] == stayline.run("sn.kitagawa", KITAGAWA).summary


def test_the_command_line_reads_and_shows_any_text(machine):
    table = machine.folder / "record.csv"
    table.write_text(f"{NAME} [MPa]\n1\n20\n3\n", encoding="utf-8")
    assert r"\xd8resund" in machine.run("upload", table, "--kind=signal")
    assert NAME in str(machine.client.dataset("record")["columns"])

    params = machine.folder / "params.json"
    params.write_text(json.dumps({"signal": {"file": str(table)}}), encoding="utf-8")
    assert r"\xd8resund" in machine.run("run", "load.rainflow", params, f"--out={machine.folder / 'counted'}")
    assert NAME in (machine.folder / "counted/report.html").read_text(encoding="utf-8")


def test_every_link_leads_through_the_proxy(machine):
    http = machine.http
    job = {"kind": "sn.kitagawa", "params": KITAGAWA}
    http.put(f"{PREFIX}/v1/channels/a", json={"sample_rate_hz": 1, "field": {"model": "ec3", "category": 71}})
    answers = [
        http.post(f"{PREFIX}/v1/jobs", json=job),
        http.post(f"{PREFIX}/v1/batches", json={"jobs": [job]}),
        http.post(f"{PREFIX}/v1/datasets?kind=sn_tests", content=examples.WIRE_TESTS.read_bytes()),
        http.post(f"{PREFIX}/v1/channels/a/batches", json={"start": "2026-01-01T00:00:00Z", "values": [0, 1]}),
        http.get(f"{PREFIX}/v1/jobs/?limit=1"),
    ]
    links = [answer.headers["location"] for answer in answers]
    result = machine.client.result(machine.client.wait(answers[0].json()["id"], timeout=180)["id"])
    links += [result["tables"]["curves"]["href"], result["figures"]["kitagawa"]["href"]]
    links += re.findall(r"""(?:src=|href=|url: )["']([^"']+)""", http.get(f"{PREFIX}/docs").text)
    assert [link for link in links if not (link.startswith(f"{PREFIX}/") and http.get(link).is_success)] == []
    assert http.get(f"{PREFIX}/openapi.json").json()["servers"] == [{"url": PREFIX}]


@pytest.mark.parametrize("prefix", ["", PREFIX], ids=["stripped by the proxy", "passed on"])
def test_the_prefix_changes_nothing_about_who_may_ask(machine, prefix):
    with httpx.Client(base_url=machine.direct + prefix, trust_env=False) as stranger:
        paths = ["/healthz", "/dashboard/app.js", "/v1/jobs", "/v1/jobs/job_0", "/metrics", f"{PREFIX}/v1/jobs"]
        assert [stranger.get(path).status_code for path in paths] == [200, 200, 401, 401, 401, 401]
    assert httpx.get(machine.direct + PREFIX, trust_env=False).headers["location"] == f"{PREFIX}/"


def test_the_dashboard_works_under_the_prefix(machine, browser):  # noqa: F811
    job = machine.client.wait(machine.client.submit("sn.kitagawa", KITAGAWA)["id"], timeout=180)["id"]
    with closing(browser.new_context()) as context:
        context.add_init_script(f"sessionStorage.setItem('key', '{machine.key}')")
        page = context.new_page()
        refused = []
        page.on("response", lambda answer: answer.status >= 400 and refused.append(answer.url))
        page.goto(f"{machine.client.url}#/jobs/{job}")
        expect(page.locator("main svg").first).to_be_visible()
    assert refused == []


def test_an_idle_connection_is_kept_for_the_balancer(machine):
    """It has been idle through the other tests. Left to itself, uvicorn would close it after five seconds."""
    machine.idle.settimeout(max(machine.idle_since + 6 - time.monotonic(), 0.01))
    with pytest.raises(TimeoutError):
        machine.idle.recv(1)
    machine.idle.settimeout(60)
    assert is_answered(machine.idle)
    assert Settings().keep_alive_seconds > 600
