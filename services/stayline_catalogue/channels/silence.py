"""When a channel is taken to have fallen silent, and which dates are taken to lie in the future."""

from datetime import UTC, datetime, timedelta
from itertools import pairwise
from statistics import median

from stayline_catalogue.channels.records import Channel
from stayline_catalogue.database.records import now

_AHEAD = timedelta(days=1)
"""A logger set to the wrong time zone is less far ahead than this."""
_ARRIVALS_KEPT = 12
_LEAST_ARRIVALS = 3
_INTERVALS_MISSED = 3
_LEAST_PATIENCE_SECONDS = 30


def horizon() -> datetime:
    """Samples from this time on are dated in the future."""
    return now() + _AHEAD


def note_arrival(channel: Channel, seconds: float) -> None:
    """Note that a batch of so many seconds has come. Batches that come faster than they last are one delivery."""
    moment = now().timestamp()
    earlier = channel.arrivals
    if earlier and moment - earlier[-1] < seconds / 2:
        earlier = earlier[:-1]
    channel.arrivals = [*earlier, moment][-_ARRIVALS_KEPT:]


def silent_at(channel: Channel) -> datetime | None:
    """The time at which the channel is silent if nothing more comes. None while there is no telling."""
    if channel.is_carried_over:
        return None
    if seconds := channel.settings.get("silent_after_seconds"):
        return (channel.last_sample_at or channel.created_at) + timedelta(seconds=seconds)
    if len(channel.arrivals) < _LEAST_ARRIVALS:
        return None
    usual = median(later - earlier for earlier, later in pairwise(channel.arrivals))
    return datetime.fromtimestamp(channel.arrivals[-1] + max(_INTERVALS_MISSED * usual, _LEAST_PATIENCE_SECONDS), UTC)


def is_silent(channel: Channel) -> bool:
    deadline = silent_at(channel)
    return deadline is not None and deadline <= now()
