"""What was made from what, and so what may be deleted."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import ColumnElement, Select, delete, select
from sqlalchemy.orm import Session

from stayline_catalogue.channels.records import OF_A_CHANNEL, Channel, SegmentRow, lock_channel
from stayline_catalogue.database.connection import Database
from stayline_catalogue.database.records import UNFINISHED, Batch, BatchJob, Dataset, Job, JobInput, Task
from stayline_catalogue.datasets.datasets import find_dataset
from stayline_catalogue.errors import ConflictError
from stayline_catalogue.jobs.jobs import find_job
from stayline_catalogue.structures.records import AssessmentRow, Structure, UseRow

MOST_RELATIVES = 1000
_LISTED_IN_A_REFUSAL = 20


@dataclass(frozen=True)
class Relatives:
    links: Sequence[JobInput]
    """Every step, direct or not."""
    datasets: Sequence[Dataset]
    jobs: Sequence[Job]
    channels: Sequence[str]
    structures: Sequence[str]
    is_complete: bool


class Lineage:
    def __init__(self, database: Database) -> None:
        self._database = database

    def of_dataset(self, id_or_name: str) -> Relatives:
        with self._database.read() as session:
            dataset = find_dataset(session, id_or_name)
            links = _follow(session, JobInput.dataset_id == dataset.id, downstream=True)
            channels = list(session.scalars(_channels_fed_by(dataset.id)))
            return _relatives(session, links, channels, _structures(session, UseRow.dataset_id == dataset.id))

    def of_job(self, job_id: str, *, downstream: bool = True) -> Relatives:
        with self._database.read() as session:
            find_job(session, job_id)
            links = _follow(session, JobInput.job_id == job_id, downstream=False)
            if downstream:
                links += _follow(session, JobInput.source_job_id == job_id, downstream=True)
            return _relatives(session, links, [], _structures_of_job(session, job_id))

    def delete_dataset(self, id_or_name: str) -> None:
        with self._database.write() as session:
            dataset = find_dataset(session, id_or_name, to="change")
            jobs = session.scalars(_users(JobInput.dataset_id == dataset.id)).all()
            channels = session.scalars(_channels_fed_by(dataset.id)).all()
            structures = _structures(session, UseRow.dataset_id == dataset.id)
            _refuse_if_used(dataset.id, [*_named("structure", structures), *_named("channel", channels), *jobs])
            session.delete(dataset)

    def delete_job(self, job_id: str) -> None:
        with self._database.write() as session:
            job = find_job(session, job_id, to="change")
            if job.state in UNFINISHED:
                raise ConflictError(f"{job_id} is {job.state}; cancel it first")
            jobs = session.scalars(_users(JobInput.source_job_id == job_id)).all()
            _refuse_if_used(job_id, [*_named("structure", _structures_of_job(session, job_id)), *jobs])
            remove_jobs(session, [job_id])

    def delete_channel(self, name: str) -> None:
        with self._database.write() as session:
            channel = lock_channel(session, name)
            structures = _structures(session, UseRow.channel == channel.number)
            _refuse_if_used(f"channel {name!r}", _named("structure", structures))
            for table in OF_A_CHANNEL:
                session.execute(delete(table).where(table.channel == channel.number))
            session.delete(channel)


def remove_jobs(session: Session, job_ids: Sequence[str]) -> None:
    """Delete the jobs' records. Their objects are left for `stayline gc`, since other jobs may share them."""
    batches = session.scalars(select(BatchJob.batch_id).where(BatchJob.job_id.in_(job_ids))).all()
    for table in (Task, JobInput, BatchJob):
        session.execute(delete(table).where(table.job_id.in_(job_ids)))
    session.execute(delete(Job).where(Job.id.in_(job_ids)))
    session.execute(delete(Batch).where(Batch.id.in_(batches), Batch.id.not_in(select(BatchJob.batch_id))))


def _users(condition: ColumnElement[bool]) -> Select[str]:
    return select(JobInput.job_id).where(condition).distinct().limit(_LISTED_IN_A_REFUSAL + 1)


def _channels_fed_by(dataset_id: str) -> Select[str]:
    return select(Channel.name).join(SegmentRow).where(SegmentRow.dataset_id == dataset_id).distinct()


def _structures(session: Session, use: ColumnElement[bool]) -> list[str]:
    return list(session.scalars(select(Structure.name).join(UseRow).where(use).distinct()))


def _structures_of_job(session: Session, job_id: str) -> list[str]:
    """Those whose registers name it, and that of which it is an assessment."""
    assessed = select(Structure.name).join(AssessmentRow).where(AssessmentRow.job_id == job_id)
    return sorted({*_structures(session, UseRow.job_id == job_id), *session.scalars(assessed)})


def _named(what: str, names: Sequence[str]) -> list[str]:
    return [f"{what} {name!r}" for name in names]


def _refuse_if_used(what: str, users: Sequence[str]) -> None:
    if users:
        more = " and more, which its lineage lists" if len(users) > _LISTED_IN_A_REFUSAL else ""
        raise ConflictError(f"{what} is used by {', '.join(users[:_LISTED_IN_A_REFUSAL])}{more}; delete those first")


def _follow(session: Session, start: ColumnElement[bool], *, downstream: bool) -> list[JobInput]:
    links: dict[tuple[str, str], JobInput] = {}
    step = start
    while len(links) < MOST_RELATIVES:
        found = session.scalars(select(JobInput).where(step).limit(MOST_RELATIVES - len(links))).all()
        if not found:
            break
        links |= {(link.job_id, link.parameter): link for link in found}
        # A structure's assessment rests on its own inputs, and not on all that its forerunners ever read.
        onward = [link for link in found if downstream or link.parameter != "earlier"]
        reached = {link.job_id if downstream else link.source_job_id for link in onward}
        step = (JobInput.source_job_id if downstream else JobInput.job_id).in_(reached - {None})
    return list(links.values())


def _relatives(session: Session, links: list[JobInput], channels: list[str], structures: list[str]) -> Relatives:
    job_ids = {job_id for link in links for job_id in (link.job_id, link.source_job_id)}
    datasets = select(Dataset).where(Dataset.id.in_({link.dataset_id for link in links})).order_by(Dataset.number)
    jobs = select(Job).where(Job.id.in_(job_ids)).order_by(Job.number)
    found = session.scalars(datasets).all(), session.scalars(jobs).all()
    return Relatives(links, *found, channels, structures, len(links) < MOST_RELATIVES)
