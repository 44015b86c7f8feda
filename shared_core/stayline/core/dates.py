"""The dates that a record may have."""

from datetime import UTC, datetime

EARLIEST = datetime(1900, 1, 1, tzinfo=UTC)
LATEST = datetime(2150, 1, 1, tzinfo=UTC)
"""Any two times from `EARLIEST` to this differ by a number of nanoseconds that fits in 64 bits."""


def plausible_date(moment: datetime) -> datetime:
    if not EARLIEST < moment < LATEST:
        raise ValueError(f"must be between the years {EARLIEST.year} and {LATEST.year}")
    return moment
