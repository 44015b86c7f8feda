"""`/metrics`, for Prometheus. All but the requests' own figures come from SQL, and are the same at every gateway."""

import asyncio
from collections.abc import Iterable, Iterator
from itertools import accumulate, product
from typing import get_args

from fastapi import APIRouter, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Histogram, Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.registry import Collector
from prometheus_client.utils import floatToGoString
from sqlalchemy import func, select
from sqlalchemy.orm import Session

from stayline.registry import ANALYSES
from stayline.structure.analyses.assess.summary import MemberState
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.channels.channels import FEED_KIND
from stayline_catalogue.channels.counting.recounts import RECOUNT_KIND
from stayline_catalogue.channels.records import Channel
from stayline_catalogue.channels.views import HealthState
from stayline_catalogue.database.records import UNFINISHED, Job, JobState, Task, TaskState, now
from stayline_catalogue.errors import UnavailableError
from stayline_catalogue.observability.counters import SECONDS_BUCKETS, Counter
from stayline_catalogue.structures.records import AssessmentRow, Structure
from stayline_catalogue.webhooks.outbox import Delivery
from stayline_gateway.health import checks
from stayline_gateway.probes import Probe

router = APIRouter(tags=["operations"])

_PATIENCE_SECONDS = 4
"""How long a part may take to answer. Prometheus drops a whole scrape that takes 10 s."""
_KINDS = (*ANALYSES, FEED_KIND, RECOUNT_KIND)
_OWN_FAULTS = ("internal_error", "worker_lost")
"""The causes of failure for which an operator is alerted."""


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
async def get_metrics(request: Request) -> Response:
    return Response(await request.app.state.metrics.text(), media_type=CONTENT_TYPE_LATEST)


class Metrics:
    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._parts = {part: Probe(check) for part, check in checks(catalogue).items()}
        self._figures = Probe(self._from_database)
        self.requests = Histogram(
            "stayline_request_seconds", "This gateway's requests", ["route", "status"], registry=None
        )

    async def text(self) -> bytes:
        """Ask every part at once. What a part cannot tell in time is left out."""
        parts, figures = await asyncio.gather(self._parts_up(), self._figures_in_time())
        return _as_text([parts, *self.requests.collect()]) + figures

    async def _parts_up(self) -> Metric:
        parts = GaugeMetricFamily("stayline_part_up", "Whether a part of the service answers", labels=["part"])
        for part, is_up in zip(self._parts, await asyncio.gather(*map(_is_up, self._parts.values())), strict=True):
            parts.add_metric([part], is_up)
        return parts

    async def _figures_in_time(self) -> bytes:
        try:
            return await self._figures.answer(_PATIENCE_SECONDS)
        except UnavailableError:
            return b""

    def _from_database(self) -> bytes:
        with self._catalogue.database.read() as session:
            families = [*_queue(session), *_attention(session), *_channels(session), *_structures(session)]
            families += _totals(session)
        return _as_text(families)


async def _is_up(part: Probe[object]) -> bool:
    try:
        await part.answer(_PATIENCE_SECONDS)
    except UnavailableError:
        return False
    return True


def _as_text(families: Iterable[Metric]) -> bytes:
    class Given(Collector):
        def collect(self) -> Iterable[Metric]:
            return families

    registry = CollectorRegistry()
    registry.register(Given())
    return generate_latest(registry)


def _queue(session: Session) -> Iterator[Metric]:
    by_state = select(Job.state, func.count()).where(Job.state.in_(UNFINISHED)).group_by(Job.state)
    jobs = GaugeMetricFamily("stayline_jobs", "Unfinished jobs", labels=["state"])
    counts = session.execute(by_state)
    for state, count in (dict.fromkeys(map(str, UNFINISHED), 0) | dict(counts.all())).items():
        jobs.add_metric([state], count)
    yield jobs
    ready = (
        select(func.count()).select_from(Task).join(Job).where(Task.state == TaskState.READY, Job.state.in_(UNFINISHED))
    )
    yield GaugeMetricFamily("stayline_queue_depth", "Tasks that wait for a worker", session.scalar(ready))
    oldest = session.scalar(select(func.min(Job.created_at)).where(Job.state == JobState.QUEUED))
    age = (now() - oldest).total_seconds() if oldest else 0
    yield GaugeMetricFamily("stayline_queue_age_seconds", "Since the oldest queued job was submitted", age)


