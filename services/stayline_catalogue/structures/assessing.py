"""Keeping each structure assessed. Any number of processes may do so at once, and any step may be repeated.

Whatever calls for an assessment says so in its own transaction, so a kill can delay one but cannot lose it.
"""

import logging
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cache
from typing import Any

from sqlalchemy import exists, select
from sqlalchemy.orm import Session

from stayline.core.errors import InputError, StaylineError
from stayline.engine.references import ChannelRef
from stayline.structure.analyses.assess.analysis import StructureAssess
from stayline.structure.analyses.assess.params import Register
from stayline_catalogue.channels.channels import Channels
from stayline_catalogue.channels.records import Channel
from stayline_catalogue.database.connection import Database
from stayline_catalogue.database.records import UNFINISHED, Job, JobState, now
from stayline_catalogue.errors import NotFoundError, UnavailableError
from stayline_catalogue.jobs.results import Results
from stayline_catalogue.jobs.submission import Submission, Submitter
from stayline_catalogue.structures import findings
from stayline_catalogue.structures.events import standing_events
from stayline_catalogue.structures.records import PENDING, AssessmentRow, Structure, UseRow, find_structure

log = logging.getLogger(__name__)

_AT_ONCE = 10
_IS_UNDER_WAY = exists().where(AssessmentRow.structure == Structure.number, AssessmentRow.state == PENDING)
_HEALTH_HAS_CHANGED = exists().where(
    UseRow.structure == Structure.number, UseRow.channel == Channel.number, Channel.health_since > Structure.looked_at
)


class _OvertakenError(Exception):
    """Another process has started this very assessment."""


class Assessing:
    def __init__(self, database: Database, channels: Channels, submit: Submitter, results: Results) -> None:
        self._database = database
        self._channels = channels
        self._submit = submit
        self._results = results

    def attend(self, name: str | None = None) -> None:
        """Take in the assessments that have ended, and start those that are due: of one structure, or of any.

        One runs at a time for a structure, so a burst of events is assessed twice, and not once for each.
        """
        which = [Structure.name == name] if name else []
        ended = select(AssessmentRow.number, Structure.name, Job.id).join(Structure).join(Job)
        ended = ended.where(*which, AssessmentRow.state == PENDING, Job.state.not_in(UNFINISHED))
        for row in self._database.rows(ended.order_by(AssessmentRow.number)):
            with suppress(NotFoundError):
                self._take_in(row.number, row.name, row.id)
        for row in self._database.rows(select(Structure.name).where(*which, _HEALTH_HAS_CHANGED)):
            with suppress(NotFoundError), self._database.write() as session:
                structure = find_structure(session, row.name, to_change=True)
                structure.looked_at = now()
                structure.call_for_assessment("The health of a sensor changed")
        due = select(Structure.name).where(*which, Structure.due_at <= now(), ~_IS_UNDER_WAY)
        for row in self._database.rows(due.order_by(Structure.due_at).limit(_AT_ONCE)):
            with suppress(NotFoundError, _OvertakenError):
                self._start_or_note_why_not(row.name)

    def is_busy(self, name: str) -> bool:
        """Whether an assessment is under way, or about to be."""
        return self._database.has_any(Structure.name == name, _IS_UNDER_WAY | (Structure.due_at <= now()))

    def latest_job(self, name: str) -> Job | None:
        latest = select(Job).join(AssessmentRow).join(Structure).where(Structure.name == name)
        return self._database.record(latest.order_by(AssessmentRow.number.desc()).limit(1))

    def request(self, name: str) -> Job:
        """Start one now, whatever else is under way."""
        with self._database.write() as session:
            find_structure(session, name, to_change=True).call_for_assessment("It was asked for")
        try:
            return self._start(name)
        except _OvertakenError:
            job = self.latest_job(name)
            assert job
            return job

    def _start_or_note_why_not(self, name: str) -> None:
        try:
            self._start(name)
        except (UnavailableError, NotFoundError, _OvertakenError):
            raise
        except Exception as error:
            # One such structure must not keep the others from being assessed.
            log.exception("structure %r cannot be assessed", name)
            reason = str(error) if isinstance(error, StaylineError) else "a fault in Stayline; the log has the details"
            with self._database.write() as session:
                findings.note_failure(session, find_structure(session, name, to_change=True), reason, None)

    def _start(self, name: str) -> Job:
        with self._database.read() as session:
            seen = find_structure(session, name)
            date = now()
            if seen.due_at > date:
                raise _OvertakenError
            params = {key: value for key, value in seen.register.items() if key in Register.model_fields}
            params |= {"events": [row.event for row in standing_events(session, seen)], "date": date}
            # What made the last one fail may be the earlier result itself.
            if not seen.error and (earlier := session.get(AssessmentRow, seen.latest or 0)):
                params["earlier"] = {"job": earlier.job_id}
        params["members"] = self._with_snapshots(params["members"])

        def record(session: Session, job: Job) -> None:
            structure = find_structure(session, name, to_change=True)
            if structure.created_at != seen.created_at or structure.due_at > now():
                raise _OvertakenError
            causes = seen.causes or ["It was tried again" if seen.error else "Its interval had passed"]
            about = {"revision": seen.revision, "causes": causes, "date": date}
            session.add(AssessmentRow(structure=structure.number, job_id=job.id, **about))
            structure.looked_at = max(structure.looked_at, date)
            # Whatever came in meanwhile is still due.
            if structure.revision == seen.revision:
                structure.causes = []
                structure.due_at = _next_due(structure, date)

        labels = {"structure": name, "name": name}
        return self._submit.job_with(Submission(StructureAssess.kind, params, labels), record)

    def _with_snapshots(self, members: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
        """Read each channel once, however many members it stands for. One that cannot be read stops only those."""

        @cache
        def load_of(reference: ChannelRef) -> dict[str, Any]:
            try:
                return {"spectrum": {"dataset": self._channels.snapshot(reference).id}}
            except (InputError, NotFoundError) as error:
                return {"spectrum": None, "not_assessed": str(error)[:1000]}

        def with_snapshot(member: dict[str, Any]) -> dict[str, Any]:
            spectrum = member.get("spectrum", {})
            return member | load_of(ChannelRef.model_validate(spectrum)) if "channel" in spectrum else member

        return {name: with_snapshot(member) for name, member in members.items()}

    def _take_in(self, number: int, name: str, job_id: str) -> None:
        job = self._database.record(select(Job).filter_by(id=job_id))
        assert job
        result = None
        reason = job.error["message"] if job.error else f"its job was {job.state}"
        if job.state == JobState.SUCCEEDED:
            try:
                result = self._results.document(job)
            except UnavailableError:
                raise
            except StaylineError as error:
                reason = str(error)
        with self._database.write() as session:
            structure = find_structure(session, name, to_change=True)
            row = session.get(AssessmentRow, number)
            if row is None or row.state != PENDING:
                return
            row.state = job.state if result or job.state != JobState.SUCCEEDED else JobState.FAILED
            if result:
                findings.note_success(session, structure, row, result)
            elif row.number > (structure.latest or 0):
                findings.note_failure(session, structure, reason, job_id)


def _next_due(structure: Structure, date: datetime) -> datetime:
    return date + timedelta(days=structure.every_days)
