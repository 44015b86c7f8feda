"""Forgetting what is old: abandoned uploads, webhooks and, where the operator has asked for that, jobs."""

import logging
import shutil
import time
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

from sqlalchemy import delete, exists, or_, select

from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.database.records import Hold, Job, JobInput, now
from stayline_catalogue.lineage import remove_jobs
from stayline_catalogue.maintenance.garbage import collect
from stayline_catalogue.stores.holds import EVERYTHING
from stayline_catalogue.structures.records import AssessmentRow, UseRow
from stayline_catalogue.webhooks.outbox import Delivery

log = logging.getLogger(__name__)

_AT_ONCE = 200
"""The most jobs that one sweep removes, which keeps its transaction short."""
_ABANDONED_SECONDS = 86_400
_DELIVERIES_KEPT = timedelta(days=30)


def expire(catalogue: Catalogue) -> None:
    _expire_uploads(catalogue.settings.incoming_dir)
    _expire_deliveries(catalogue)
    _expire_jobs(catalogue)


def _expire_uploads(incoming: Path) -> None:
    """Remove the uploads that a killed gateway left half received."""
    for folder in incoming.glob("*"):
        with suppress(OSError):
            if max(path.stat().st_mtime for path in (folder, *folder.iterdir())) < time.time() - _ABANDONED_SECONDS:
                shutil.rmtree(folder)


def _expire_deliveries(catalogue: Catalogue) -> None:
    old = (Delivery.created_at < now() - _DELIVERIES_KEPT, Delivery.state != "pending")
    if catalogue.database.has_any(*old):
        with catalogue.database.write() as session:
            session.execute(delete(Delivery).where(*old))


def _expire_jobs(catalogue: Catalogue) -> None:
    """A job stays for as long as a structure, or another job that stays, refers to it. Nothing else is touched."""
    days = catalogue.settings.retention_days
    if not days or catalogue.database.has_any(Hold.key == EVERYTHING):
        return
    users = (JobInput.source_job_id, UseRow.job_id, AssessmentRow.job_id)
    is_used = or_(*(exists().where(user == Job.id) for user in users))
    expired = (Job.finished_at < now() - timedelta(days), Job.is_counted.is_(True), ~is_used)
    if not catalogue.database.has_any(*expired):
        return
    with catalogue.database.write() as session:
        oldest = select(Job.id, Job.result_key).where(*expired).order_by(Job.finished_at).limit(_AT_ONCE)
        results = dict(session.execute(oldest.with_for_update(skip_locked=True)).all())
        remove_jobs(session, list(results))
    objects = sum(1 for _ in collect(catalogue, {key for key in results.values() if key}))
    log.info("retention removed %d jobs and %d objects", len(results), objects)
