"""Keeping each channel's alarm, life and health in its record, for lists and metrics, and announcing changes."""

import logging
from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from sqlalchemy import func, or_, select
from sqlalchemy.orm import Session, undefer

from stayline_catalogue.channels.reading.state import Standing
from stayline_catalogue.channels.records import NEVER, Channel
from stayline_catalogue.channels.views import Health, RemainingLife
from stayline_catalogue.database.connection import Database
from stayline_catalogue.database.records import now
from stayline_catalogue.errors import UnavailableError
from stayline_catalogue.webhooks.outbox import announce

log = logging.getLogger(__name__)

_AT_ONCE = 50
"""The most channels whose spectra are held together, and the most that one sweep reviews."""


class _Findings(NamedTuple):
    seen: Channel
    probabilities: dict[str, Any]
    life: RemainingLife | None
    health: Health


def review(database: Database, names: Sequence[str]) -> None:
    """Review channels. Any number of processes may do so at once, and each change is still announced once."""
    for start in range(0, len(names), _AT_ONCE):
        named = select(Channel).where(Channel.name.in_(names[start : start + _AT_ONCE])).order_by(Channel.number)
        with database.read() as session:
            channels = session.scalars(named.options(undefer(Channel.posterior))).all()
            standings = [Standing(session, channel) for channel in channels]
        found = {each.seen.name: each for each in filter(None, map(_findings, standings))}
        with database.write() as session:
            for channel in session.scalars(named.with_for_update(key_share=True)).all():
                if channel.name in found and _is_news(channel, found[channel.name]):
                    _record(session, channel, found[channel.name])


def review_overdue(database: Database, changed_before: datetime) -> None:
    """Review the channels that have fallen silent, and those whose worker died between a batch and its review."""
    is_behind = (Channel.reviewed_revision < Channel.revision) & (Channel.updated_at < changed_before)
    some = select(Channel.name).where(or_(is_behind, Channel.review_at <= now())).order_by(func.random())
    review(database, [row.name for row in database.rows(some.limit(_AT_ONCE))])


def _findings(standing: Standing) -> _Findings | None:
    try:
        return _Findings(standing.channel, standing.probabilities(), standing.remaining_life(), standing.health())
    except UnavailableError:
        raise
    except Exception:
        # One such channel must not keep the others from their alarms.
        log.exception("channel %r cannot be assessed", standing.channel.name)
        return None


def _is_news(channel: Channel, findings: _Findings) -> bool:
    seen = findings.seen
    if channel.created_at != seen.created_at or channel.reviewed_revision > seen.revision:
        return False
    # Only silence comes about with no new revision.
    return channel.reviewed_revision < seen.revision or findings.health.state == "silent"


def _record(session: Session, channel: Channel, findings: _Findings) -> None:
    seen, probabilities, life, health = findings
    reasons = [reason.model_dump(mode="json") for reason in health.reasons]
    if url := seen.settings.get("webhook"):
        if channel.is_in_alarm != probabilities["is_in_alarm"]:
            event = "channel.alarm" if probabilities["is_in_alarm"] else "channel.clear"
            limit = {"alarm_probability": seen.settings["alarm_probability"]}
            announce(session, url, event, seen.name, {"name": seen.name, **probabilities, **limit})
        if [reason["code"] for reason in channel.health_reasons] != [reason["code"] for reason in reasons]:
            data = {"name": seen.name, "state": health.state, "previous_state": channel.health_state}
            announce(session, url, "channel.health", seen.name, data | {"reasons": reasons})
    channel.failure_probability = probabilities["failure_probability"]
    channel.failure_probability_bound = probabilities.get("failure_probability_bound")
    channel.predictive = probabilities.get("predictive")
    channel.remaining_years = None
    if life:
        channel.remaining_years = NEVER if life.years is None else life.years
        channel.life_probability = life.probability
    channel.is_in_alarm = probabilities["is_in_alarm"]
    if channel.health_state != health.state:
        channel.health_since = health.since
    channel.health_state = health.state
    channel.health_reasons = reasons
    channel.review_at = None if health.state == "silent" else health.silent_at
    channel.reviewed_revision = seen.revision
