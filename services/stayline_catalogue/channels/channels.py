"""Channels as their users see them: set up, found, fed and read."""

from collections.abc import Mapping, Sequence
from contextlib import closing
from datetime import datetime
from functools import cache, lru_cache, partial
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
from pydantic import TypeAdapter
from sqlalchemy import exc, func, or_, select
from sqlalchemy.orm import Session

from stayline.core.dates import EARLIEST, LATEST
from stayline.core.errors import InputError
from stayline.engine.references import ChannelRef
from stayline.sn.analyses.kept_posterior import KeptPosterior
from stayline.sn.analyses.references import FitRef
from stayline.sn.fields.field import SnField
from stayline.sn.fields.models import AnyField
from stayline.tables.kinds import SIGNAL, SPECTRUM
from stayline.tables.meaning.records.signals import SignalReading
from stayline_catalogue.channels import silence
from stayline_catalogue.channels.changes import Author, Changes, note_change
from stayline_catalogue.channels.counting import recounts, routing
from stayline_catalogue.channels.counting.feeds import Feed
from stayline_catalogue.channels.counting.samples import COLUMN, Samples
from stayline_catalogue.channels.reading import reviews
from stayline_catalogue.channels.reading.periods import MOST_ASSESSED, Period
from stayline_catalogue.channels.reading.state import ChannelState
from stayline_catalogue.channels.records import (
    Channel,
    ChannelTag,
    RecountRow,
    find_channel,
    find_channels,
    lock_channel,
)
from stayline_catalogue.channels.settings import ChannelSettings
from stayline_catalogue.channels.views import ChannelReport
from stayline_catalogue.database.connection import Database, cursor_number
from stayline_catalogue.database.records import Dataset
from stayline_catalogue.datasets.datasets import Datasets, table_key
from stayline_catalogue.errors import ConflictError, as_input
from stayline_catalogue.jobs.jobs import find_job
from stayline_catalogue.jobs.results import Results
from stayline_catalogue.stores.base import Store
from stayline_catalogue.stores.formats import read_parquet

FEED_KIND = "channel.batch"
_REPORTS_CACHED = 256
"""The number of channels' reports that one process keeps in memory."""
_NOBODY = Author()

Order: TypeAlias = Literal["newest", "risk", "life"]
_RISK = func.coalesce(Channel.predictive, Channel.failure_probability)
_IS_HEALTHY = Channel.health_state == "ok"
_RANKINGS: dict[Order, tuple[Any, ...]] = {
    "risk": (Channel.is_in_alarm.desc(), _RISK.desc().nulls_last(), Channel.name),
    "life": (Channel.is_in_alarm.desc(), _IS_HEALTHY, Channel.remaining_years.asc().nulls_last(), Channel.name),
}


class _SideColumns(NamedTuple):
    counters: list[str]
    """The columns that only count rows or tell the time."""
    is_time_split: bool
    """Whether some give the date in parts."""


