"""Reading every object that the records need, to find those that are damaged or missing."""

from collections.abc import Iterator
from enum import StrEnum
from typing import NamedTuple

from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.errors import LostError, MissingError, UnavailableError
from stayline_catalogue.maintenance.garbage import is_needed
from stayline_catalogue.maintenance.inventory import Needed, inventory
from stayline_catalogue.maintenance.repairs import Repairs


class Verdict(StrEnum):
    WHOLE = "whole"
    UNPROVEN = "without a checksum until now"
    REPAIRED = "repaired"
    DAMAGED = "damaged"
    MISSING = "missing"
    UNREADABLE = "unreadable"

    @property
    def is_loss(self) -> bool:
        return self in (Verdict.DAMAGED, Verdict.MISSING, Verdict.UNREADABLE)


class Finding(NamedTuple):
    item: Needed
    verdict: Verdict
    remark: str = ""

    def __str__(self) -> str:
        return f"{self.verdict.capitalize()}: {self.item.role}, {self.remark}"


def verify(catalogue: Catalogue, repairs: Repairs | None = None) -> Iterator[Finding]:
    """Yield a finding for each object. This is safe while the service runs."""
    for item in inventory(catalogue.database):
        verdict = _verdict(catalogue, item)
        if not verdict.is_loss:
            yield Finding(item, verdict)
            continue
        with catalogue.database.read() as session:
            if not is_needed(session, item.key):
                # Its record was deleted meanwhile.
                continue
        try:
            source = repairs.put_back(item) if repairs else None
        except LostError as error:
            yield Finding(item, verdict, f"{item.key}: {error}")
        else:
            yield Finding(item, Verdict.REPAIRED, f"from {source}") if source else Finding(item, verdict, item.key)


def _verdict(catalogue: Catalogue, item: Needed) -> Verdict:
    # A server that finds the damage itself answers as if it were away, so that is told from an outage by asking again.
    for _ in range(2):
        try:
            return Verdict.WHOLE if item.verify(catalogue.store) else Verdict.UNPROVEN
        except LostError as error:
            return Verdict.MISSING if isinstance(error, MissingError) else Verdict.DAMAGED
        except UnavailableError:
            catalogue.store.prepare()
    return Verdict.UNREADABLE
