"""The warnings that a channel inherits from the datasets whose samples it holds."""

from sqlalchemy import ColumnElement, Text, cast, select
from sqlalchemy.orm import Session

from stayline.core.notices import Notice
from stayline_catalogue.channels.records import Channel, SegmentRow
from stayline_catalogue.database.records import Dataset

_MOST_DATASETS = 20
"""A logger's every file may have the same fault, so only the latest that have any are quoted."""


def inherited_warnings(session: Session, channel: Channel, *conditions: ColumnElement[bool]) -> list[Notice]:
    """Those of the segments that meet the `conditions`. A dataset whose samples are all excluded has no say."""
    has_a_say = (SegmentRow.usable > 0) | (SegmentRow.excluded == 0)
    fed = select(SegmentRow.dataset_id).filter_by(channel=channel.number).where(has_a_say, *conditions)
    doubted = select(Dataset.name, Dataset.warnings).where(Dataset.id.in_(fed), cast(Dataset.warnings, Text) != "[]")
    latest = session.execute(doubted.order_by(Dataset.number.desc()).limit(_MOST_DATASETS))
    sources: dict[Notice, str] = {}
    for name, warnings in latest:
        for warning in warnings:
            sources.setdefault(Notice(**warning), name)
    return [
        Notice(code=notice.code, message=f"From the dataset {name!r} that fed this channel: {notice.message}")
        for notice, name in sources.items()
    ]
