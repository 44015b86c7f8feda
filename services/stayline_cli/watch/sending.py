"""Taking one finished file to its channels, in steps that are all safe to repeat."""

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path, PurePosixPath
from typing import Any
from zoneinfo import ZoneInfo

from stayline import InputError
from stayline_client import Client, JobFailedError, ServiceError

_LONGEST_NAME = 200
_JOB_SECONDS = 600
"""A batch that is not counted in this time is reported as an outage, and then waited for again."""
_UPLOAD_TRIES = 3


def is_outage(error: ServiceError) -> bool:
    """Whether the fault lies with the service or the way to it, and so will pass."""
    return error.status in (None, 408, 429, 502, 503, 504)


@dataclass
class Sender:
    client: Client
    reading: Mapping[str, Any]
    """The options of an upload."""
    batch: Mapping[str, Any]
    """The options of a feed."""
    name_format: str | None = None
    _jobs: dict[tuple[str, str | None], str] = field(default_factory=dict)
    """The job of each dataset and start that has not been seen to end, so that an outage queues no second one."""

    def start_of(self, name: str) -> str | None:
        """The time of a file's first sample, if its name is to give it."""
        if not self.name_format:
            return None
        try:
            start = datetime.strptime(PurePosixPath(name).name, self.name_format)
        except (ValueError, re.error):
            raise InputError(f"its name does not fit --name-format {self.name_format!r}") from None
        if start.tzinfo is None:
            start = start.replace(tzinfo=ZoneInfo(self.reading.get("timezone", "UTC")))
            if start.utcoffset() != start.replace(fold=1).utcoffset():
                raise InputError("the time in its name is ambiguous, because the clocks change then")
        return start.isoformat()

    def is_stored(self, dataset_id: str) -> bool:
        try:
            self.client.dataset(dataset_id)
        except ServiceError as error:
            if error.code != "not_found":
                raise
            return False
        return True

    def dataset_of(self, copy: Path, name: str, sha256: str) -> str:
        """The id of the file's dataset. It is uploaded only if the service does not have it, read in the same way."""
        printable = "".join(character if character.isprintable() else "?" for character in name)
        name = printable[-_LONGEST_NAME:]
        read_as = hashlib.sha256(json.dumps(self.reading, sort_keys=True).encode()).hexdigest()[:16]
        for _ in range(_UPLOAD_TRIES):
            for dataset in self.client.datasets(name=name, kind="signal"):
                if dataset["sha256"] == sha256 and dataset["metadata"].get("watch") == read_as:
                    return dataset["id"]
            try:
                return self.client.upload(copy, "signal", name=name, metadata={"watch": read_as}, **self.reading)["id"]
            except ServiceError as error:
                # A file that always breaks its connection must not hold up the others, as an outage does.
                if error.status is not None or not self.client.is_ready():
                    raise
        raise InputError("the service answers, but its upload breaks off each time; it may be too large")

    def feed(self, dataset_id: str, start: str | None) -> dict[str, Any]:
        """Feed a dataset to the channels of its columns' names, and return the job's result."""
        batch = (dataset_id, start)
        if batch not in self._jobs:
            self._jobs[batch] = self.client.feed_all(dataset_id, start=start, skip_unknown=True, **self.batch)["id"]
        job_id = self._jobs[batch]
        try:
            self.client.wait(job_id, timeout=_JOB_SECONDS)
            result = self.client.result(job_id)
        except TimeoutError as error:
            raise ServiceError(f"{error}; is a worker running?") from None
        except (JobFailedError, ServiceError) as error:
            if not (isinstance(error, ServiceError) and is_outage(error)):
                del self._jobs[batch]
            raise
        del self._jobs[batch]
        return result
