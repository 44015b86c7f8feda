"""A system: its components, the limits that they can pass, and the k-out-of-n groups that fail with them.

Instantaneous and gradual modes of failure, and the reliability matrix, follow Bores's multivariate stability systems.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from stayline.numerics.hazard import Floats, Indices
from stayline.numerics.rare_events.space import PRODUCTS_A_NANOSECOND, Draw, Space

Flags: TypeAlias = NDArray[np.bool_]

WHOLE = ""
"""The name of the group that is the system itself, which no user can take."""
_LEAST_MARGIN = 1e-200
"""Keeps damage of 0 within a level of 0, by a margin that does not underflow when it is scaled."""
_SPREAD_SAMPLES = 500
"""For the margins' spreads, which need only be of the right size."""


@dataclass(frozen=True)
class Limit:
    """A limit state, `g = capacity - load`. It is passed when the load reaches the capacity, or is NaN."""

    load: Callable[[Draw], Floats]
    capacity: Floats
    """A column: one row, or one for each year of the life."""
    coordinates: Indices
    """The coordinates of a single year on which the load depends."""
    direction: Floats | None = None
    """The unit normal, if the limit is a plane."""

    @classmethod
    def plane(cls, direction: Floats, betas: Floats) -> Self:
        """The linear limit state `g = beta - direction . u`, with one `beta`, or one for each year."""
        return cls(lambda draw: draw.along(direction), betas[:, None], np.flatnonzero(direction), direction)

    def is_passed(self, draw: Draw) -> Flags:
        return ~(self.load(draw) < self.capacity[-draw.span :])

    def margin(self, draw: Draw) -> Floats:
        """`g` in each year of each point, and minus infinity where it is NaN."""
        return np.fmax(self.capacity[-draw.span :] - self.load(draw), -np.inf)


@dataclass(frozen=True)
class Component:
    """One mode of failure."""

    limits: Sequence[Limit]
    """In rising order. The component has failed when it passes the last."""
    levels: Sequence[float] = ()
    """The level of damage at each limit, if it fails gradually."""
    ages: bool = False
    """Whether its capacity falls from year to year, as in fatigue."""

    @classmethod
    def instantaneous(cls, space: Space, name: str) -> Self:
        """A component that fails where the quantity `name` is at or below 0."""
        return cls([Limit(lambda draw: -draw[name], np.zeros((1, 1)), space.coordinates(name))])

    @classmethod
    def gradual(cls, space: Space, name: str, levels: Sequence[float]) -> Self:
        """A component with a limit at each level of the damage `name`."""
        # Damage that equals a level is still within it.
        capacities = np.nextafter(np.add(levels, _LEAST_MARGIN), np.inf).reshape(-1, 1, 1)
        limits = [Limit(lambda draw: draw[name], capacity, space.coordinates(name)) for capacity in capacities]
        return cls(limits, levels)

    @classmethod
    def ageing(cls, space: Space, name: str, betas: Floats) -> Self:
        """A component with a given reliability index at the end of each year. A low score of `name` is a short life."""
        return cls([Limit.plane(-space.cholesky[space.position[name]], betas)], ages=True)


@dataclass(frozen=True)
class Group:
    """A k-out-of-n group of components and other groups."""

    members: Sequence[str]
    fails_at: int
    """So many members failed in the same year: 1 is a series, and all of them a parallel group."""


class System:
    """Components and groups over a service life of `years`. Each group follows its members; the last is `WHOLE`."""

    def __init__(
        self, space: Space, components: Mapping[str, Component], groups: Mapping[str, Group], years: int
    ) -> None:
        self.space = space
        self.components = components
        self.groups = groups
        self.years = years
        self.names = [*components, *groups]
        self.limits = [limit for component in components.values() for limit in component.limits]
        self.span = years if space.permanent else 1
        """The years in one sample. With nothing permanent they are independent, and one speaks for all."""
        self.rows = space.rows(self.span)
        self.evaluations = 0
        """Years of the model worked out so far."""

    @cached_property
    def cells(self) -> Indices:
        """The reliability matrix: for each cell and component, one of `limits`. The first varies slowest."""
        ends = np.cumsum([0, *(len(component.limits) for component in self.components.values())])
        return np.array(list(product(*map(range, ends[:-1], ends[1:]))))

    def cost(self, span: int) -> float:
        """The work of one sample; roughly, in nanoseconds."""
        planes = sum(limit.direction is not None for limit in self.limits)
        limit_checks = len(self.limits) * (2 + span / 2) + planes * self.space.rows(span) / PRODUCTS_A_NANOSECOND
        matrix_cells = len(self.cells) * (2 + len(self.limits) / 10)
        return self.space.cost(span) + limit_checks + matrix_cells

    def ages(self, name: str) -> bool:
        """Whether a component, or any component of a group, ages."""
        return any(component.ages for component in self._within(name))

    def coordinates(self, name: str) -> Indices:
        """The coordinates of a single year on which the failure of a component or a group depends."""
        return np.unique(np.concatenate([component.limits[-1].coordinates for component in self._within(name)]))

    def _within(self, name: str) -> list[Component]:
        """The components of a group, at any depth; or the component of that name."""
        inside = {name}
        for group_name, group in reversed(list(self.groups.items())):
            if group_name in inside:
                inside.update(group.members)
        return [component for member, component in self.components.items() if member in inside]

    def draw(self, points: Floats, span: int) -> Draw:
        """The quantities at some points. A span shorter than the life is its end, where whatever ages is weakest."""
        self.evaluations += points.shape[1] * span
        return Draw(self.space, points, span)

    def failures(self, components: Mapping[str, Flags]) -> dict[str, Flags]:
        """Where each component and each group has failed, given where the components have."""
        failed = dict(components)
        for name, group in self.groups.items():
            failed_members = sum((failed[member] for member in group.members), np.zeros((1, 1), np.int16))
            failed[name] = failed_members >= group.fails_at
        return failed

    def causes(self, failed: Mapping[str, Flags]) -> list[Flags]:
        """For each component, whether it failed and took every group between it and the whole with it."""
        is_cause = {name: np.zeros_like(failed[WHOLE]) for name in self.names} | {WHOLE: failed[WHOLE]}
        for name, group in reversed(list(self.groups.items())):
            for member in group.members:
                is_cause[member] = is_cause[member] | (is_cause[name] & failed[member])
        return [is_cause[name] for name in self.components]

    def margin(self, name: str, draw: Draw) -> Floats:
        """The margin of a group in its worst year. If it fails with `k` members, that is their `k`-th least margin."""
        margins = {
            member: component.limits[-1].margin(draw) / spread
            for (member, component), spread in zip(self.components.items(), self._spreads, strict=True)
        }
        for group_name, group in self.groups.items():
            members = np.array(np.broadcast_arrays(*(margins[member] for member in group.members)))
            rank = group.fails_at - 1
            margins[group_name] = np.partition(members, rank, axis=0)[rank] if rank else members.min(axis=0)
        return margins[name].min(axis=0)

    @cached_property
    def _spreads(self) -> list[float]:
        """The scale of each component's margin. Without it, a margin in newtons would outweigh one in meganewtons."""
        points = np.random.default_rng(0).standard_normal((self.space.size, _SPREAD_SAMPLES))
        draw = Draw(self.space, points, 1)
        return [_spread(component.limits[-1].margin(draw)) for component in self.components.values()]


def _spread(margins: Floats) -> float:
    """The median absolute deviation of the finite margins, or 1 if they have none."""
    finite = margins[np.isfinite(margins)]
    if not len(finite):
        return 1.0
    return float(np.median(abs(finite - np.median(finite)))) or 1.0
