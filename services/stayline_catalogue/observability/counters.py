"""Running totals for the whole service. They are kept in SQL, so that they outlive the processes that add to them."""

from collections import defaultdict
from collections.abc import Mapping

from sqlalchemy import select, update
from sqlalchemy.orm import Mapped, Session, mapped_column

from stayline_catalogue.database.connection import Database, lock
from stayline_catalogue.database.records import UNFINISHED, Job, Record

SECONDS_BUCKETS = (0.05, 0.25, 1, 5, 30, 120, 600, 3600, float("inf"))
_AT_ONCE = 2000
"""The most ended jobs that one sweep counts."""


class Counter(Record):
    __tablename__ = "counters"

    name: Mapped[str] = mapped_column(primary_key=True)
    kind: Mapped[str] = mapped_column(primary_key=True)
    detail: Mapped[str] = mapped_column(primary_key=True)
    value: Mapped[float]


def add(session: Session, amounts: Mapping[tuple[str, str, str], float]) -> None:
    lock(session, "counting")
    for (name, kind, detail), amount in amounts.items():
        if (counter := session.get(Counter, (name, kind, detail))) is None:
            counter = Counter(name=name, kind=kind, detail=detail, value=0)
            session.add(counter)
        counter.value += amount


def count_ended_jobs(database: Database) -> None:
    """Add each ended job to the totals once.

    This is done in bulk, so that ending a job does not wait for a row that every worker wants.
    """
    uncounted = select(Job.number).where(~Job.is_counted, Job.state.not_in(UNFINISHED)).limit(_AT_ONCE)
    with database.read() as session:
        if session.scalar(uncounted) is None:
            return
    amounts = defaultdict[tuple[str, str, str], float](float)
    mine = Job.number.in_(uncounted.with_for_update(skip_locked=True, key_share=True))
    mark = update(Job).where(mine, ~Job.is_counted).values(is_counted=True)
    with database.write() as session:
        for job in session.execute(mark.returning(Job.kind, Job.state, Job.error, Job.started_at, Job.finished_at)):
            amounts["ended", job.kind, job.state] += 1
            if job.error:
                amounts["failed", job.kind, job.error["code"]] += 1
            if job.started_at and job.finished_at:
                seconds = max((job.finished_at - job.started_at).total_seconds(), 0)
                amounts["seconds", job.kind, "sum"] += seconds
                bucket = next(bound for bound in SECONDS_BUCKETS if seconds <= bound)
                amounts["seconds", job.kind, str(bucket)] += 1
        add(session, amounts)
