"""The faults of the soak, which strike its own cluster at random."""

import random
import threading
from collections import Counter
from contextlib import suppress
from itertools import takewhile

import psutil

from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.errors import MissingError, UnavailableError
from stayline_catalogue.maintenance.repairs import Repairs
from stayline_catalogue.maintenance.verification import verify
from tests.cluster.topology import GATEWAYS, WORKERS, Cluster
from tests.damage import flipped
from tests.processes import until

_VICTIMS = {"a child": 6, **dict.fromkeys((*WORKERS, *GATEWAYS), 2), "broker": 2, "database": 2, "store": 4}
_FOLDERS = ("datasets", "results", "samples", "parts", "checksums")


class Faults(threading.Thread):
    """Every few seconds it harms an object of each kind, kills a process, and starts that again."""

    def __init__(self, cluster: Cluster, catalogue: Catalogue, job_ids: list[str]) -> None:
        super().__init__()
        self._cluster = cluster
        self._catalogue = catalogue
        self._job_ids = job_ids
        self._draw = random.Random(0)
        self._done = threading.Event()
        self._failure: BaseException | None = None
        self.kills = Counter[str]()
        self.harms = 0
        self.harmed: dict[str, bytes] = {}
        """What each harmed object was before."""

    def __enter__(self) -> "Faults":
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self.join()
        if self._failure:
            raise self._failure

    def run(self) -> None:
        try:
            while not self._done.wait(self._draw.uniform(0, 4)):
                # A store that has just started may not yet give every object.
                with suppress(UnavailableError):
                    self._repair_datasets()
                    for folder in _FOLDERS:
                        self._harm(folder)
                self._kill()
        except BaseException as error:
            self._failure = error

    def _kill(self) -> None:
        (victim,) = self._draw.choices(list(_VICTIMS), list(_VICTIMS.values()))
        self.kills[victim] += 1
        if victim == "a child":
            with suppress(psutil.NoSuchProcess, IndexError):
                self._draw.choice(self._cluster.children()).kill()
        else:
            if victim == "store" and self.kills[victim] % 2 == 0:
                until(self._cluster.stop_gently(victim))
            self._cluster.kill(victim)
        self._cluster.heal()

    def _repair_datasets(self) -> None:
        """As an operator would, or soon no job could read one. Datasets come first in a verification."""
        findings = verify(self._catalogue, Repairs(self._catalogue))
        list(takewhile(lambda found: found.item.key.startswith(("originals/", "datasets/")), findings))

    def _harm(self, folder: str) -> None:
        """Flip a bit of one object, cut it short or remove it, behind the back of the checksums."""
        backend = self._catalogue.store.backend
        if folder == "results":
            if not self._job_ids:
                return
            folder = f"results/{self._draw.choice(self._job_ids)}"
        keys = [item.key for item in backend.under(folder) if item.size]
        if not keys:
            return
        key = self._draw.choice(keys)
        try:
            content = backend.get(key)
        except MissingError:
            return
        self.harmed.setdefault(key, content)
        (how,) = self._draw.choices(["flip", "cut", "remove"], [4, 1, 1])
        if how == "flip":
            backend.put(key, flipped(content, self._draw.randrange(8 * len(content))))
        elif how == "cut":
            backend.put(key, content[: self._draw.randrange(len(content))])
        else:
            backend.delete(key)
        self.harms += 1
