"""The jobs that change channels: adding a batch, and counting again after a correction."""

from contextlib import suppress
from typing import Any

from sqlalchemy import select

from stayline.core.errors import StaylineError
from stayline.core.notices import Notice
from stayline.core.warning_codes import Code
from stayline.engine.result import Result
from stayline_catalogue.catalogue import Catalogue
from stayline_catalogue.channels.channels import FEED_KIND
from stayline_catalogue.channels.counting.feeds import Feed
from stayline_catalogue.channels.counting.intake import Intake
from stayline_catalogue.channels.counting.ledger import RacedError
from stayline_catalogue.channels.counting.recounts import RECOUNT_KIND, Recount
from stayline_catalogue.channels.records import Channel
from stayline_catalogue.database.records import JobState, TaskState
from stayline_catalogue.jobs.jobs import end_job
from stayline_catalogue.jobs.tasks import Claim

_NAMED_IN_A_WARNING = 20


def feed_channels(catalogue: Catalogue, claim: Claim, params: dict[str, Any], **job_values: Any) -> list[str]:
    """Add a batch to all of its channels or to none, and return the names of those that changed.

    A lost race starts the count again. The loop ends, because each lost race means that another change got in.
    """
    feeds = sorted(map(Feed.model_validate, params["feeds"]), key=lambda feed: feed.channel)
    # A count that is carried over cannot be added to.
    carried = select(Channel.name).where(Channel.is_carried_over, Channel.name.in_([feed.channel for feed in feeds]))
    for row in catalogue.database.rows(carried):
        Recount(catalogue.database, catalogue.store, row.name).run()
    while True:
        with suppress(RacedError):
            intake = Intake(catalogue.database, catalogue.store, feeds)
            stored = catalogue.results.save(claim.job_id, claim.name, _result(intake, params.get("skipped", [])))
            with catalogue.tasks.as_holder(claim, state=TaskState.DONE) as session:
                intake.commit(session)
                end_job(session, claim.job_id, JobState.SUCCEEDED, **job_values, **stored)
            return intake.changed


def _result(intake: Intake, skipped: list[str]) -> Result:
    rows = [{"channel": arrival.feed.channel, **arrival.counts} for arrival in intake.arrivals]
    totals = {name: sum(arrival.counts[name] for arrival in intake.arrivals) for name in intake.arrivals[0].counts}
    answer = f"{totals['new_samples']:,} of the {totals['samples']:,} samples were new."
    if totals["filled"]:
        answer += f" {totals['filled']:,} filled in missing ones."
    if totals["replaced"]:
        answer += f" {totals['replaced']:,} replaced stored ones."
    doubts = list(dict.fromkeys(notice for arrival in intake.arrivals for notice in arrival.warnings()))
    if skipped:
        names = ", ".join(map(repr, skipped[:_NAMED_IN_A_WARNING]))
        more = " and more" if len(skipped) > _NAMED_IN_A_WARNING else ""
        doubts.append(Notice(code=Code.SAMPLES_NOT_USED, message=f"Skipped, having no channel: {names}{more}."))
    summary = {"channels": rows, "skipped": skipped}
    return Result(FEED_KIND, summary, [notice.model_dump() for notice in doubts], {}, {}, answer=answer)


def recount_channel(catalogue: Catalogue, claim: Claim, params: dict[str, Any], **job_values: Any) -> list[str]:
    name = params["channel"]
    recount = Recount(catalogue.database, catalogue.store, name)
    recount.run()
    with suppress(StaylineError):
        catalogue.channels.review(name)
    answer = f"{recount.samples:,} samples were counted again."
    result = Result(RECOUNT_KIND, {"channel": name, "samples": recount.samples}, [], {}, {}, answer=answer)
    stored = catalogue.results.save(claim.job_id, claim.name, result)
    catalogue.tasks.end_job(claim, JobState.SUCCEEDED, **job_values, **stored)
    return []


CHANNEL_JOBS = {FEED_KIND: feed_channels, RECOUNT_KIND: recount_channel}
