"""Which column of a logger's file goes to which channel."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from stayline.core.errors import InputError, unknown
from stayline.core.units import split_header

_NAMED_IN_A_REFUSAL = 10


class Routes(NamedTuple):
    columns: dict[str, str]
    """By channel."""
    skipped: list[str]
    """The measured columns that have no channel."""


def names_for(column: str) -> list[str]:
    """The names that a column's channel may have, the better first: the column's own, or that without its unit."""
    return [column, split_header(column).label]


def by_name(measured: list[str], channels: Collection[str], *, skip_unknown: bool) -> Routes:
    """Send each measured column to the channel of its name."""
    columns: dict[str, str] = {}
    skipped = []
    for column in measured:
        channel = next((name for name in names_for(column) if name in channels), None)
        if channel is None:
            skipped.append(column)
        elif columns.setdefault(channel, column) != column:
            message = f"both {columns[channel]!r} and {column!r} would feed {channel!r}; say which does"
            raise InputError(message, field="channels")
    if skipped and not (skip_unknown and columns):
        names = ", ".join(map(repr, skipped[:_NAMED_IN_A_REFUSAL]))
        more = f" and {len(skipped) - _NAMED_IN_A_REFUSAL} more" if len(skipped) > _NAMED_IN_A_REFUSAL else ""
        remedy = "create it with PUT /v1/channels/NAME" + ("" if skip_unknown else ", or give skip_unknown")
        raise InputError(f"there is no channel {names}{more}; {remedy}", field="channels")
    if not columns:
        raise InputError("has no measured column; name the one to send in channels", field="dataset")
    return Routes(columns, skipped)


def as_chosen(choices: Mapping[str, str | int | None], names: list[str], measured: list[str]) -> Routes:
    """Give each channel the column that is chosen for it: by name, by number from 1, or by default."""
    columns = {}
    for channel, choice in choices.items():
        column = choice
        if column is None:
            column = channel if channel in names or len(measured) != 1 else measured[0]
        if isinstance(column, int) and 1 <= column <= len(names):
            column = names[column - 1]
        elif column not in names:
            column = next((name for name in names if split_header(name).label == column), column)
        if column not in names:
            raise unknown("column", column, map(repr, names), field="column")
        columns[channel] = str(column)
    return Routes(columns, [])
