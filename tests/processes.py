"""Real servers and workers for the tests, all on loopback."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

import psutil
import psycopg
import pytest

from stayline_catalogue.errors import UnavailableError
from stayline_catalogue.settings import Settings
from stayline_catalogue.stores import open_store
from stayline_cli.stack import find_valkey
from stayline_cli.tether import Tethered
from stayline_client import Client

STAYLINE = [sys.executable, "-m", "stayline_cli"]
# Whatever the developer's own settings, no AWS library may find an account or look for a machine's role.
for name in [name for name in os.environ if name.startswith("AWS_")]:
    del os.environ[name]
os.environ["AWS_EC2_METADATA_DISABLED"] = "true"
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("STAYLINE_")}


def until(condition, seconds=90):
    started = time.monotonic()
    while not (found := condition()):
        waited = time.monotonic() - started
        assert waited < seconds, "timed out"
        # Less often as the wait grows, since asking takes processor time from what is awaited.
        time.sleep(min(0.02 + waited / 20, 0.1))
    return found


def free_ports(count):
    with ExitStack() as held:
        return [held.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def up(folder, workers=1, **settings):
    """`stayline up`, as a user starts it. Yields the process and a client."""
    command = [*STAYLINE, "up", "--port=0", f"--data-dir={folder}", f"--workers={workers}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment(settings)) as process:
        try:
            with Client(re.search(r"http://\S+", process.stdout.readline())[0]) as client:
                yield process, client
        finally:
            process.terminate()


def environment(settings):
    return ENVIRONMENT | {f"STAYLINE_{name.upper()}": str(value) for name, value in settings.items()}


@contextmanager
def gateway(folder, **settings):
    """A gateway alone, with its broker but no worker. Yields its URL."""
    port, broker_port = free_ports(2)
    given = environment({"data_dir": folder, "broker_url": f"redis://127.0.0.1:{broker_port}", **settings})
    with ExitStack() as running:
        running.callback(start_valkey(broker_port, folder).stop)
        running.callback(Tethered([*STAYLINE, "gateway", f"--port={port}", "--log-level=error"], given).stop)
        until(lambda: accepts(port))
        yield f"http://127.0.0.1:{port}"


def start_valkey(port, folder):
    options = ["--bind", "127.0.0.1", "--port", str(port), "--logfile", os.devnull, "--dir", str(folder), "--save", ""]
    broker = Tethered([find_valkey(), *options])
    until(lambda: accepts(port))
    return broker


def accepts(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True


def lacking(message):
    """Skip the test that needs a missing program, unless every program must be there."""
    assert not os.environ.get("REQUIRE_SYSTEM_TOOLS"), message
    pytest.skip(message)


class Postgres:
    """The system's own, which refuses to run as root."""

    def __init__(self, *options):
        found = shutil.which("initdb") or max(map(str, Path("/usr/lib/postgresql").glob("*/bin/initdb")), default=None)
        if found is None:
            lacking("PostgreSQL is not installed; Debian's package is postgresql")
        self._bin, self._folder = Path(found).resolve().parent, Path(tempfile.mkdtemp())
        (self.port,), self._as_user, self._options, self._server = free_ports(1), [], options, None
        if os.geteuid() == 0:
            shutil.chown(self._folder, "postgres")
            self._as_user = ["setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups"]
        initdb = [
            self._bin / "initdb",
            "-D",
            self._folder,
            *["-U", "tests", "-A", "trust", "-N", "-E", "UTF8", "--locale=C"],
        ]
        subprocess.run([*self._as_user, *initdb], check=True, capture_output=True, cwd="/")
        self.start()

    def start(self):
        if not (self._server and self._server.is_alive()):
            options = ["-D", self._folder, "-h", "127.0.0.1", "-p", self.port, "-k", "", "-c", "log_min_messages=panic"]
            self._server = Tethered([*self._as_user, *map(str, [self._bin / "postgres", *options, *self._options])])
            until(self._answers)

    def _answers(self):
        with suppress(psycopg.OperationalError), psycopg.connect(self._url("postgres")):
            return True

    def _url(self, database):
        return f"postgresql://tests@127.0.0.1:{self.port}/{database}"

    def new_database(self, name=None, owner=None):
        name = name or f"d{uuid.uuid4().hex}"
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            if owner:
                connection.execute(f"CREATE ROLE {owner} LOGIN")
            connection.execute(f"CREATE DATABASE {name} OWNER {owner or 'tests'}")
        return self._url(name)

    @property
    def process(self):
        return psutil.Process(self._server.pid)

    def stop(self, how=signal.SIGQUIT):
        """Its children leave its process group, so they are found one by one."""
        if self._server.is_alive():
            family = self.process.children(recursive=True)
            for process in family:
                with suppress(psutil.NoSuchProcess):
                    process.send_signal(how)
            until(lambda: all(map(is_gone, family)))
            psutil.wait_procs(family, timeout=1)
        self._server.stop()

    def close(self):
        self.stop()
        shutil.rmtree(self._folder)


def find_weed():
    return shutil.which("weed") or lacking("SeaweedFS is not on the PATH as `weed`; conda-forge's package is seaweedfs")


def known_to_weed(flags):
    """The flags without the one that closes the Lance port, if this SeaweedFS is too old to have that port."""
    return [flag for flag in flags if not flag.startswith("-s3.port.lance") or "-s3.port.lance" in _weed_help()]


@cache
def _weed_help():
    return subprocess.run([find_weed(), "server", "-h"], capture_output=True, text=True, check=False).stderr


@contextmanager
def seaweedfs(folder):
    """Yields the settings of an S3 store."""
    keys = {"accessKey": "tests", "secretKey": "only-for-tests"}
    identity = {"name": "tests", "credentials": [keys], "actions": ["Admin", "Read", "List", "Write"]}
    (config := folder / "s3.json").write_text(json.dumps({"identities": [identity]}))
    names = [f"{part}.port{grpc}" for part in ("s3", "master", "volume", "filer") for grpc in ("", ".grpc")]
    ports = dict(zip(names, free_ports(len(names)), strict=True))
    flags = (
        "-s3 -ip=127.0.0.1 -ip.bind=127.0.0.1 -master.telemetry=false -s3.port.iceberg=0 -s3.port.lance=0 "
        "-volume.preStopSeconds=0 -volume.max=0 -master.volumeSizeLimitMB=256 -volume.minFreeSpace=100MiB"
    )
    weed = [find_weed(), "-logtostderr=false", f"-logdir={folder}", "server"]
    places = [f"-s3.config={config}", f"-dir={folder}", *(f"-{name}={port}" for name, port in ports.items())]
    server = Tethered([*weed, *known_to_weed(flags.split()), *places])
    settings = {
        "s3_endpoint": f"http://127.0.0.1:{ports['s3.port']}",
        "s3_access_key": keys["accessKey"],
        "s3_secret_key": keys["secretKey"],
    }

    try:
        until(lambda: takes_objects(Settings(**settings)))
        yield settings
    finally:
        server.stop()


def takes_objects(settings):
    with suppress(UnavailableError):
        store = open_store(settings)
        store.prepare()
        store.put("probe", b"")
        return True
