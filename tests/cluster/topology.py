"""The services of `docker-compose.yml` as processes, with its commands and settings. Addresses and paths differ."""

import json
import re
import secrets
import signal
import subprocess
from pathlib import Path

import psutil
import yaml

from stayline_catalogue.settings import Settings
from stayline_cli.stack import find_valkey
from stayline_cli.tether import Tethered
from stayline_client import Client
from tests.processes import (
    ENVIRONMENT,
    STAYLINE,
    Postgres,
    environment,
    find_weed,
    free_ports,
    is_gone,
    known_to_weed,
    takes_objects,
    until,
)

COMPOSE = Path(__file__).parents[2] / "docker-compose.yml"
GATEWAYS, WORKERS = ("gateway 1", "gateway 2"), ("worker 1", "worker 2")
_STORE_PORTS = [
    "s3.port.grpc",
    *(f"{part}.port{grpc}" for part in ("master", "volume", "filer") for grpc in ("", ".grpc")),
]


class Cluster:
    def __init__(self, folder, worker_program=STAYLINE, **settings):
        self._weed = find_weed()
        self._folder, self._worker_program, self._overrides = folder, worker_program, environment(settings)
        given = {f"{part}_PASSWORD": secrets.token_hex(16) for part in ("DATABASE", "BROKER", "STORE")}
        given["PROCESSES_A_WORKER"] = "1"
        text = re.sub(r"\$\{(\w+):[-?]([^}]*)\}", lambda found: given.get(found[1], found[2]), COMPOSE.read_text())
        self._services, self._running = yaml.safe_load(text)["services"], {}
        names = ["broker", "store", *GATEWAYS, *_STORE_PORTS]
        self._ports = dict(zip(names, free_ports(len(names)), strict=True))
        self.database = Postgres(*self._services["database"]["command"][1:])
        self.database.new_database("stayline", owner="stayline")

    def __enter__(self):
        try:
            self.start("broker", "store")
            create = [*STAYLINE, "keys", "create", "tests", "--scope=admin"]
            self._await_store()
            self.key = subprocess.check_output(
                create, env=self.environment(), text=True, stderr=subprocess.PIPE
            ).strip()
            self.clients = [Client(f"http://127.0.0.1:{self._ports[name]}", api_key=self.key) for name in GATEWAYS]
            self.heal()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.kill(*self._running)
        self.database.close()

    def _local(self, text, name):
        ports = self._ports | {"database": self.database.port}
        text = re.sub(r"\b(database|broker|store):\d{4}", lambda found: f"127.0.0.1:{ports[found[1]]}", text)
        text = re.sub(r"(?<![\w:])(8000|6379|8333)$", str(ports.get(name)), text)
        return re.sub(r"/data$", str(self.folder_of(name)), text).replace("0.0.0.0", "127.0.0.1")

    def folder_of(self, name):
        (folder := self._folder / name.replace(" ", "")).mkdir(exist_ok=True)
        return folder

    def environment(self, name="gateway 1"):
        own = self._services[name.split()[0]].get("environment", {})
        return ENVIRONMENT | {key: self._local(value, name) for key, value in own.items()} | self._overrides

    @property
    def settings(self):
        own = {key.removeprefix("STAYLINE_").lower(): value for key, value in self.environment().items()}
        return Settings(**{key: value for key, value in own.items() if key in Settings.model_fields})

    def start(self, *names):
        for name in names:
            given = [self._local(word, name) for word in self._services[name.split()[0]]["command"]]
            if name == "broker":
                command = [find_valkey(), *given[1:]]
            elif name == "store":
                command = [
                    self._weed,
                    *known_to_weed(given),
                    *(f"-{flag}={self._ports[flag]}" for flag in _STORE_PORTS),
                ]
            else:
                command = [*(self._worker_program if name in WORKERS else STAYLINE), *given]
            logged = ["sh", "-c", 'exec "$@" >>"$0.out" 2>>"$0.log"', str(self._folder / name), *command]
            (self.folder_of(name) / "worker-alive").unlink(missing_ok=True)
            self._running[name] = Tethered(logged, self.environment(name))

    def kill(self, *names):
        """With signal 9, and all its children."""
        for name in names:
            self.database.stop(signal.SIGKILL) if name == "database" else self._running.pop(name).stop()

    def heal(self):
        """Start whatever is not running, and wait until all of it works."""
        self.database.start()
        for name in ("broker", "store", *GATEWAYS, *WORKERS):
            if not (name in self._running and self._running[name].is_alive()):
                self.start(name)
        self._await_store()
        until(lambda: all(client.is_ready() for client in self.clients))
        until(lambda: all((self.folder_of(name) / "worker-alive").exists() for name in WORKERS))

    def _await_store(self):
        until(lambda: takes_objects(self.settings))

    def process(self, name):
        return psutil.Process(self._running[name].pid).children()[0]

    def children(self):
        """The processes that do the workers' work."""
        return [child for name in WORKERS if name in self._running for child in self.process(name).children()]

    def stop_gently(self, name):
        (process := self.process(name)).terminate()
        return lambda: is_gone(process)

    def log(self, name):
        """Every line must be JSON, though the last may be half written."""
        return list(map(json.loads, (self._folder / f"{name}.log").read_text().split("\n")[:-1]))