class Channels:
    def __init__(self, database: Database, store: Store, datasets: Datasets, results: Results) -> None:
        self._database = database
        self._store = store
        self._datasets = datasets
        self._results = results
        self._report_at = lru_cache(_REPORTS_CACHED)(self._report)
        self.changes = Changes(database)

    def put(self, name: str, settings: ChannelSettings, author: Author = _NOBODY) -> bool:
        """Create a channel or replace its settings. Return True if the channel is new."""
        posterior = None
        is_fit = isinstance(settings.field, FitRef)
        if isinstance(settings.field, FitRef):
            field, posterior = self._fitted(settings.field)
            settings = settings.model_copy(update={"field": field})
        settings.conversion(None)
        document = settings.model_dump(mode="json")
        try:
            with self._database.write() as session:
                channel = Channel(name=name, settings=document, posterior=posterior)
                session.add(channel)
                _settle(session, channel, "create", {"after": document}, author)
            return True
        except exc.IntegrityError:
            with self._database.write() as session:
                channel = lock_channel(session, name)
                before = ChannelSettings.model_validate(channel.settings)
                if before.sample_rate_hz != settings.sample_rate_hz and channel.samples:
                    message = f"is {before.sample_rate_hz:g}, and cannot change once there are samples"
                    raise ConflictError(message, field="sample_rate_hz") from None
                settings.conversion(channel.samples_heading)
                # Settings that are read, edited and sent back name the likeliest field, and must not lose the rest.
                if is_fit or channel.settings["field"] != document["field"]:
                    channel.posterior = posterior
                channel.settings = document
                if not settings.counts_like(before):
                    recounts.request(session, channel)
                _settle(session, channel, "set", _differences(before.model_dump(mode="json"), document), author)
            return False

    def _fitted(self, reference: FitRef) -> tuple[SnField, dict[str, Any] | None]:
        """Copy a fit's field, and its posterior if it has one, so that the channel does not depend on the job."""
        with as_input("field"), self._database.read() as session:
            fit = find_job(session, reference.job)
        reference.check_kind(fit.kind, "field")
        result = self._results.document(fit)
        field: SnField = TypeAdapter(AnyField).validate_python(result["summary"]["field"])
        if not result["summary"].get("weights"):
            return field, None
        with self._results.open_table(fit, "posterior") as file:
            source = read_parquet(file)
            draws = pa.Table.from_batches(source.batches(source.names))
        return field, KeptPosterior.of(draws, result["warnings"]).model_dump(mode="json")

    def get(self, name: str) -> Channel:
        with self._database.read() as session:
            return find_channel(session, name)

    def page(
        self,
        cursor: str | None,
        limit: int,
        *,
        order: Order = "newest",
        tags: Sequence[str] = (),
        words: str = "",
        health: str | None = None,
    ) -> tuple[list[Channel], str | None]:
        """Each of the `words` must be in the name or a tag."""
        query = select(Channel).where(*(Channel.tag_rows.any(tag=tag) for tag in tags))
        for word in words.split():
            in_tag = Channel.tag_rows.any(ChannelTag.tag.icontains(word, autoescape=True))
            query = query.where(or_(in_tag, Channel.name.icontains(word, autoescape=True)))
        if health:
            query = query.filter_by(health_state=health)
        if order == "newest":
            return self._database.page(query, Channel.number, cursor, limit)
        skipped = cursor_number(cursor) if cursor else 0
        with self._database.read() as session:
            found = list(session.scalars(query.order_by(*_RANKINGS[order]).offset(skipped).limit(limit + 1)))
        return found[:limit], str(skipped + limit) if len(found) > limit else None

    def review(self, *names: str) -> None:
        reviews.review(self._database, names)

    def is_recounting(self, name: str) -> bool:
        return self._database.has_any(Channel.name == name, RecountRow.channel == Channel.number)

    def report(self, name: str) -> ChannelReport:
        """Return the channel's report, which is computed once a revision however often dashboards ask."""
        channel = self.get(name)
        if self.is_recounting(name):
            return self._state(name).report()
        # With time alone, a channel can fall silent, and its dates can cease to be in the future.
        moment = (silence.is_silent(channel), silence.horizon().date())
        return self._report_at(name, channel.revision, channel.created_at, moment)

    def _report(self, name: str, *_: object) -> ChannelReport:
        return self._state(name).report()

    def _state(self, name: str) -> ChannelState:
        with self._database.read() as session:
            return ChannelState(session, find_channel(session, name))

    def questions(self, name: str) -> dict[str, Any]:
        return self._state(name).questions()

    def period(self, name: str, start: datetime, end: datetime, most: int = MOST_ASSESSED) -> Period:
        return Period(self._database, self._store, name, start, end, most)

    def snapshot(self, reference: ChannelRef) -> Dataset:
        """Store the channel's present spectrum as a dataset, which will not change under a job."""
        name = reference.channel
        if reference.start or reference.end:
            spectrum = self.period(name, reference.start or EARLIEST, reference.end or LATEST).spectrum()
        else:
            spectrum = self._state(name).spectrum()
        return self._datasets.add_table(spectrum, SPECTRUM, f"channel:{name}")

    def feed_values(self, name: str, start: datetime, values: list[float | None], **options: Any) -> Feed:
        """`options` are further fields of the `Feed`."""
        self.get(name)
        with closing(Samples(self._database, self._store)) as samples:
            key = samples.keep(np.array(values, dtype=float))
        return Feed(channel=name, key=key, column=COLUMN, start=start, **options)

    def feed_dataset(
        self,
        id_or_name: str,
        start: datetime | None,
        columns: Mapping[str, str | int | None],
        *,
        skip_unknown: bool = False,
        **options: Any,
    ) -> tuple[list[Feed], list[str]]:
        """Return the feeds, and the columns that are skipped.

        `columns` gives each channel its column. Empty, it sends each measured one to the channel of its name.
        """
        with as_input("dataset"):
            dataset = self._datasets.get(id_or_name)
        if dataset.kind != "signal":
            raise InputError(f"must be of kind signal, and is of kind {dataset.kind}", field="dataset")
        is_dated = "time" in dataset.columns and dataset.columns["time"]["unit"] is None
        side_columns = cache(partial(self._side_columns, dataset))
        # Dates that were put together from years, months and days give way to a start.
        if is_dated == bool(start) and not (start and side_columns().is_time_split):
            reason = "is not wanted: the dataset has its own dates" if start else "is needed: the dataset has no dates"
            raise InputError(reason, field="start")
        names = [name for name in dataset.columns if name != "time"]
        with as_input("channels"), self._database.read() as session:
            find_channels(session, columns)
            wanted = [name for column in names for name in routing.names_for(column)]
            known = set(session.scalars(select(Channel.name).where(Channel.name.in_(wanted))))
        # Finding the counters reads the table again, and a column that has its own channel is not one.
        unclaimed = {column for column in names if known.isdisjoint(routing.names_for(column))}
        counters = unclaimed and unclaimed.intersection(side_columns().counters)
        measured = [name for name in names if name not in counters]
        if columns:
            routes = routing.as_chosen(columns, names, measured)
        else:
            routes = routing.by_name(measured, known, skip_unknown=skip_unknown)
        source = {"key": table_key(dataset), "start": start, "dataset_id": dataset.id, **options}
        feeds = [Feed(channel=channel, column=column, **source) for channel, column in routes.columns.items()]
        return feeds, routes.skipped

    def _side_columns(self, dataset: Dataset) -> _SideColumns:
        if len(dataset.columns.keys() - {"time"}) < 2:
            return _SideColumns([], is_time_split=False)
        with self._datasets.open_table(dataset) as file:
            reading = SignalReading(read_parquet(file), SIGNAL)
            return _SideColumns(reading.counters, reading.is_time_split)


def _settle(session: Session, channel: Channel, action: str, details: dict[str, Any], author: Author) -> None:
    """Finish a change of settings: tag the channel, and record the change."""
    kept = {row.tag: row for row in channel.tag_rows}
    channel.tag_rows = [kept.get(tag) or ChannelTag(tag=tag) for tag in set(channel.settings["tags"])]
    session.flush()
    if details["after"]:
        note_change(session, channel, action, details, author)
    # Settings that cannot be assessed are refused now, and not at every later reading.
    ChannelState(session, channel).report()


def _differences(before: dict[str, Any], after: dict[str, Any]) -> dict[str, Any]:
    names = [name for name in after if before[name] != after[name]]
    return {"before": {name: before[name] for name in names}, "after": {name: after[name] for name in names}}
