"""Which time a channel's samples cover, and where the gaps are."""

from sqlalchemy import ColumnElement, Row, func, select
from sqlalchemy.orm import Session

from stayline.core.notices import Notice
from stayline.core.units import SECONDS_A_YEAR
from stayline.core.warning_codes import Code
from stayline_catalogue.channels.counting.segments import PLACES_A_SAMPLE
from stayline_catalogue.channels.records import HAS_GAP, Channel, SegmentRow
from stayline_catalogue.channels.silence import horizon
from stayline_catalogue.channels.views import Coverage, Gap

_GAPS_LISTED = 100
_IS_NOT_STRUCK_OUT = (SegmentRow.usable > 0) | (SegmentRow.excluded == 0)


def _end_segments(session: Session, channel: Channel) -> tuple[Row[int, int, int], Row[int, int, int]] | None:
    """The first segment and the last, but for any that are excluded or in the future."""
    its = SegmentRow.channel == channel.number
    ends = select(SegmentRow.place, SegmentRow.first, SegmentRow.end).where(its, _IS_NOT_STRUCK_OUT).limit(1)
    opening = session.execute(ends.order_by(SegmentRow.place)).first()
    if opening is None:
        return None
    latest = ends.order_by(SegmentRow.place.desc())
    is_past = SegmentRow.place < PLACES_A_SAMPLE * channel.grid.first_from(horizon())
    return opening, session.execute(latest.where(is_past)).first() or session.execute(latest).one()


def monitored_years(session: Session, channel: Channel) -> float:
    """The time from the start of the coverage to its end, with the gaps."""
    ends = _end_segments(session, channel)
    return (ends[1].end - ends[0].first) / channel.grid.rate_hz / SECONDS_A_YEAR if ends else 0.0


def coverage_of(session: Session, channel: Channel) -> tuple[Coverage, list[Gap]]:
    """The period runs from the first sample to the last, but for any at its ends that are excluded or in the future."""
    grid = channel.grid
    seconds = channel.covered / grid.rate_hz
    its = SegmentRow.channel == channel.number
    ends = _end_segments(session, channel)
    if ends is None:
        return Coverage(start=None, end=None, seconds=0, share=0, gap_count=0), []
    opening, closing = ends

    def totals(outside: ColumnElement[bool]) -> tuple[int, int]:
        sums = select(func.sum(SegmentRow.end - SegmentRow.first), func.sum(SegmentRow.usable - SegmentRow.stuck))
        samples, covered = session.execute(sums.where(its, outside)).one()
        return int(samples or 0), int(covered or 0)

    before = totals(SegmentRow.place < opening.place)
    after = totals(SegmentRow.place > closing.place)
    between = (its, HAS_GAP, SegmentRow.place > opening.place, SegmentRow.place <= closing.place)
    gap_count, lacking = session.execute(select(func.count(), func.sum(SegmentRow.gap)).where(*between)).one()
    due = channel.samples - before[0] - after[0] + int(lacking or 0)
    coverage = Coverage(
        start=grid.time(opening.first),
        end=grid.time(closing.end),
        seconds=seconds,
        share=max(channel.covered - before[1] - after[1], 0) / due,
        gap_count=gap_count,
    )
    listed = select(SegmentRow.first, SegmentRow.gap).where(*between).order_by(SegmentRow.place.desc())
    rows = session.execute(listed.limit(_GAPS_LISTED)).all()
    return coverage, [Gap(start=grid.time(first - gap), end=grid.time(first), samples=gap) for first, gap in rows[::-1]]


def gap_warnings(name: str, share: float) -> list[Notice]:
    if share >= 1:
        return []
    percent = f"{100 * share:.4g}" if share < 0.9999 else "over 99.99"
    message = (
        f"The samples of {name!r} cover {percent}% of their period. Damage done in the gaps is not counted, and lives "
        "and any service are projected from the covered time."
    )
    return [Notice(code=Code.GAPS, message=message)]
