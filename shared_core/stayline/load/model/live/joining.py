"""Counting a record whose stretches come and go, at a cost that does not grow with its length.

The cycles of a record are those that close within its stretches, and those that close when their residues are joined
(see `rainflow`). Residues are joined in a tree: a node holds those of its children end to end, and passes its own
residue up. So a change to one stretch recounts only the few nodes above it.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stayline.load.model.rainflow import Cycles, Positions, Residue, count_closed
from stayline.numerics.hazard import Floats

_BITS = (16, 6, 6, 6, None)
"""At each level, a node takes the children whose keys agree but for this many last bits. The root takes all."""
NO_RESIDUE = Residue(np.empty(0), np.empty(0, np.int64))


@dataclass(frozen=True)
class Node:
    """The residues of some children, end to end. `keys` tells which child each reversal is from."""

    values: Floats
    positions: Positions
    keys: Positions

    def with_children(self, children: Mapping[int, Residue]) -> "Node":
        """The node with these children in place of any of the same keys."""
        keys = sorted(children)
        starts = self.keys.searchsorted(keys, "left").tolist()
        ends = self.keys.searchsorted(keys, "right").tolist()
        parts = []
        done = 0
        for key, start, end in zip(keys, starts, ends, strict=True):
            child = children[key]
            parts.append((self.values[done:start], self.positions[done:start], self.keys[done:start]))
            parts.append((child.values, child.positions, np.full(len(child.values), key)))
            done = end
        parts.append((self.values[done:], self.positions[done:], self.keys[done:]))
        return Node(*map(np.concatenate, zip(*parts, strict=True)))

    def count(self) -> tuple[Cycles, Residue]:
        cycles, unclosed = count_closed(self.values)
        starts = self.positions[cycles.start]
        ends = self.positions[cycles.end]
        residue = Residue(unclosed.values, self.positions[unclosed.positions])
        return Cycles(cycles.range, cycles.mean, cycles.count, starts, ends), residue

    def to_bytes(self) -> bytes:
        """The stored form, little-endian: the values as float64, and then the positions and the keys as int64."""
        return residue_to_bytes(Residue(self.values, self.positions)) + self.keys.astype("<i8").tobytes()

    @classmethod
    def from_bytes(cls, content: bytes) -> "Node":
        values, positions, keys = np.frombuffer(content, "<i8").reshape(3, -1)
        return cls(values.view("<f8"), positions, keys)


def residue_to_bytes(residue: Residue) -> bytes:
    """The stored form, little-endian: the values as float64, and then their positions as int64."""
    return residue.values.astype("<f8").tobytes() + residue.positions.astype("<i8").tobytes()


def residue_from_bytes(content: bytes) -> Residue:
    values, positions = np.frombuffer(content, "<i8").reshape(2, -1)
    return Residue(values.view("<f8"), positions)


class Rejoined(NamedTuple):
    nodes: dict[int, Node]
    """Those that have changed, by name."""
    closed: Cycles
    """The cycles that now close between stretches, and did not before."""
    reopened: Cycles
    """Those that did, and no longer do."""
    residue: Residue
    """Of the whole record."""


def nodes_above(keys: Iterable[int]) -> list[int]:
    """The names of the nodes that `rejoin` needs for the stretches with these keys."""
    names = []
    for level in range(len(_BITS)):
        keys = {_parent(key, level) for key in keys}
        names += [_name(key, level) for key in keys]
    return names


def rejoin(nodes: Mapping[int, Node], stretches: Mapping[int, Residue]) -> Rejoined:
    """Add, replace or, with `NO_RESIDUE`, remove stretches. Their keys put them in the order of time."""
    changed = {}
    closed = []
    reopened = []
    children = stretches
    for level in range(len(_BITS)):
        families: dict[int, dict[int, Residue]] = {}
        for key, residue in children.items():
            families.setdefault(_parent(key, level), {})[key] = residue
        residues = {}
        for key, family in families.items():
            name = _name(key, level)
            old = nodes.get(name) or Node.from_bytes(b"")
            changed[name] = old.with_children(family)
            cycles, residues[key] = changed[name].count()
            only_old, only_new = _differences(old.count()[0], cycles)
            reopened.append(only_old)
            closed.append(only_new)
        children = residues
    return Rejoined(changed, Cycles.joined(closed), Cycles.joined(reopened), children[0])


def _parent(key: int, level: int) -> int:
    bits = _BITS[level]
    return 0 if bits is None else key >> bits


def _name(key: int, level: int) -> int:
    return key * len(_BITS) + level


def _differences(old: Cycles, new: Cycles) -> tuple[Cycles, Cycles]:
    """Leave out the cycles with which both begin and end, so that days far from a change are not written again."""
    shared = min(len(old), len(new))
    if not shared:
        return old, new
    head = _leading((old.range[:shared] == new.range[:shared]) & (old.end[:shared] == new.end[:shared]))
    tail = 0
    if rest := shared - head:
        tail = _leading(((old.range[-rest:] == new.range[-rest:]) & (old.end[-rest:] == new.end[-rest:]))[::-1])
    return old[head : len(old) - tail], new[head : len(new) - tail]


def _leading(is_same: np.ndarray) -> int:
    return len(is_same) if is_same.all() else int(is_same.argmin())
