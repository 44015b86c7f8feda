"""Bringing a period's stored cycles into line with an edit: its tree of residues, its spectrum and its days."""

from typing import Any

from sqlalchemy import Connection, bindparam, delete, insert, select, update

from stayline.load.model.live.joining import Node, Rejoined, nodes_above, rejoin, residue_to_bytes
from stayline.load.model.range_bins import COARSE, FINE, RangeBins
from stayline_catalogue.channels.counting.edits import PeriodEdit
from stayline_catalogue.channels.records import DayRow, NodeRow, TallyRow

_KEYS_A_QUERY = 10_000
"""Databases limit the parameters of one statement."""


class _Rows:
    """The rows of one table that belong to a period. The statements are built once, since every batch runs them."""

    def __init__(self, table: Any, key: str, *columns: str) -> None:
        self._key = key
        of_period = (table.channel == bindparam("number"), table.period == bindparam("of_period"))
        chosen = [getattr(table, name) for name in (key, *columns)]
        self._select = select(*chosen).where(*of_period, chosen[0].in_(bindparam("keys", expanding=True)))
        self._update = update(table).where(*of_period, chosen[0] == bindparam("old_key"))
        self._delete = delete(table).where(*of_period, chosen[0] == bindparam("old_key"))
        self._insert = insert(table)

    def read(self, connection: Connection, channel: int, period: int, keys: list[int]) -> dict[int, Any]:
        found: dict[int, Any] = {}
        for start in range(0, len(keys), _KEYS_A_QUERY):
            wanted = {"number": channel, "of_period": period, "keys": keys[start : start + _KEYS_A_QUERY]}
            found |= {row[0]: row for row in connection.execute(self._select, wanted)}
        return found

    def write(
        self,
        connection: Connection,
        channel: int,
        period: int,
        old: dict[int, Any],
        new: dict[int, dict[str, Any] | None],
    ) -> None:
        """Replace the rows that `read` gave. None is a row that has nothing left in it."""
        where = {"number": channel, "of_period": period}
        identity = {"channel": channel, "period": period}
        changed = [where | {"old_key": key} | row for key, row in new.items() if row and key in old]
        emptied = [where | {"old_key": key} for key, row in new.items() if not row and key in old]
        added = [identity | {self._key: key} | row for key, row in new.items() if row and key not in old]
        for statement, rows in ((self._update, changed), (self._delete, emptied), (self._insert, added)):
            if rows:
                connection.execute(statement, rows)


_NODES = _Rows(NodeRow, "name", "reversals")
_TALLIES = _Rows(TallyRow, "period", "bins")
_DAYS = _Rows(DayRow, "day", "samples", "bins")


def apply(connection: Connection, channel: int, period: int, edit: PeriodEdit) -> None:
    """The channel must be locked. The edit takes in the cycles between its segments, so it serves only once."""
    joined = _rejoin(connection, channel, period, edit)
    edit.gained.add_cycles(joined.closed)
    edit.lost.add_cycles(joined.reopened)

    old = _TALLIES.read(connection, channel, period, [period])
    bins = RangeBins.from_bytes(old[period].bins) if old else RangeBins.empty(FINE)
    bins = bins.plus(edit.gained.total).minus(edit.lost.total)
    tally = {"bins": bins.to_bytes(), "residue": residue_to_bytes(joined.residue)}
    _TALLIES.write(connection, channel, period, old, {period: tally if len(joined.residue.values) else None})
    _update_days(connection, channel, period, edit)


def _rejoin(connection: Connection, channel: int, period: int, edit: PeriodEdit) -> Rejoined:
    old = _NODES.read(connection, channel, period, nodes_above(edit.residues))
    joined = rejoin({name: Node.from_bytes(row.reversals) for name, row in old.items()}, edit.residues)
    new = {name: {"reversals": node.to_bytes()} if len(node.values) else None for name, node in joined.nodes.items()}
    _NODES.write(connection, channel, period, old, new)
    return joined


def _update_days(connection: Connection, channel: int, period: int, edit: PeriodEdit) -> None:
    gained = edit.gained
    lost = edit.lost
    days = list({*gained.days, *gained.samples_by_day, *lost.days, *lost.samples_by_day})
    old = _DAYS.read(connection, channel, period, days)
    new: dict[int, dict[str, Any] | None] = {}
    for day in days:
        samples = gained.samples_by_day.get(day, 0) - lost.samples_by_day.get(day, 0)
        bins = RangeBins.empty(COARSE)
        if day in old:
            samples += old[day].samples
            bins = RangeBins.from_bytes(old[day].bins)
        bins = bins.plus(gained.of_day(day)).minus(lost.of_day(day))
        new[day] = {"samples": samples, "bins": bins.to_bytes()} if samples else None
    _DAYS.write(connection, channel, period, old, new)
