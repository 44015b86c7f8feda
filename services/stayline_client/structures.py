"""The client's methods for stored structures."""

import time
from collections.abc import Iterator
from typing import Any, Literal

from stayline_client.connection import Connection, Document, as_json, route
from stayline_client.errors import ServiceError

_LONGEST_POLL = 20


class StructureCalls(Connection):
    def put_structure(self, name: str, *, version: str | None = None, **register: Any) -> Document:
        """Create a structure from `members`, or from a `table` of them, and have it assessed.

        To replace a register, give the `version` that was read, or `*`. It is refused if another has edited it since.
        """
        headers = {"Content-Type": "application/json"}
        if version:
            headers["If-Match"] = version if version == "*" else f'"{version}"'
        return self._repeat("PUT", route("structures", name), content=as_json(register), headers=headers).json()

    def structure(self, name: str, *, wait: float = 0) -> Document:
        """A structure's register as `settings`, and the `summary` of its latest assessment. See `is_current`."""
        return self._get(route("structures", name), wait=wait or None).json()

    def assessed_structure(self, name: str, *, timeout: float | None = None) -> Document:
        """The structure, once its assessment takes in every event and edit. It raises if that assessment fails."""
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        while True:
            structure = self.structure(name, wait=max(min(_LONGEST_POLL, deadline - time.monotonic()), 0))
            if structure["is_current"] and not structure["is_assessing"]:
                return structure
            if structure["error"] and not structure["is_assessing"]:
                raise ServiceError(f"structure {name!r} could not be assessed: {structure['error']}", 409, "conflict")
            if time.monotonic() >= deadline:
                raise TimeoutError(f"structure {name!r} is still being assessed")

    def structures(self) -> Iterator[Document]:
        """The structures, newest first."""
        return self._pages("/v1/structures")

    def delete_structure(self, name: str) -> None:
        """Delete a structure with its events. Its assessments stay as jobs."""
        self._send("DELETE", route("structures", name))

    def export_members(self, name: str, format: Literal["csv", "xlsx", "parquet", "json"] = "csv") -> bytes:
        """A structure's members as a file of one row each, which can be uploaded and read again."""
        return self._get(route("structures", name, "members"), format=format).content

    def add_event(self, name: str, **event: Any) -> Document:
        """Record an event: its `type`, `member` and `at`, and so on. One with an `id` is never recorded twice."""
        return self._write("POST", route("structures", name, "events"), event)

    def withdraw_event(self, name: str, event_id: str, *, reason: str | None = None) -> None:
        """Withdraw an event. It stays in the record, and no longer counts."""
        self._repeat("DELETE", route("structures", name, "events", event_id), {"reason": reason})

    def events(self, name: str, *, member: str | None = None) -> Iterator[Document]:
        """A structure's events, or one member's, the last recorded first."""
        return self._pages(route("structures", name, "events"), member=member)

    def assess_structure(self, name: str) -> Document:
        """Have a structure assessed now. Gives the job."""
        return self._repeat("POST", route("structures", name, "assessments")).json()

    def assessments(self, name: str) -> Iterator[Document]:
        """A structure's assessments, newest first, each with its causes and its job."""
        return self._pages(route("structures", name, "assessments"))

    def member_history(self, name: str, member: str) -> Iterator[Document]:
        """One member's figures in each assessment, newest first."""
        return self._pages(route("structures", name, "history"), member=member)