def _attention(session: Session) -> Iterator[Metric]:
    alarms = session.scalar(select(func.count()).where(Channel.is_in_alarm))
    yield GaugeMetricFamily("stayline_channels_in_alarm", "Channels at or over their alarm probability", alarms)
    pending = session.scalar(select(func.count()).where(Delivery.next_attempt_at.is_not(None)))
    yield GaugeMetricFamily("stayline_webhooks_pending", "Webhooks that have not been taken yet", pending)


def _channels(session: Session) -> Iterator[Metric]:
    def family(name: str, meaning: str, *labels: str) -> GaugeMetricFamily:
        return GaugeMetricFamily(f"stayline_channel_{name}", meaning, labels=["channel", *labels])

    health = family("health", "1 for the state that the channel is in", "state")
    alarm = family("in_alarm", "Whether the channel is at or over its alarm probability")
    risk = family("failure_probability", "So far. With an ensemble it is the predictive one")
    latest = family("last_sample_timestamp_seconds", "The time of the last sample that counts")
    probability = func.coalesce(Channel.predictive, Channel.failure_probability).label("probability")
    figures = select(Channel.name, Channel.health_state, Channel.is_in_alarm, Channel.last_sample_at, probability)
    for channel in session.execute(figures):
        for state in get_args(HealthState):
            health.add_metric([channel.name, state], channel.health_state == state)
        alarm.add_metric([channel.name], channel.is_in_alarm)
        if channel.probability is not None:
            risk.add_metric([channel.name], channel.probability)
        if channel.last_sample_at:
            latest.add_metric([channel.name], channel.last_sample_at.timestamp())
    yield from (health, alarm, risk, latest)


def _structures(session: Session) -> Iterator[Metric]:
    def family(name: str, meaning: str, *labels: str) -> GaugeMetricFamily:
        return GaugeMetricFamily(f"stayline_structure_{name}", meaning, labels=["structure", *labels])

    members = family("members", "By their state in the latest assessment", "state")
    due = family("members_due", "Those within notice_years of their targets, whatever their state")
    years = family("years_to_target", "The least of any member, at the latest assessment")
    assessed = family("assessed_timestamp_seconds", "The time of the latest assessment")
    failing = family("assessment_failed", "Whether the last attempt to assess it failed")
    figures = select(Structure.name, Structure.error, AssessmentRow.date, AssessmentRow.findings)
    for row in session.execute(figures.outerjoin(AssessmentRow, AssessmentRow.number == Structure.latest)):
        failing.add_metric([row.name], row.error is not None)
        if row.findings:
            for state in get_args(MemberState):
                members.add_metric([row.name, state], row.findings["states"].get(state, 0))
            due.add_metric([row.name], row.findings["due"])
            least = row.findings["years_to_target"]
            years.add_metric([row.name], float("inf") if least is None else least)
            assessed.add_metric([row.name], row.date.timestamp())
    yield from (members, due, years, assessed, failing)


def _totals(session: Session) -> Iterator[Metric]:
    # A series must stand at 0 beforehand, or `increase` cannot see its first event.
    totals = dict.fromkeys(product(["failed"], _KINDS, _OWN_FAULTS), 0.0)
    totals |= dict.fromkeys(product(["ended"], _KINDS, [str(one) for one in JobState if one not in UNFINISHED]), 0.0)
    totals |= {(row.name, row.kind, row.detail): row.value for row in session.scalars(select(Counter))}
    families = {
        "ended": CounterMetricFamily("stayline_jobs_ended", "Jobs that have ended", labels=["kind", "state"]),
        "failed": CounterMetricFamily("stayline_job_failures", "Failed jobs, by cause", labels=["kind", "code"]),
    }
    durations = HistogramMetricFamily("stayline_job_seconds", "From a job's start to its end", labels=["kind"])
    for (name, kind, detail), value in totals.items():
        if name in families:
            families[name].add_metric([kind, detail], value)
        elif (name, detail) == ("seconds", "sum"):
            counts = accumulate(totals.get((name, kind, str(bound)), 0.0) for bound in SECONDS_BUCKETS)
            durations.add_metric([kind], list(zip(map(floatToGoString, SECONDS_BUCKETS), counts, strict=True)), value)
    yield from (*families.values(), durations)
    expiries = totals.get(("expired", "", ""), 0)
    yield CounterMetricFamily("stayline_lease_expiries", "Tasks whose worker died or stalled", expiries)
